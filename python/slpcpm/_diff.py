"""`diff` and `tandem`, which compare records with references or units."""

import os
from collections.abc import Mapping
from typing import Any

from . import _native
from ._archive import Archive
from ._letters import Letters, Several, as_text, only_record
from ._rows import Event, TandemArray, UnitCopy
from ._sequences import features_of, header_and_letters, with_names


def as_references(references: Any, are_named: bool = False) -> tuple[Any, list[Any], list[Any]]:
    """A file or an archive, with the references' keys and features unless it has those itself."""
    if isinstance(references, Archive):
        return references._archive, [], []
    if isinstance(references, os.PathLike):
        return os.fsdecode(references), [], []
    pairs = with_names(references)
    keys = [key for key, _ in pairs]
    each = [only_record(item) if isinstance(item, os.PathLike) else item for _, item in pairs]
    labels = keys if are_named else [f"r{at}" for at in range(len(each))]
    sequences = list(map(header_and_letters, labels, each))
    return _native.of_sequences(sequences), keys, list(map(features_of, each))


def as_records(records: Any) -> tuple[_native.Archive, list[Any]]:
    """An archive, with the records' keys unless it names them itself."""
    if isinstance(records, os.PathLike):
        return _native.read_sequences(os.fsdecode(records)), []
    if isinstance(records, Archive):
        return records._archive, []
    pairs = with_names(records)
    archive = _native.of_sequences([header_and_letters(*pair) for pair in pairs])
    return archive, [key for key, _ in pairs]


def diff(
    reference: Letters | Several,
    circles: Letters | Several,
    *,
    iupac: bool | None = None,
    trim: bool | None = None,
    expect: os.PathLike[str] | Mapping[str, str] | None = None,
    min_length: int = 0,
) -> list[Event]:
    """Say what happened to each circle, such as a deletion: at least one `Event` for each.

    Either argument is a sequence, a dict or list of them, an `Archive`, or a `Path`. Each circle is
    compared with the closest reference, whose features name what an event touches.
    A reference's codes may be filled in, unless `iupac=False`.

    A circle that ends with its own beginning has an `overlap`, if it is closer without that.
    `trim=True` first cuts off any last, partial copy, and `trim=False` takes each as it is.

    `expect` is a sheet or a dict that names the reference of each circle or sample, with a warning
    if another is closer. `min_length` leaves out shorter changes.
    """
    # The references' keys may clash, so they serve as names only where they must be looked up.
    references, keys, features = as_references(reference, are_named=expect is not None)
    archive, record_keys = as_records(circles)
    arguments = locals()
    if isinstance(expect, Mapping):
        arguments = arguments | {"expect": [tuple(map(one_word, pair)) for pair in expect.items()]}
    events = []
    for record, number, cells in _native.diff(references, features, archive, arguments):
        cells[10:12] = [letters and as_text(letters) for letters in cells[10:12]]
        cells[13:] = [effect and effect.decode() for effect in cells[13:]]
        event = Event(*cells)
        if record_keys:
            event = event._replace(sample=None, record=record_keys[record])
        name = keys[number] if keys and number is not None else event.reference
        events.append(event._replace(reference=name, features=tuple(event.features)))
    return events


def one_word(name: object) -> bytes:
    return "_".join(str(name).split()).encode()


def tandem(
    records: Letters | Several,
    units: Letters | Several | None = None,
    k: float | str | None = None,
    *,
    min_copies: float | None = None,
) -> list[TandemArray]:
    """Cut each record into copies of `units` and gaps, and give the runs of copies.

    Either argument is a sequence, a dict or list of them, an `Archive`, or a `Path`. A copy costs
    its edits, and a gap 10 plus `k` percent of its letters. The total is exactly the least. `k` is
    35 by default, or less if chance would reach that. With no `units`, a heuristic finds units of 2
    to 50,000 letters. Only arrays that are at least `min_copies` units long (default 2) are given.
    """
    archive, record_keys = as_records(records)
    given, keys, _ = (None, [], []) if units is None else as_references(units)
    options = {"k": k and float(str(k).removesuffix("%")), "min_copies": min_copies}
    arrays = []
    for record, cells, numbers, consensus, copies in _native.tandem(archive, given, options):
        *cells, names = cells
        if record_keys:
            cells[:2] = None, record_keys[record]
        if units is None:
            names = [f"{cells[1]}:{cells[2]}"]
        named = dict(zip(numbers, [keys[unit] for unit in numbers] if keys else names, strict=True))
        parts = (
            UnitCopy(start, end, named[unit], strand, edits, identity, partial == "yes")
            for unit, (*_, start, end, _, strand, edits, identity, partial) in copies
        )
        cells += tuple(named.values()), tuple(map(as_text, consensus)), tuple(parts)
        arrays.append(TandemArray(*cells))
    return arrays
