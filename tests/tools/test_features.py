"""Features and VCF, against Biopython and bcftools."""

import random

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import AfterPosition, BeforePosition, SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord


def dna(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def design(rng, table):
    """With a CDS of each shape, of which none overlaps another."""
    span = SimpleLocation
    locations = [
        span(100, 400, 1),
        span(BeforePosition(450), AfterPosition(751), -1),
        span(800, 901, 1) + span(950, 1100, 1),
        span(1300, 1400, -1) + span(1150, 1251, -1),
        span(1450, 1500, 1) + span(1550, 1650, -1),
        span(1900, 2000, 1) + span(0, 51, 1),
    ]
    record = SeqRecord(Seq(dna(rng, 2000)), "p1", "p1", annotations={"molecule_type": "DNA"})
    record.annotations["topology"] = "circular"
    record.features.append(SeqFeature(span(0, 2000, 1), "source"))
    for number, location in enumerate(locations):
        qualifiers = {
            "gene": [f"g{number}"],
            "note": ['it says "two" words, ' * 5 + "and /more"],
            "codon_start": [1 + number % 3],
            "transl_table": [table],
        }
        record.features.append(SeqFeature(location, "CDS", qualifiers=qualifiers))
    return record


@pytest.mark.parametrize("seed", range(12))
def test_turned_features_hold_the_same_letters(shell, tmp_path, seed):
    rng = random.Random(seed)
    record = design(rng, 11)
    SeqIO.write(record, tmp_path / "design", ["genbank", "embl"][seed % 2])
    strand = record.seq.reverse_complement() if seed % 4 > 1 else record.seq
    anchor = (strand * 2)[(at := rng.randrange(2000)) : at + 30]
    shell(f"slpcpm rotate design --anchor {anchor} --format genbank -o turned.gb")
    turned = SeqIO.read(tmp_path / "turned.gb", "genbank")
    before = SeqIO.read(tmp_path / "design", ["genbank", "embl"][seed % 2])
    assert turned.seq.startswith(anchor)
    assert turned.annotations["topology"] == "circular"
    for old, new in zip(before.features, turned.features, strict=True):
        assert (old.type, old.qualifiers) == (new.type, new.qualifiers)
        assert old.extract(before.seq) == new.extract(turned.seq)
    assert str(turned.features[2].location).count("<") == 1


@pytest.mark.parametrize("seed", range(12))
def test_bcftools_takes_the_vcf(shell, tmp_path, seed):
    rng = random.Random(seed)
    letters = dna(rng, 3000)
    mirrored = str(Seq(letters[:500]).reverse_complement())
    clones = [
        letters[60:],
        letters * 2,
        mirrored + letters[500:],
        letters[:300] + letters,
        letters[300:1500] + letters[:300] + letters[1500:],
        letters[:900] + mirrored + letters[900:],
        dna(rng, 200) + letters[100:],
        "R" + letters[1:1000] + "NNY" + letters[1000:],
    ]
    origin = rng.choice([0, 1, 30, 59, 299, 2999])
    reference = letters[origin:] + letters[:origin]
    reference = reference[:2000] + "W" + reference[2001:]
    (tmp_path / "ref.fa").write_text(f">ref|1\n{reference}\n")
    (tmp_path / "clones.fa").write_text("".join(f">c{n}\n{c}\n" for n, c in enumerate(clones)))
    for command in "diff", "compare":
        shell(f"slpcpm {command} ref.fa clones.fa --format vcf > {command}.vcf")
        said = shell(f"bcftools norm -c e -f ref.fa {command}.vcf -o /dev/null 2>&1")
        assert "[W::" not in said
        shell(f"bcftools view -Oz -o all.vcf.gz {command}.vcf && bcftools index -f all.vcf.gz")
    symbols = set(shell("bcftools query -f '%ALT\\n' diff.vcf | grep '<'").split())
    assert symbols == {"<INV>", "<DUP>", "<DUP:TANDEM>", "<DEL>", "<INS>"}
    assert "<" not in shell("bcftools query -f '%ALT\\n' compare.vcf")
