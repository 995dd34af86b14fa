"""Sequences in memory, written as the files that the library reads."""

import os
import re
from collections.abc import Iterable
from typing import Any

from . import _native
from ._letters import as_bytes, is_several, only_record
from ._record import Record

# What names a feature, or says how it is translated.
QUALIFIERS = "label", "gene", "product", "codon_start", "transl_table"


def is_seq_record(value: object) -> bool:
    return hasattr(value, "seq") and hasattr(value, "features")


def own_name(sequence: Any, default: Any) -> Any:
    if isinstance(sequence, Record):
        return sequence.name
    has_id = is_seq_record(sequence) and sequence.id not in (None, "", "<unknown id>")
    return sequence.id if has_id else default


def with_names(sequences: Any) -> list[tuple[Any, Any]]:
    """Names sequences by their keys, else as they name themselves, else by their places."""
    if hasattr(sequences, "items"):
        return list(sequences.items())
    pairs = enumerate(sequences if is_several(sequences) else [sequences])
    return [one if isinstance(one, tuple) else (own_name(one, at), one) for at, one in pairs]


def fasta(name: Any, sequence: Any) -> bytes:
    letters = as_bytes(sequence)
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
    return b">%s\n%s\n" % (header.encode(errors="replace"), letters)


def genbank(name: str, record: Any) -> bytes:
    """A `SeqRecord`'s letters and features. Each feature has its number as `/number`."""
    from Bio.SeqFeature import SeqFeature
    from Bio.SeqRecord import SeqRecord

    bare = SeqRecord(record.seq, name, name, "", annotations={"molecule_type": "DNA"})
    for number, feature in enumerate(record.features):
        kept = {key: value for key, value in feature.qualifiers.items() if key in QUALIFIERS}
        if feature.location is not None:
            kind = "_".join(feature.type.split())[:15] or "misc_feature"
            kept["number"] = [number]
            bare.features.append(SeqFeature(feature.location, kind, qualifiers=kept))
    return str(bare.format("genbank")).encode()


def annotated(name: str, sequence: Any) -> bytes:
    if isinstance(sequence, os.PathLike):
        sequence = only_record(sequence)
    if isinstance(sequence, Record) and len(sequence):
        text = _native.genbank(sequence._archive, sequence._index, None)
        # Its own name may clash with another's.
        return re.sub(rb"(?m)^(ACCESSION|VERSION) .*", rb"\1   " + name.encode(), text, count=2)
    if is_seq_record(sequence) and sequence.features:
        return genbank(name, sequence)
    return fasta(name, sequence)


def briefly(texts: Iterable[bytes]) -> _native.Archive:
    """An archive that is read once, with a sample for each text."""
    samples = [(f"sequence {number}", text) for number, text in enumerate(texts)]
    return _native.compress(None, [], samples, False, "auto", True)
