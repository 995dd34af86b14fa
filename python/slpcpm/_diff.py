"""What happened to circles."""

import os
from collections.abc import Mapping
from typing import Any

from . import _native
from ._archive import Archive
from ._letters import Letters, Several, as_text, only_record
from ._rows import Event
from ._sequences import features_of, header_and_letters, with_names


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
    names, features = None, []
    if isinstance(reference, Archive):
        references = reference._archive
    elif isinstance(reference, os.PathLike):
        references = _native.read(os.fsdecode(reference))
    else:
        pairs = with_names(reference)
        names = [name for name, _ in pairs]
        each = [only_record(one) if isinstance(one, os.PathLike) else one for _, one in pairs]
        features = list(map(features_of, each))
        # Their own names may clash, so they are used only where they must be looked up.
        labels = [f"r{at}" for at in range(len(each))] if expect is None else names
        numbered = [header_and_letters(label, one) for label, one in zip(labels, each, strict=True)]
        references = _native.of_sequences(numbered)

    records: list[tuple[str | None, Any]]
    if isinstance(circles, os.PathLike):
        circles = Archive(_native.read_sequences(os.fsdecode(circles)))
    if isinstance(circles, Archive):
        archive, records = circles._archive, [(one.sample, one.name) for one in circles]
    else:
        pairs = with_names(circles)
        archive = _native.of_sequences([header_and_letters(*pair) for pair in pairs])
        records = [(None, name) for name, _ in pairs]

    options = {"iupac": iupac, "trim": trim, "expect": _expected(expect), "min_length": min_length}
    own_names, rows = _native.diff(references, features, archive, options)
    names = names or [name.decode(errors="replace") for name in own_names]
    for row in rows:
        row["sample"], row["record"] = records[row["record"]]
        row["reference"] = None if row["reference"] is None else names[row["reference"]]
        row["old"], row["letters"] = (as_text(row[key]) or None for key in ("old", "letters"))
        row["features"], row["effect"] = tuple(row["features"]), row["effect"] or None
    return [Event(**row) for row in rows]
