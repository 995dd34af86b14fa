"""The effects of `diff`, against Biopython's translation of each whole CDS before and after."""

import json
import random

import pytest
from Bio import SeqIO
from Bio.Data import CodonTable
from Bio.Seq import Seq
from Bio.SeqFeature import AfterPosition, BeforePosition, SeqFeature
from Bio.SeqFeature import SimpleLocation as Span
from Bio.SeqRecord import SeqRecord

pytestmark = pytest.mark.filterwarnings("ignore:This table contains")
LENGTH = 1500
# The fifth and sixth are partial, and their first codons begin with their second and third letters.
LOCATIONS = [
    Span(100, 190, 1),
    Span(240, 330, -1),
    Span(380, 421, 1) + Span(470, 519, 1),
    Span(660, 710, -1) + Span(570, 610, -1),
    Span(BeforePosition(760), 851, 1),
    Span(BeforePosition(900), AfterPosition(993), -1),
    Span(1040, 1080, 1) + Span(1130, 1180, -1),
    Span(1460, 1500, 1) + Span(0, 50, 1),
]


def dna(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def places(location):
    """The position and strand of each letter, as it is read."""
    return [(at, part.strand) for part in location.parts for at in part]


def on(strand, letters):
    return letters if strand == 1 else str(Seq(letters).reverse_complement())


def design(rng, table):
    letters, features = list(dna(rng, LENGTH)), []
    for number, location in enumerate(LOCATIONS):
        skipped = {4: 1, 5: 2}.get(number, 0)
        codons = rng.choices(sorted(table.forward_table), k=31)
        codons[0], codons[29] = rng.choice(table.start_codons), rng.choice(table.stop_codons)
        for (at, strand), letter in zip(
            places(location), "A" * skipped + "".join(codons), strict=False
        ):
            letters[at] = on(strand, letter)
        qualifiers = {
            "gene": [f"g{number}"],
            "codon_start": [1 + skipped],
            "transl_table": [table.id],
        }
        features.append(SeqFeature(location, "CDS", qualifiers=qualifiers))
    annotations = {"molecule_type": "DNA", "topology": "circular"}
    return SeqRecord(Seq("".join(letters)), "p", "p", annotations=annotations, features=features)


def clone(rng, letters):
    """With one change, most often near an end of a CDS."""
    own = places(rng.choice(LOCATIONS))
    at = own[rng.choice([0, -1, rng.randrange(len(own))])][0] + rng.randint(-5, 3)
    turned = letters[at:] + letters[:at]
    size = rng.choice([1, 2, 3, 3, 6, 6, 12, 120])
    return rng.choice(
        [
            rng.choice("ACGT".replace(turned[0], "")) + turned[1:],
            turned[size:],
            dna(rng, size) + turned,
            rng.choice(["TAA", "TTA", "TAG", "CTA"]) + turned,
        ]
    )


def placements(letters, start, removed, new):
    """All that give the same circle."""
    found = [(start, new)]
    for step in -1, 1:
        at, own = start, new
        while True:
            unit = own or (letters * 2)[at % LENGTH :][:removed]
            if letters[(at - 1 if step < 0 else at + removed) % LENGTH] != unit[min(step, 0)]:
                break
            at, own = at + step, own[step:] + own[:step]
            found.append((at % LENGTH, own))
    return found


def translated(gene, coding, table):
    coding = coding[gene.qualifiers["codon_start"][0] - 1 :]
    return str(Seq(coding[: len(coding) // 3 * 3]).translate(table.id))


def substitution_effect(gene, letters, row, table):
    changed = letters[: row["start"]] + row["letters"] + letters[row["end"] :]
    before, after = (str(gene.extract(Seq(own))) for own in (letters, changed))
    if gene.qualifiers["codon_start"] == [1] and before[:3] != after[:3]:
        return "start-changed" if after[:3] in table.start_codons else "start-lost"
    offset = list(gene.location).index(row["start"]) - gene.qualifiers["codon_start"][0] + 1
    old, new = (translated(gene, own, table) for own in (before, after))
    if 0 <= (codon := offset // 3) < len(old):
        return "synonymous" if old == new else f"{old[codon]}{codon + 1}{new[codon]}"
    return None


def length_effect(gene, letters, row, table):
    own, removed = places(gene.location), row["end"] - row["start"]
    spelt = []
    for start, new in placements(letters, row["start"], removed, row["letters"] or ""):
        gone = {(start + at) % LENGTH for at in range(removed)}
        after = ""
        for (at, strand), (following, _) in zip(own, [*own[1:], (None, 0)], strict=True):
            after += "" if at in gone else on(strand, letters[at])
            if following == (at + strand) % LENGTH and start == (following if strand == 1 else at):
                after += on(strand, new)
        spelt.append((gone - {at for at, _ in own}, gone, after))
    before = str(gene.extract(Seq(letters)))
    if any(after == before for _, _, after in spelt):
        return None
    outside, gone, after = next((one for one in spelt if not one[0]), spelt[0])
    has_start = gene.qualifiers["codon_start"] == [1]
    passes = [
        {at, (at + side * way) % LENGTH} <= gone for side, (at, way) in [(-1, own[0]), (1, own[-1])]
    ]
    old, new = (translated(gene, coding, table) for coding in (before, after))
    ends = old.endswith("*")
    rules = {
        "deleted": not after,
        "disrupted": passes[1] and not gone & {at for at, _ in own[:3]},
        "start-lost": has_start and (passes[0] or after[:3] not in table.start_codons),
        "frameshift": (len(after) - len(before)) % 3,
        "stop-gained": new.removesuffix("*" * ends).count("*") > old.removesuffix("*").count("*"),
        "stop-lost": ends and not new.endswith("*"),
    }
    return next((effect for effect, applies in rules.items() if applies), "in-frame")


@pytest.mark.parametrize("table", CodonTable.unambiguous_dna_by_id.values(), ids=lambda own: own.id)
def test_effects_are_biopythons(shell, tmp_path, table):
    rng = random.Random(table.id)
    record = design(rng, table)
    letters = str(record.seq)
    SeqIO.write(record, tmp_path / "design", ["genbank", "embl"][table.id % 2])
    (tmp_path / "clones.fa").write_text(
        "".join(f">{n} circular=true\n{clone(rng, letters)}\n" for n in range(400))
    )
    seen = set()
    for row in map(json.loads, shell("slpcpm diff design clones.fa --format json").splitlines()):
        if row["change"] == "substitution":
            genes = [gene for gene in record.features if row["start"] in gene]
            effects = [(gene, substitution_effect(gene, letters, row, table)) for gene in genes]
        else:
            near = range(row["start"] - 1, row["end"] + 1)
            genes = [gene for gene in record.features if any(at % LENGTH in gene for at in near)]
            effects = [(gene, length_effect(gene, letters, row, table)) for gene in genes]
        named = {gene.qualifiers["gene"][0]: effect for gene, effect in effects if effect}
        expected = [f"{name}:{own}" if len(named) > 1 else own for name, own in named.items()]
        assert row["effect"] == (",".join(expected) or None), row
        seen |= set(named.values())
    assert {"start-lost", "frameshift", "in-frame", "disrupted"} <= seen
