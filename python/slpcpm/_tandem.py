"""Tandem arrays, copy by copy."""

from . import _native
from ._diff import as_records, as_references
from ._letters import Letters, Several, as_text
from ._rows import TandemArray, UnitCopy


def tandem(
    records: Letters | Several,
    units: Letters | Several | None = None,
    k: float | str = "35%",
    *,
    min_copies: float = 2,
) -> list[TandemArray]:
    """Cut each record into copies of `units` and gaps, and give the runs of copies.

    Either argument is a sequence, a dict or list of them, an `Archive`, or a `Path`. A copy costs
    its edits, and a gap 10 and `k` percent of its letters. The least cost in all is exact. With no
    units they are found, which is a heuristic for units of 20 to 50,000 letters. Only arrays that
    are `min_copies` units long are given.
    """
    if not min_copies >= 0:
        raise ValueError("min_copies is a number of 0 or more")
    archive, places = as_records(records)
    given, names, _ = (None, None, None) if units is None else as_references(units)
    own_names, rows = _native.tandem(archive, given, float(str(k).removesuffix("%")), min_copies)
    names = names or [name.decode(errors="replace") for name in own_names]
    for row in rows:
        row["sample"], row["record"] = places[row["record"]]
        named = names or [f"{row['record']}:{row['array']}"]
        row["units"] = tuple(named[unit] for unit in row["units"])
        row["consensus"] = tuple(map(as_text, row["consensus"]))
        row["parts"] = tuple(
            UnitCopy(start, end, named[unit], *rest) for start, end, unit, *rest in row["parts"]
        )
    return [TandemArray(**row) for row in rows]
