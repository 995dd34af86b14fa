"""What happened to circles."""

import os
from collections.abc import Mapping
from typing import Any

from . import _native
from ._archive import Archive
from ._letters import Letters, Several, as_text, only_record
from ._rows import Event
from ._sequences import features_of, header_and_letters, with_names


def as_references(
    references: Letters | Several, are_named: bool = False
) -> tuple[_native.Archive, list[Any] | None, list[Any]]:
    """With their names and features, unless a file has those."""
    if isinstance(references, Archive):
        return references._archive, None, []
    if isinstance(references, os.PathLike):
        return _native.read(os.fsdecode(references)), None, []
    pairs = with_names(references)
    names = [name for name, _ in pairs]
    each = [only_record(one) if isinstance(one, os.PathLike) else one for _, one in pairs]
    labels = names if are_named else [f"r{at}" for at in range(len(each))]
    sequences = [header_and_letters(label, one) for label, one in zip(labels, each, strict=True)]
    return _native.of_sequences(sequences), names, list(map(features_of, each))


def as_records(records: Letters | Several) -> tuple[_native.Archive, list[tuple[str | None, Any]]]:
    """With each one's sample and name."""
    if isinstance(records, os.PathLike):
        records = Archive(_native.read_sequences(os.fsdecode(records)))
    if isinstance(records, Archive):
        return records._archive, [(one.sample, one.name) for one in records]
    pairs = with_names(records)
    archive = _native.of_sequences([header_and_letters(*pair) for pair in pairs])
    return archive, [(None, name) for name, _ in pairs]


def _expected(expect: os.PathLike[str] | Mapping[str, str] | None) -> object:
    """Names become one word, as they do in a header."""
    if not isinstance(expect, Mapping):
        return expect
    return [tuple("_".join(str(name).split()).encode() for name in pair) for pair in expect.items()]


def diff(
    reference: Letters | Several,
    circles: Letters | Several,
    *,
    iupac: bool = False,
    trim: bool = False,
    expect: os.PathLike[str] | Mapping[str, str] | None = None,
    min_length: int = 0,
) -> list[Event]:
    """Say what happened to each circle, as a person would: at least one `Event` for each.

    Either argument is a sequence, a dict or list of them, an `Archive`, or a `Path`. Each circle is
    held against the closest reference, and the features of that one name what an event touches.
    `iupac` lets a reference's codes be filled in, and `trim` first cuts off a last, partial turn.

    `expect` is a sheet or a dict that names the reference of each circle or sample. That one is
    then used, with a warning if another is closer. `min_length` leaves the shorter changes out.
    """
    if min_length < 0:
        raise ValueError("min_length cannot be negative")
    # Their own names may clash, so they are used only where they must be looked up.
    references, names, features = as_references(reference, are_named=expect is not None)
    archive, records = as_records(circles)
    options = {"iupac": iupac, "trim": trim, "expect": _expected(expect), "min_length": min_length}
    own_names, rows = _native.diff(references, features, archive, options)
    names = names or [name.decode(errors="replace") for name in own_names]
    for row in rows:
        row["sample"], row["record"] = records[row["record"]]
        row["reference"] = None if row["reference"] is None else names[row["reference"]]
        row["old"], row["letters"] = (as_text(row[key]) or None for key in ("old", "letters"))
        row["features"], row["effect"] = tuple(row["features"]), row["effect"] or None
    return [Event(**row) for row in rows]
