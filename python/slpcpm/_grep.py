"""The lines that match."""

from collections.abc import Iterable, Iterator

from . import _native
from ._archive import Archive, Path, paths_of
from ._rows import DistinctLine, Line


def decoded(text: bytes) -> str:
    return text.decode(errors="surrogateescape")


class Lines:
    """What `grep` finds. Iterating gives each `Line` as it is found, and may be done again."""

    def __init__(self, search: _native.LineSearch) -> None:
        self._search = search

    def __iter__(self) -> Iterator[Line]:
        rows = self._search.lines()
        while batch := rows.batch():
            for sample, number, line, selected, stretches in batch:
                matches = [decoded(line[start:end]) for start, end in stretches]
                yield Line(sample, number, decoded(line), selected, matches)

    def count(self) -> int:
        """The number of selected lines, without listing them."""
        return sum(count for _, count in self._search.counts())

    def counts(self) -> dict[str, int]:
        """The number of selected lines in each sample, by the sample's name."""
        return dict(self._search.counts())

    def distinct(self) -> list[DistinctLine]:
        """Each different selected line once, in the order in which they are first met."""
        rows = self._search.distinct()
        return [DistinctLine(*row[:4], decoded(row[4])) for row in rows]

    def __bool__(self) -> bool:
        return self.count() > 0


def grep(
    pattern: str | bytes | Iterable[str | bytes],
    texts: Archive | Path | Iterable[Path],
    k: int | str = 0,
    *,
    regex: bool = False,
    ignore_case: bool = False,
    word: bool = False,
    whole_line: bool = False,
    invert: bool = False,
    circular: bool = False,
    glob: str | Iterable[str] | None = None,
    before: int = 0,
    after: int = 0,
    max_count: int | None = None,
    text: bool = False,
) -> Lines:
    """Find the lines that hold a pattern, or any of several, within `k` edits of characters.

    `texts` is an `Archive`, or names archives, grammars, files or directories. `glob` chooses among
    their samples, as ripgrep's does. `regex` takes an expression of Rust's regex crate, and no
    edits. `word` wants no letter, digit or `_` beside a match, and `whole_line` nothing at all.
    `invert` selects the other lines, and `circular` matches any rotation. `before` and `after` add
    lines of context. `max_count` is for each sample, and `text` gives the lines of binary samples
    too.
    """
    patterns = [
        item.encode(errors="surrogateescape") if isinstance(item, str) else item
        for item in ([pattern] if isinstance(pattern, str | bytes) else pattern)
    ]
    sources = [texts._archive] if isinstance(texts, Archive) else paths_of(texts)
    return Lines(_native.grep(patterns, sources, locals()))
