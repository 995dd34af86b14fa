"""The rows of results. pandas makes columns of a named tuple's fields."""

from typing import Any, Literal, NamedTuple, final


class Chain(NamedTuple):
    """The starts `s + t * step`, for `start <= s < end` and `0 <= t < copies`."""

    start: int
    end: int
    step: int
    copies: int


class RecordChain(NamedTuple):
    """A `Chain` of one pattern, on one strand of one record."""

    pattern: Any
    sample: str
    record: str
    strand: Literal["+", "-"]
    start: int
    end: int
    step: int
    copies: int


class Position(NamedTuple):
    """One start of one pattern, counted along the forward strand."""

    pattern: Any
    sample: str
    record: str
    strand: Literal["+", "-"]
    start: int


class Hit(NamedTuple):
    """The best occurrence of a locus, which is a group of starts that lie close together.

    `start` to `end` of the record is `edits` from `pattern[rotation:] + pattern[:rotation]`, or on
    strand "-" from its reverse complement. Across a circle's origin, `end` exceeds the record's
    length. `cigar` runs along the forward strand. `copies` is the locus's length over the
    pattern's.
    """

    pattern: Any
    sample: str
    record: str
    strand: Literal["+", "-"]
    start: int
    end: int
    edits: int
    rotation: int
    cigar: str
    locus_start: int
    locus_end: int
    copies: float


class Line(NamedTuple):
    """A line that is `selected`, or else is context, with the parts of it that match.

    `number` counts from 1. A byte that is no UTF-8 is kept as `surrogateescape` does.
    """

    sample: str
    number: int
    line: str
    selected: bool
    matches: list[str]


class DistinctLine(NamedTuple):
    """A line's `occurrences`, the number of `samples` with it, and the first and last of those."""

    occurrences: int
    samples: int
    first: str
    last: str
    line: str


class Coverage(NamedTuple):
    """How much of a pattern of `length` letters one sample holds, perhaps in pieces.

    `covered` counts the letters that an alignment has, and `coverage` is their
    percentage. `edits` and `identity` are of the covered letters only. `missing` has the other
    ranges, and `records` names the records that hold the pattern, those with most of it first.
    `carriers` counts the records that reach `min_coverage` by themselves.
    """

    pattern: Any
    sample: str
    length: int
    covered: int
    coverage: float
    edits: int
    identity: float | None
    missing: list[tuple[int, int]]
    records: list[str]
    carriers: int


class ScreenHit(NamedTuple):
    """One alignment of a pattern, or several that follow each other in it and in a record.

    Across a circle's origin, `end` exceeds the record's length. `coverage` is a percentage of the
    pattern. Letters between two alignments do not count as `edits`.

    `also` has the patterns that lost this place, though they rank as well or have a higher score.
    `protein` is None unless the pattern is a protein or one reading frame, and all of it is seen.
    """

    pattern: Any
    sample: str
    record: str
    strand: Literal["+", "-"]
    start: int
    end: int
    pattern_start: int
    pattern_end: int
    coverage: float
    identity: float
    edits: int
    status: Literal["exact", "whole", "gap", "interrupted", "contig-end", "partial"]
    also: list[Any]
    protein: (
        Literal["disrupted", "start-lost", "frameshift", "stop-gained", "stop-lost", "intact"]
        | None
    )


class Comparison(NamedTuple):
    """How a circle differs from `copies` copies of a reference.

    Take the circle's reverse complement if `strand` is "-", and move its first `offset` letters to
    its end. `cigar` then aligns it along the reference, with `I` for a letter that only the circle
    has. `identity` is the percentage of the alignment's columns that match.
    """

    edits: int
    strand: Literal["+", "-"]
    offset: int
    cigar: str
    identity: float
    copies: int

    @property
    def reference(self) -> Any:
        """The key, index or name of the closest reference, if several were given."""
        return getattr(self, "_reference", None)


@final
class NamedComparison(Comparison):
    """A `Comparison` that also has room for the name of its reference."""

    _reference: Any


def with_reference(row: Comparison, name: Any) -> Comparison:
    named = NamedComparison(*row)
    named._reference = name
    return named


class Event(NamedTuple):
    """One thing that happened to a reference, to make a record of it.

    `change` is "none", "unrelated", "multimer", "substitution", "deletion", "insertion",
    "replacement", "fill", "duplication", "inversion" or "move". `start` to `end` is its range in
    the reference, which had the letters `old`. A duplication or a move lands before `to`.

    What a contig does not reach is "uncovered". An "overlap" is the `length` letters at the
    record's end that repeat its beginning.
    """

    sample: str | None
    record: Any
    reference: Any
    copy: int | None
    change: str
    start: int | None = None
    end: int | None = None
    length: int | None = None
    to: int | None = None
    strand: Literal["+", "-"] | None = None
    old: str | None = None
    letters: str | None = None
    features: tuple[str, ...] = ()
    effect: str | None = None


class UnitCopy(NamedTuple):
    """One copy of a unit. It is `partial` if it lacks the unit's beginning or end."""

    start: int
    end: int
    unit: Any
    strand: Literal["+", "-"]
    edits: int
    identity: float
    partial: bool


class TandemArray(NamedTuple):
    """A run of copies with no gap, which is number `array` of its record.

    `copies` is its length in units, and `period` the copies in a higher-order repeat, or 1. Its
    `units` come most used first, each with its `consensus` there. `parts` are the copies.
    """

    sample: str | None
    record: Any
    array: int
    start: int
    end: int
    unit_length: int
    copies: float
    identity: float
    period: int
    units: tuple[Any, ...]
    consensus: tuple[str, ...]
    parts: tuple[UnitCopy, ...]


class Sample(NamedTuple):
    """One input file of an archive. `bytes` is its size when decompressed."""

    name: str
    format: str
    alphabet: Literal["nucleotide", "other"]
    records: int
    letters: int
    bytes: int
    warning: str | None


class Member(NamedTuple):
    """A circle's place in its cluster. `strand` and `offset` are as in a `Comparison`."""

    name: Any
    representative: Any
    strand: Literal["+", "-"]
    offset: int
    edits: int
