"""Find any rotation of a pattern within k edits, and compare, rotate and cluster whole circles.

Letters are `str`, `bytes`, Biopython's `Seq` or `SeqRecord`, or a `Record` of an archive. `k` is a
number of edits, or a percentage such as "2%". Positions count from 0, and ranges leave out their
end.

>>> import slpcpm
>>> list(slpcpm.find("abcd", "ccddababc", k=1))
[1, 2, 3, 5, 6]
"""

from . import _native
from ._archive import Archive, compress, open
from ._circles import cluster, rotate
from ._native import compare
from ._record import Record
from ._rows import Chain, Comparison, Coverage, Hit, Member, Position, RecordChain
from ._search import Matches, Starts, find

__version__: str = _native.VERSION

__all__ = [
    "Archive",
    "Chain",
    "Comparison",
    "Coverage",
    "Hit",
    "Matches",
    "Member",
    "Position",
    "Record",
    "RecordChain",
    "Starts",
    "cluster",
    "compare",
    "compress",
    "find",
    "open",
    "rotate",
]
