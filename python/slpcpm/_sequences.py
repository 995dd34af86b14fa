"""Sequences in memory, as the values that the library takes."""

import re
from typing import Any

from ._letters import as_bytes, is_several
from ._record import Record


def is_seq_record(value: object) -> bool:
    return hasattr(value, "seq") and hasattr(value, "features")


def name_of(sequence: Any, default: Any) -> Any:
    if isinstance(sequence, Record):
        return sequence.name
    has_id = is_seq_record(sequence) and sequence.id not in (None, "", "<unknown id>")
    return sequence.id if has_id else default


def with_names(sequences: Any) -> list[tuple[Any, Any]]:
    """Names sequences by their keys, else by their own names or ids, else by index."""
    if hasattr(sequences, "items"):
        return list(sequences.items())
    pairs = enumerate(sequences if is_several(sequences) else [sequences])
    return [item if isinstance(item, tuple) else (name_of(item, at), item) for at, item in pairs]


def header_and_letters(name: Any, sequence: Any) -> tuple[bytes, bytes]:
    # Under a name, as under a FASTA header, all lines are one sequence.
    letters = b"".join(as_bytes(sequence).split())
    if odd := re.search(rb"[^A-Za-z*.-]", letters):
        raise ValueError(f"sequence {name!r} holds {odd[0]!r}, which is no letter of a sequence")
    words = ["_".join(str(name).split())]
    if isinstance(sequence, Record):
        words += sequence.header.split()[1:]
    elif is_seq_record(sequence):
        if sequence.description != "<unknown description>":
            words += sequence.description.removeprefix(f"{sequence.id} ").split()
        words += ["[topology=circular]"] * (sequence.annotations.get("topology") == "circular")
    header = " ".join(words[:1] + [word for word in words[1:] if word != words[0]])
    return header.encode(errors="replace"), letters


def plain_location(location: Any) -> tuple[list[Any], bool]:
    """The spans of one of Biopython's locations, and whether they are an `order`."""
    from Bio.SeqFeature import AfterPosition, BeforePosition

    def span(part: Any) -> tuple[Any, ...]:
        is_open = isinstance(part.start, BeforePosition), isinstance(part.end, AfterPosition)
        return max(0, int(part.start)), max(0, int(part.end)), part.strand == -1, is_open, part.ref

    return list(map(span, location.parts)), getattr(location, "operator", "") == "order"


def biopython_location(spans: list[Any], operator: str) -> Any:
    from Bio.SeqFeature import AfterPosition, BeforePosition, CompoundLocation, SimpleLocation

    parts = [
        SimpleLocation(
            BeforePosition(start) if is_open[0] else start,
            AfterPosition(end) if is_open[1] else end,
            -1 if is_reverse else 1,
            ref,
        )
        for start, end, is_reverse, is_open, ref in spans
    ]
    return parts[0] if len(parts) == 1 else CompoundLocation(parts, operator)


def located(record: Any) -> list[Any]:
    """The features of a `SeqRecord` whose ends are known."""

    def is_known(location: Any) -> bool:
        ends = (end for part in location.parts for end in (part.start, part.end))
        return all(isinstance(end, int) for end in ends)

    placed = (feature for feature in record.features if feature.location is not None)
    return [feature for feature in placed if is_known(feature.location)]


def features_of(sequence: Any) -> Any:
    if isinstance(sequence, Record):
        return sequence._archive, sequence._index

    def qualifiers(feature: Any) -> list[tuple[str, str]]:
        return [
            (str(key), str(value))
            for key, values in feature.qualifiers.items()
            for value in (values if isinstance(values, list | tuple) else [values])
            if value is not None
        ]

    features = located(sequence) if is_seq_record(sequence) else []
    return [
        (feature.type or "misc_feature", plain_location(feature.location), qualifiers(feature))
        for feature in features
    ]
