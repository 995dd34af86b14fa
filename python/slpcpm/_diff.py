"""What happened to circles."""

import os
from typing import Any

from . import _native
from ._archive import Archive
from ._letters import Letters, Several, as_text, only_record
from ._rows import Event
from ._sequences import features_of, header_and_letters, with_names


def diff(
    reference: Letters | Several,
    circles: Letters | Several,
    *,
    iupac: bool = False,
    trim: bool = False,
) -> list[Event]:
    """Say what happened to each circle, as a person would: at least one `Event` for each.

    Either argument is a sequence, a dict or list of them, an `Archive`, or a `Path`. Each circle is
    held against the closest reference, and the features of that one name what an event touches.
    `iupac` lets a reference's codes be filled in, and `trim` first cuts off a last, partial turn.
    """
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
        # Their own names may clash.
        numbered = [header_and_letters(f"r{at}", one) for at, one in enumerate(each)]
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

    own_names, rows = _native.diff(references, features, archive, iupac, trim)
    names = names or [name.decode(errors="replace") for name in own_names]
    for row in rows:
        row["sample"], row["record"] = records[row["record"]]
        row["reference"] = None if row["reference"] is None else names[row["reference"]]
        row["old"], row["letters"] = (as_text(row[key]) or None for key in ("old", "letters"))
        row["features"], row["effect"] = tuple(row["features"]), row["effect"] or None
    return [Event(**row) for row in rows]
