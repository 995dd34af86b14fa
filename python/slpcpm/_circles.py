"""Whole circles. `compare` is in Rust, since a call of Python would be much of its time."""

import copy
import io
import os
import sys
from typing import Any, Literal, overload

from . import _native
from ._letters import Letters, Several, alternatives, as_text, named, only_record, warn
from ._record import Record
from ._rows import Member
from ._sequences import biopython_location, is_seq_record, located, plain_location

Origin = Letters | Several | None


def is_linear(circle: Any, done: str) -> bool:
    """Whether a record's file calls it linear. If so, warns that it is not `done`."""
    if isinstance(circle, os.PathLike):
        circle = only_record(circle)
    if isinstance(circle, Record):
        linear = circle._archive.is_said_linear(circle._index)
    else:
        linear = is_seq_record(circle) and circle.annotations.get("topology") == "linear"
    if linear:
        warn(f"the record is marked as linear, so it is not {done}; pass its letters to do that")
    return linear


def rotation(
    circle: Letters,
    to: Origin,
    anchor: Origin,
    k: int | str | None,
    iupac: bool | None,
    trim: bool | None,
) -> tuple[bytes, Literal["+", "-"], int] | None:
    if to is not None and anchor is not None:
        raise ValueError("give either to or anchor, not both")
    if to is None and anchor is None and k is not None:
        raise ValueError("k goes with to or anchor")
    if trim:
        raise ValueError("trim can only be False here; call slpcpm.trim first")
    if is_linear(circle, "rotated"):
        return _native.sequence_letters(circle), "+", 0
    references, anchors = (None if arg is None else alternatives(arg)[1] for arg in (to, anchor))
    return _native.rotate(circle, references, anchors, {"k": k, "iupac": iupac, "trim": trim})


def like(circle: Any, letters: bytes) -> Any:
    """The letters in the type that `circle` suggests."""
    if isinstance(circle, str | Record | os.PathLike):
        return as_text(letters)
    # Whoever passes one of Biopython's objects has imported it.
    biopython = sys.modules.get("Bio.Seq")
    sequence = getattr(circle, "seq", circle)
    if biopython and isinstance(sequence, biopython.Seq | biopython.MutableSeq):
        return biopython.Seq(letters)
    return letters


@overload
def rotate(
    circle: str | Record,
    *,
    to: Origin = None,
    anchor: Origin = None,
    k: int | str | None = None,
    iupac: bool | None = None,
    trim: Literal[False] | None = None,
) -> str | None: ...
@overload
def rotate(
    circle: Letters,
    *,
    to: Origin = None,
    anchor: Origin = None,
    k: int | str | None = None,
    iupac: bool | None = None,
    trim: Literal[False] | None = None,
) -> Any: ...
def rotate(
    circle: Letters,
    *,
    to: Origin = None,
    anchor: Origin = None,
    k: int | str | None = None,
    iupac: bool | None = None,
    trim: Literal[False] | None = None,
) -> Any:
    """Rotate a circle to another origin, and reverse-complement it if need be.

    The circle begins where the reference `to` does (default `k` "30%"), or at the best occurrence
    of `anchor` (default "10%"). The result is None if nothing is within `k`. With neither, the
    circle gets the rotation that sorts first, so that equal circles become equal strings.
    The codes of `to` and `anchor` match their bases, unless `iupac=False`.

    A circle that ends with its own beginning raises `ValueError`, since a rotation would bury that
    overlap. Pass it through `slpcpm.trim` first, or give `trim=False` to rotate it as it is.
    A record that its file calls linear stays as it is, with a warning.

    A `str`, `Record` or `Path` gives a `str`, Biopython's classes give a `Seq`, and any other
    `bytes`. `rotate_record` keeps a record's id and features.
    """
    found = rotation(circle, to, anchor, k, iupac, trim)
    return None if found is None else like(circle, found[0])


def rotate_record(
    record: Any,
    *,
    to: Origin = None,
    anchor: Origin = None,
    k: int | str | None = None,
    iupac: bool | None = None,
    trim: Literal[False] | None = None,
) -> Any:
    """Rotate a record as `rotate` does, and give a new `SeqRecord` with its features rotated.

    `record` is a `SeqRecord`, a `Record` or a `Path`. This needs Biopython.
    """
    from Bio import SeqIO

    if isinstance(record, os.PathLike):
        record = only_record(record)
    if not (isinstance(record, Record) or is_seq_record(record)):
        raise TypeError(f"expected a SeqRecord, Record or Path, not {type(record).__name__}")
    if not (found := rotation(record, to, anchor, k, iupac, trim)):
        return None
    letters, strand, offset = found
    if isinstance(record, Record):
        turn = None if record._archive.is_said_linear(record._index) else (strand, offset)
        text = _native.genbank(record._archive, record._index, turn)
        return SeqIO.read(io.StringIO(text.decode(errors="replace")), "genbank")

    whole = copy.deepcopy(record)
    if whole.annotations.get("topology") == "linear":
        return whole
    whole.letter_annotations = {}
    whole.seq = like(record, letters)
    whole.annotations["topology"] = "circular"
    features = located(whole)
    locations = [plain_location(feature.location) for feature in features]
    moved = _native.rotated_locations(locations, (strand, offset), len(letters))
    for feature, (_, is_order), spans in zip(features, locations, moved, strict=True):
        if spans:
            feature.location = biopython_location(spans, "order" if is_order else "join")
    for key, values in record.letter_annotations.items():
        values = values[:: 1 if strand == "+" else -1]
        whole.letter_annotations[key] = values[offset:] + values[:offset]
    return whole


def trim(
    circle: Letters,
    k: int | str | None = None,
    *,
    min_overlap: int | None = None,
    min_length: int | None = None,
    whole_turns: bool = False,
) -> Any:
    """Cut a circle that ends with its own beginning to one copy, or else give it whole.

    The overlap has at most `k` edits (default "5%", or failing that "15%") and at least
    `min_overlap` letters (default 20). A repeat of a unit shorter than `min_length` letters
    (default 100) is not cut, and nor is a record that its file calls linear. `whole_turns` cuts
    only a last, partial copy. The result's type is as for `rotate`.
    """
    letters = _native.sequence_letters(circle)
    if is_linear(circle, "trimmed"):
        return like(circle, letters)
    return like(circle, letters[: _native.trim(letters, locals())])


def cluster(circles: Several, k: int | str = 0, *, trim: bool | None = None) -> list[Member]:
    """Group circles that are within `k` edits, and give one `Member` for each, in their order.

    A dict's circles are named by their keys, a file's by their names, and others by index. They
    are taken longest first. Each joins the closest representative within `k`, or else becomes one.
    A percentage is of the representative's length. The default finds rotated duplicates.

    A circle that ends with its own beginning is taken with or without that overlap, whichever is
    closer. `trim=True` always cuts it off, and `trim=False` never.
    """
    pairs = named(circles)
    rows = _native.cluster(
        [(repr(name), _native.sequence_letters(circle)) for name, circle in pairs], k, trim
    )
    return [
        Member(name, pairs[representative][0], strand, offset, edits)
        for (name, _), (representative, strand, offset, edits) in zip(pairs, rows, strict=True)
    ]
