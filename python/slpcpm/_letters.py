"""What is taken as letters."""

import os
from collections.abc import Iterable
from typing import Any, Protocol, SupportsBytes, TypeAlias

Letters: TypeAlias = str | bytes | bytearray | memoryview | SupportsBytes


class HasItems(Protocol):
    """A mapping, or a pandas Series."""

    def items(self) -> Iterable[tuple[Any, Letters]]: ...


Several: TypeAlias = HasItems | Iterable[Letters]


def is_letters(value: object) -> bool:
    if isinstance(value, str | bytes | bytearray | memoryview):
        return True
    # A path has `__bytes__` too, which gives its name and not its content.
    return hasattr(type(value), "__bytes__") and not isinstance(value, os.PathLike)


def as_bytes(letters: Any) -> bytes:
    if isinstance(letters, str):
        try:
            return letters.encode("ascii", "surrogateescape")
        except UnicodeEncodeError as error:
            raise ValueError(
                f"letter {error.start} is {letters[error.start]!r}, which is not ASCII; "
                "encode the text to compare its bytes"
            ) from None
    if not is_letters(letters):
        advice = "; slpcpm.compress reads files" if isinstance(letters, os.PathLike) else ""
        raise TypeError(f"letters are str, bytes or a Seq, not {type(letters).__name__}{advice}")
    return bytes(letters)


def as_text(letters: bytes) -> str:
    """One character for each byte, which `as_bytes` turns back."""
    return letters.decode("ascii", "surrogateescape")


def named(several: Any) -> list[tuple[Any, Letters]]:
    """Names the values of a mapping by their keys, and any others by their places."""
    if is_letters(several) or isinstance(several, os.PathLike):
        raise TypeError(f"expected a dict or list of sequences, not one {type(several).__name__}")
    return list(several.items() if hasattr(several, "items") else enumerate(several))
