"""What happened to circles."""

import os
from collections.abc import Callable, Iterator
from typing import Any

from . import _native
from ._archive import Archive
from ._letters import Letters, Several, as_bytes, as_text, records_of
from ._rows import Event
from ._texts import annotated, briefly, fasta, with_names


def rows_of(
    sample: str | None, record: Any, found: tuple[int, int, list[Any]] | None, names: list[Any]
) -> Iterator[Event]:
    if found is None:
        yield Event(sample, record, None, None, "unrelated")
        return
    number, copies, events = found
    first = sample, record, names[number]
    if copies > 1:
        yield Event(*first, 1, "multimer", length=copies)
    elif not events:
        yield Event(*first, 1, "none")
    for (copy, change, start, end, length), landing, (old, new, features, effects) in events:
        to, strand = landing or (None, None)
        yield Event(*first, copy, change, start, end, length, to, strand)._replace(
            old=as_text(old) or None,
            letters=as_text(new) or None,
            features=tuple(features),
            effect=",".join(effects) or None,
        )


def without_partial_turn(circle: Any) -> bytes:
    letters = as_bytes(circle)
    return letters and letters[: _native.trim(letters, "5%", 20, 100, True)[0]]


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
    names = None
    if isinstance(reference, Archive):
        references = reference._archive
    elif isinstance(reference, os.PathLike):
        references = _native.read(os.fsdecode(reference))
    else:
        pairs = with_names(reference)
        names = [name for name, _ in pairs]
        references = briefly(annotated(f"r{at}", one) for at, (_, one) in enumerate(pairs))

    given: list[tuple[str | None, Any, Any]]
    if isinstance(circles, Archive | os.PathLike):
        records = records_of(circles) if isinstance(circles, os.PathLike) else circles
        given = [(record.sample, record.name, record) for record in records]
    else:
        given = [(None, name, one) for name, one in with_names(circles)]
    kept: Callable[[Any], bytes] = without_partial_turn if trim else as_bytes
    archive = briefly(fasta(name, kept(one)) for _, name, one in given)

    own_names, found = _native.diff(references, archive, iupac)
    names = names or [name.decode(errors="replace") for name in own_names]
    return [
        row
        for (sample, record, _), one in zip(given, found, strict=True)
        for row in rows_of(sample, record, one, names)
    ]
