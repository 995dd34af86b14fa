"""What is taken as letters."""

import os
import re
import sys
import warnings
from collections.abc import Iterable
from typing import Any, Protocol, SupportsBytes, TypeAlias

from . import _native

Letters: TypeAlias = str | bytes | bytearray | memoryview | SupportsBytes | os.PathLike[str]

FILE_NAME = re.compile(
    r"[^\n]{0,4000}\w\.(f[nfa]?a|fas|fasta|fq|fastq|gb|gbk|gbff|genbank|ape|embl|dna|gfa|gff3?|slp|slg"
    r"|ab1|txt|csv|tsv)(\.(gz|bgz|zst|xz))?",
    re.IGNORECASE,
)
# Web pages and word processors put no-break and other spaces among bases.
PASTED_BASES = re.compile(r"[ACGTUNRYKMSWBDHVacgtunrykmswbdhv0-9\s\u200b\ufeff-]*")
ODD_SPACE = re.compile(r"[^\x00-\x7f]")


class HasItems(Protocol):
    """A mapping, or a pandas Series."""

    def items(self) -> Iterable[tuple[Any, Letters]]: ...


Several: TypeAlias = HasItems | Iterable[Letters]


def is_letters(value: object) -> bool:
    if isinstance(value, str | bytes | bytearray | memoryview):
        return True
    # A path has `__bytes__` too, which gives its name and not its content.
    return hasattr(type(value), "__bytes__") and not isinstance(value, os.PathLike)


def warn(message: str) -> None:
    """Blames the first line outside this package."""
    level = 1
    while sys._getframe(level).f_globals.get("__package__") == __package__:
        level += 1
    warnings.warn(message, stacklevel=level + 1)


def warn_if_file(text: str) -> None:
    # A file may be called `ACGT`, but then those letters were meant.
    is_bases = not text[:4096].strip("ACGTUNacgtun")
    if not is_bases and (FILE_NAME.fullmatch(text) or len(text) <= 4096 and os.path.isfile(text)):
        warn(f"{text!r} is taken as letters; to read that file, pass pathlib.Path({text!r})")


def records_of(path: os.PathLike[str]) -> list[Any]:
    """The records of a file. Bare bases lose their line ends and spaces, as in the command."""
    from ._record import Record

    archive = _native.read_sequences(os.fsdecode(path))
    return [Record(archive, index) for index in range(archive.sizes()[1])]


def only_record(path: os.PathLike[str]) -> Any:
    records = records_of(path)
    if len(records) != 1:
        raise ValueError(
            f"{os.fsdecode(path)}: holds {len(records)} records, where one is expected; "
            "slpcpm.compress gives them one by one"
        )
    return records[0]


def as_bytes(letters: Any) -> bytes:
    if isinstance(letters, os.PathLike):
        return bytes(only_record(letters))
    if isinstance(letters, str):
        warn_if_file(letters)
        if not letters.isascii() and PASTED_BASES.fullmatch(letters):
            letters = ODD_SPACE.sub(" ", letters)
        try:
            return letters.encode("ascii", "surrogateescape")
        except UnicodeEncodeError as error:
            raise ValueError(
                f"letter {error.start} is {letters[error.start]!r}, which is not ASCII; "
                "encode the text to compare its bytes"
            ) from None
    if not is_letters(letters):
        raise TypeError(f"letters are str, bytes or a Seq, not {type(letters).__name__}")
    return bytes(letters)


def as_text(letters: bytes) -> str:
    """One character for each byte, which `as_bytes` turns back."""
    return letters.decode("ascii", "surrogateescape")


def named(several: Any) -> list[tuple[Any, Letters]]:
    """Names a file's records by their names, a mapping's values by key, and others by index."""
    if isinstance(several, os.PathLike):
        return [(record.name, record) for record in records_of(several)]
    if is_letters(several):
        raise TypeError(f"expected a dict or list of sequences, not one {type(several).__name__}")
    return list(several.items() if hasattr(several, "items") else enumerate(several))


def is_several(value: object) -> bool:
    return isinstance(value, Iterable | os.PathLike) and not is_letters(value)


def alternatives(value: Any) -> tuple[list[Any] | None, list[Letters]]:
    """One sequence or several, and their names if they are several."""
    if not is_several(value):
        return None, [value]
    pairs = named(value)
    if not pairs:
        raise ValueError("there are no sequences to choose from")
    return [name for name, _ in pairs], [letters for _, letters in pairs]
