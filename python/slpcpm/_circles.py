"""Whole circles. `compare` is in Rust, since a call of Python would be much of its time."""

import sys
from typing import Any, overload

from . import _native
from ._letters import Letters, Several, as_bytes, as_text, named
from ._record import Record
from ._rows import Member


@overload
def rotate(
    circle: str | Record,
    *,
    to: Letters | None = None,
    anchor: Letters | None = None,
    k: int | str | None = None,
) -> str | None: ...
@overload
def rotate(
    circle: Letters,
    *,
    to: Letters | None = None,
    anchor: Letters | None = None,
    k: int | str | None = None,
) -> Any: ...
def rotate(
    circle: Letters,
    *,
    to: Letters | None = None,
    anchor: Letters | None = None,
    k: int | str | None = None,
) -> Any:
    """Write a circle from another origin, and from the other strand if need be.

    `to` turns it as `compare` does, with "30%" as the default `k`. `anchor` begins it at the best
    occurrence of those letters, with "10%". Either gives None if nothing is within `k`. With
    neither, it takes the turn that sorts first, so that equal circles become equal strings.

    A `str` or `Record` gives a `str`, Biopython's classes give a `Seq`, and any other `bytes`.
    """
    if to is not None and anchor is not None:
        raise ValueError("give either to or anchor, not both")
    if to is None and anchor is None and k is not None:
        raise ValueError("k goes with to or anchor")
    turned = _native.rotate(circle, to, anchor, k)
    if turned is None:
        return None
    if isinstance(circle, str | Record):
        return as_text(turned)
    # Whoever passes one of Biopython's objects has imported it.
    biopython = sys.modules.get("Bio.Seq")
    sequence = getattr(circle, "seq", circle)
    if biopython and isinstance(sequence, biopython.Seq | biopython.MutableSeq):
        return biopython.Seq(turned)
    return turned


def cluster(circles: Several, k: int | str = 0) -> list[Member]:
    """Group circles that are within `k` edits, and give one `Member` for each, in their order.

    The circles of a dict are named by their keys, and others by their places. They are taken
    longest first. Each joins the closest representative within `k`, or else becomes one. A
    percentage is of the representative's length. The default finds rotated duplicates.
    """
    pairs = named(circles)
    rows = _native.cluster([(repr(name), as_bytes(circle)) for name, circle in pairs], k)
    return [
        Member(name, pairs[representative][0], strand, offset, edits)
        for (name, _), (representative, strand, offset, edits) in zip(pairs, rows, strict=True)
    ]
