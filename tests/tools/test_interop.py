import random
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from conftest import Shell

GENOMES = "examples/data/genomes.fa"
SEARCH = f"slpcpm search -k 20 examples/data/plasmid.fa {GENOMES} --circular-text tagged"


def test_extract_agrees_with_samtools(shell: Shell, tmp_path: Path) -> None:
    rng = random.Random(0)
    with (tmp_path / "t.fa").open("w") as fasta:
        for name in "a", "HLA:01", "b|c":
            letters = "".join(rng.choice("ACGTUNacgtun") * rng.randint(1, 9) for _ in range(400))
            lines = [letters[at : at + 70] for at in range(0, 1500, 70)]
            print(f">{name} words", *lines, sep="\n", file=fasta)
    regions = ["a", "b|c", "HLA:01", "HLA:01:5-9", "{HLA:01}:7", "a:1,000-1,200", "a:30", "a:30-"]
    regions += ["a:-12", "a:1-60", "a:1-61", "a:1500-9999", "a:9000-9999", "a:1k", "a:1e2-1.2K"]
    regions += [
        f"a:{start}-{start + rng.randrange(300)}" for start in rng.sample(range(1, 1200), 40)
    ]
    quoted = " ".join(f"'{region}'" for region in regions)
    shell("slpcpm compress t.fa")
    (tmp_path / "list").write_text("a:5-90\nb|c\n")
    for options in "", "-i", "-n 7", "-r list -i -n 80":
        ours = shell(f"slpcpm extract t.slp {quoted} {options}")
        assert ours == shell(f"samtools faidx t.fa {quoted} {options}")


def test_bedtools_cuts_out_the_hits(shell: Shell) -> None:
    """The plasmid crosses one origin, so three rows hold two copies of it."""
    cut = shell(
        f"{SEARCH} --format bed | bedtools sort | bedtools getfasta -fi {GENOMES} -bed - -s -tab"
    )
    lengths = [len(row.split("\t")[1]) for row in cut.splitlines()]
    hits = [row.split("\t") for row in shell(f"{SEARCH} --format hits").splitlines()[1:]]
    assert len(hits) == 2
    assert sum(lengths) == sum(int(hit[5]) - int(hit[4]) for hit in hits)
    merged = shell(f"{SEARCH} --format bed --loci | bedtools sort | bedtools merge")
    assert merged.startswith("strainA_plasmid\t0\t900\nstrainB_chr\t")


def test_the_plot_is_well_formed(shell: Shell, tmp_path: Path) -> None:
    shell(f"{SEARCH} --plot map.svg")
    texts = [text.text for text in ET.parse(tmp_path / "map.svg").iterfind(".//{*}text")]
    assert {"strainA_plasmid", "strainB_chr"} <= set(texts)


def test_letters_and_topology_agree_with_biopython(shell: Shell, tmp_path: Path) -> None:
    rng = random.Random(0)
    records = []
    for number, topology in enumerate(["circular", "linear", "circular"]):
        letters = "".join(rng.choices("ACGTNRY", [9, 9, 9, 9, 1, 1, 1], k=rng.randint(100, 900)))
        annotations: dict[str, str | int] = {"molecule_type": "DNA", "topology": topology}
        records.append(SeqRecord(Seq(letters), f"AB{number}.1", "p", annotations=annotations))
    sequences = [str(record.seq) for record in records]
    across_origins = " ".join(f"-p {letters[-15:]}{letters[:15]}" for letters in sequences)
    for form in "genbank", "embl":
        SeqIO.write(records, tmp_path / form, form)
        shell(f"slpcpm compress {form}; slpcpm decompress {form}.slp | cmp - {form}")
        for record in records:
            assert (
                shell(f"slpcpm extract {form}.slp {record.id} -n 0").split()[1].upper()
                == record.seq
            )
        rows = shell(f"slpcpm search {across_origins} {form} --circular-text tagged --format hits")
        assert [row.split("\t")[2] for row in rows.splitlines()[1:]] == ["AB0.1", "AB2.1"]


@pytest.mark.parametrize("seed", range(8))
def test_bcftools_turns_the_reference_into_the_record(
    shell: Shell, tmp_path: Path, seed: int
) -> None:
    rng = random.Random(seed)
    reference = "".join(rng.choices("ACGT", k=6000))
    record = list(reference[seed % 3 :])
    for at in rng.sample(range(len(record)), 10 * seed) + [0, 1][: seed % 4]:
        record[at] = rng.choice(["", "A", "CT"])
    record.insert(3000, "".join(rng.choices("ACGT", k=1300)))
    letters = "".join(record)
    (tmp_path / "ref.fa").write_text(f">ref\n{reference}\n")
    (tmp_path / "clone.fa").write_text(f">clone\n{letters[777:]}{letters[:777]}\n")
    shell("slpcpm compare ref.fa clone.fa --format vcf | bcftools view -Oz -o clone.vcf.gz")
    consensus = shell("bcftools index clone.vcf.gz && bcftools consensus -f ref.fa clone.vcf.gz")
    assert consensus.split()[1:] == shell("slpcpm rotate clone.fa --to ref.fa").split()[1:]
    if seed == 0:
        assert len(shell("bcftools view -H clone.vcf.gz").splitlines()) == 1
