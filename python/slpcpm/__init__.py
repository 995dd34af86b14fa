"""Find any rotation of a pattern within k edits, and compare, rotate and cluster whole circles.

Letters are `str`, `bytes`, Biopython's `Seq` or `SeqRecord`, a `Record` of an archive, or a `Path`.
`k` is a number of edits, or a percentage such as "2%". Positions count from 0, and ranges leave out
their end.

>>> import slpcpm
>>> list(slpcpm.find("abcd", "ccddababc", k=1))
[1, 2, 3, 5, 6]
"""

from . import _native
from ._archive import Archive, Index, append, compress, import_repair, index, open, pattern_list
from ._circles import cluster, rotate, rotate_record, trim
from ._diff import diff, tandem
from ._grep import Lines, grep
from ._native import compare
from ._record import Record
from ._rows import (
    Chain,
    Comparison,
    Coverage,
    DistinctLine,
    Event,
    Hit,
    Line,
    Member,
    Position,
    RecordChain,
    Sample,
    ScreenHit,
    TandemArray,
    UnitCopy,
)
from ._search import Matches, Starts, find

__version__: str = _native.VERSION

__all__ = [
    "Archive",
    "Chain",
    "Comparison",
    "Coverage",
    "DistinctLine",
    "Event",
    "Hit",
    "Index",
    "Line",
    "Lines",
    "Matches",
    "Member",
    "Position",
    "Record",
    "RecordChain",
    "Sample",
    "ScreenHit",
    "Starts",
    "TandemArray",
    "UnitCopy",
    "append",
    "cluster",
    "compare",
    "compress",
    "diff",
    "find",
    "grep",
    "import_repair",
    "index",
    "open",
    "pattern_list",
    "rotate",
    "rotate_record",
    "tandem",
    "trim",
]
