from collections.abc import Mapping
from typing import Any, Literal, final

from ._letters import Letters, Several
from ._rows import Comparison

__all__ = [
    "VERSION",
    "Archive",
    "Found",
    "Rows",
    "cluster",
    "compare",
    "compress",
    "diff",
    "find",
    "genbank",
    "import_repair",
    "index",
    "open",
    "pattern_list",
    "read",
    "rotate",
    "run_command",
    "screen",
    "search",
    "trim",
]

VERSION: str

@final
class Archive:
    def sizes(self) -> tuple[int, int, int, int]: ...
    def record(self, index: int) -> tuple[str, str, int, str]: ...
    def extract(self, index: int, start: int, end: int) -> bytes: ...
    def save(self, path: str, force: bool) -> None: ...
    def samples(self) -> list[tuple[str, str, bool, int, int, int, str | None]]: ...
    def index_file(self) -> str: ...
    def is_circular(self, index: int) -> bool: ...
    def decompress(self, sample: int) -> bytes: ...
    def verify(self) -> None: ...
    def export(self, index: int, format: str) -> tuple[bytes, bytes]: ...
    def indexed(self) -> Archive: ...
    def with_assembly_info(self, paths: list[str]) -> Archive: ...

@final
class Rows:
    def batch(self) -> list[Any]: ...

@final
class Found:
    def counts(self) -> list[int]: ...
    def positions(self) -> Rows: ...
    def chains(self) -> Rows: ...
    def hits(self) -> Rows: ...

def compare(
    reference: Letters | Several,
    circle: Letters,
    k: int | str | None = None,
    *,
    iupac: bool = False,
) -> Comparison | None:
    """Compare all of `circle` with all of `reference`, over every rotation of both strands.

    Returns the `Comparison` with the fewest edits, or None if that is more than `k`: a number, or a
    percentage of the reference's length, by default "30%". A circle that is two to eight times as
    long is compared with that many copies of the reference. Of a dict, a list or a file of
    references the closest wins, and the result's `reference` names it. With `iupac`, a reference's
    codes match their bases.
    """

def rotate(
    circle: Letters, to: list[Letters] | None, anchors: list[Letters] | None, k: int | str | None
) -> tuple[bytes, Literal["+", "-"], int] | None: ...
def genbank(archive: Archive, index: int, turn: tuple[str, int] | None) -> bytes: ...
def trim(
    circle: Letters, k: int | str, min_overlap: int, min_length: int, whole_turns: bool
) -> tuple[int, int | None]: ...
def diff(
    references: Archive, circles: Archive, iupac: bool
) -> tuple[list[bytes], list[tuple[int, int, list[Any]] | None]]: ...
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
def index(path: str) -> None: ...
def open(path: str, index: bool) -> Archive: ...
def read(path: str) -> Archive: ...
def compress(
    before: Archive | None,
    paths: list[str],
    texts: list[tuple[str, bytes]],
    raw: bool,
    alphabet: str,
    is_brief: bool,
) -> Archive: ...
def import_repair(name: str, format: str, rules: bytes, top: bytes) -> Archive: ...
def pattern_list(path: str) -> list[tuple[bytes, bytes]]: ...
def run_command(arguments: list[str]) -> int: ...
