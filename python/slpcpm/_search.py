"""The answers of searches, which are listed only as far as they are read."""

from collections.abc import Callable, Iterator
from itertools import islice, starmap
from typing import Any, TypeVar

from . import _native
from ._letters import Letters
from ._rows import Chain, Hit, Position, RecordChain

Row = TypeVar("Row")

STARTS_IN_REPR = 8


def each(rows: _native.Rows) -> Iterator[Any]:
    while batch := rows.batch():
        yield from batch


class Starts:
    """What `find` found. Iterating gives the starts from the lowest."""

    def __init__(self, found: _native.Found) -> None:
        self._found = found

    def __iter__(self) -> Iterator[int]:
        return each(self._found.positions())

    def count(self) -> int:
        """The number of starts, without listing them."""
        return self._found.counts()[0]

    def chains(self) -> Iterator[Chain]:
        """The starts as disjoint chains of intervals, of which there are far fewer."""
        return starmap(Chain, each(self._found.chains()))

    def __bool__(self) -> bool:
        return self.count() > 0

    def __repr__(self) -> str:
        count = self.count()
        shown = ", ".join(map(str, islice(self, STARTS_IN_REPR)))
        return f"<Starts count={count} [{shown}{', ...' if count > STARTS_IN_REPR else ''}]>"


def find(
    pattern: Letters,
    text: Letters,
    k: int | str = 0,
    *,
    linear: bool = False,
    hamming: bool = False,
) -> Starts:
    """Find where some rotation of `pattern` starts in `text`, within `k` edits.

    Letters are compared exactly, and on one strand; `Archive.search` knows about DNA. A percentage
    is of the pattern's length. `linear` leaves out the rotations, and `hamming` allows
    substitutions only.
    """
    return Starts(_native.find(pattern, text, locals()))


class Matches:
    """What `Archive.search` found. Iterating gives one `Hit` for each locus.

    All rows are ordered by pattern, record, strand and start, and may be read again.
    """

    def __init__(self, found: _native.Found, archive: _native.Archive, names: list[Any]) -> None:
        self._found = found
        self._archive = archive
        self._names = names

    def _rows(self, rows: _native.Rows, make: Callable[..., Row]) -> Iterator[Row]:
        last_track = None
        for track, cells in each(rows):
            if track != last_track:
                pattern, record, strand = last_track = track
                sample, name, _, _ = self._archive.record(record)
            yield make(self._names[pattern], sample, name, strand, *cells)

    def __iter__(self) -> Iterator[Hit]:
        return self._rows(self._found.hits(), Hit)

    def positions(self) -> Iterator[Position]:
        """Every start."""
        return self._rows(self._found.positions(), Position)

    def chains(self) -> Iterator[RecordChain]:
        """The starts as disjoint chains of intervals, of which there are far fewer."""
        return self._rows(self._found.chains(), RecordChain)

    def count(self) -> int:
        """The number of starts, without listing them. One hit may stand for many."""
        return sum(self._found.counts())

    def counts(self) -> dict[Any, int]:
        """The number of starts of each pattern, by its name."""
        counts = dict.fromkeys(self._names, 0)
        for name, count in zip(self._names, self._found.counts(), strict=True):
            counts[name] += count
        return counts

    def __bool__(self) -> bool:
        return self.count() > 0

    def __repr__(self) -> str:
        return f"<Matches patterns={len(self._names)} starts={self.count()}>"
