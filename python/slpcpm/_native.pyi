from collections.abc import Mapping
from typing import Any, Literal, final

from ._letters import Letters
from ._rows import Comparison

__all__ = [
    "VERSION",
    "Archive",
    "Found",
    "Rows",
    "cluster",
    "compare",
    "compress",
    "find",
    "open",
    "rotate",
    "run_command",
    "screen",
    "search",
]

VERSION: str

@final
class Archive:
    def sizes(self) -> tuple[int, int, int, int]: ...
    def record(self, index: int) -> tuple[str, str, int, str]: ...
    def extract(self, index: int, start: int, end: int) -> bytes: ...
    def save(self, path: str, force: bool) -> None: ...

@final
class Rows:
    def batch(self) -> list[Any]: ...

@final
class Found:
    def counts(self) -> list[int]: ...
    def positions(self) -> Rows: ...
    def chains(self) -> Rows: ...
    def hits(self) -> Rows: ...

def compare(reference: Letters, circle: Letters, k: int | str | None = None) -> Comparison | None:
    """Compare all of `circle` with all of `reference`, over every rotation of both strands.

    Returns the `Comparison` with the fewest edits, or None if that is more than `k`: a number, or a
    percentage of the reference's length, by default "30%". A circle that is two to eight times as
    long is compared with that many copies of the reference.
    """

def rotate(
    circle: Letters, to: Letters | None, anchor: Letters | None, k: int | str | None
) -> bytes | None: ...
def cluster(
    circles: list[tuple[str, bytes]], k: int | str
) -> list[tuple[int, Literal["+", "-"], int, int]]: ...
def find(pattern: Letters, text: Letters, k: int | str, linear: bool, hamming: bool) -> Found: ...
def search(
    archive: Archive,
    patterns: list[tuple[str | None, bytes | tuple[Archive, int]]],
    k: int | str,
    options: Mapping[str, object],
) -> Found: ...
def screen(
    archive: Archive,
    patterns: list[tuple[str | None, bytes | tuple[Archive, int]]],
    k: int | str,
    options: Mapping[str, object],
    tile: int,
    min_coverage: float,
) -> list[tuple[Any, ...]]: ...
def open(path: str) -> Archive: ...
def compress(paths: list[str], raw: bool, alphabet: str) -> Archive: ...
def run_command(arguments: list[str]) -> int: ...
