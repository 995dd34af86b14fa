"""One sequence of an archive."""

from dataclasses import dataclass
from typing import Literal

from . import _native
from ._letters import as_text


# pandas makes columns of a dataclass's fields.
@dataclass(init=False, eq=False)
class Record:
    """One sequence of an archive. A slice is a `str`, and only its letters are decompressed.

    `str(record)` and `bytes(record)` give all the letters, with their case. `sample` names the file
    that it came from, and `name` is the first word of `header`.
    """

    sample: str
    name: str
    length: int
    header: str

    def __init__(self, archive: _native.Archive, index: int) -> None:
        self._archive = archive
        self._index = index
        self.sample, self.name, self.length, self.header = archive.record(index)

    @property
    def circular(self) -> bool:
        """Whether the record's file or an assembler's mark calls it circular."""
        return self._archive.is_circular(self._index)

    def export_slg(self) -> bytes:
        """The record's grammar, as a `.slg` file has it."""
        return self._archive.export(self._index, {})[0]

    def export_repair(self, format: Literal["navarro", "bigrepair"]) -> tuple[bytes, bytes]:
        """The record's grammar, as the `.R` and the `.C` file of RePair or BigRePair have it."""
        return self._archive.export(self._index, locals())

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, where: int | slice) -> str:
        try:
            chosen = range(self.length)[where]
        except IndexError:
            raise IndexError(f"{self.name} has {self.length} letters, and no {where}") from None
        except TypeError:
            raise TypeError(f"a record's index is an int or a slice, not {where!r}") from None
        if isinstance(chosen, int):
            chosen = range(chosen, chosen + 1)
        if not chosen:
            return ""
        first, last = sorted((chosen[0], chosen[-1]))
        return as_text(self._archive.extract(self._index, first, last + 1)[:: chosen.step])

    def __bytes__(self) -> bytes:
        return self._archive.extract(self._index, 0, self.length)

    def __str__(self) -> str:
        return self[:]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record):
            return NotImplemented
        return self._archive is other._archive and self._index == other._index

    def __hash__(self) -> int:
        return self._index
