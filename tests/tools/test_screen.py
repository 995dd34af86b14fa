"""`screen` for proteins, against Biopython's aligner and the effects of `diff`."""

import json
import random
from collections import Counter

from Bio import Align, SeqIO
from Bio.Data import CodonTable
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

TABLE = CodonTable.unambiguous_dna_by_id[11]
CODONS = sorted(TABLE.forward_table)
STATES = ["disrupted", "start-lost", "frameshift", "stop-gained", "stop-lost"]


def dna(rng, length):
    return "".join(rng.choices("ACGT", k=length))


def on_any_strand(rng, letters):
    return rng.choice([letters, str(Seq(letters).reverse_complement())])


def write(path, records):
    path.write_text("".join(f">{name}\n{letters}\n" for name, letters in records))


def hits(shell, arguments):
    header, *rows = shell(f"slpcpm screen {arguments} --format hits --by record").splitlines()
    return [dict(zip(header[1:].split("\t"), row.split("\t"), strict=True)) for row in rows]


def relative(rng, codons):
    """About a quarter of the codons are replaced, and a few are inserted or deleted."""
    copy = [rng.choice(CODONS) if rng.random() < 0.25 else codon for codon in codons]
    for _ in range(rng.randrange(4)):
        at, size = rng.randrange(20, len(copy) - 20), rng.randint(1, 6)
        copy[at : at + size] = rng.choice([[], rng.choices(CODONS, k=2 * size)])
    return "".join(copy)


def test_proteins_align_as_biopythons_best(shell, tmp_path):
    rng = random.Random(0)
    genes = [rng.choices(CODONS, k=rng.randint(120, 400)) for _ in range(200)]
    proteins = [str(Seq("".join(codons)).translate(11)) for codons in genes]
    write(tmp_path / "panel.faa", enumerate(proteins))
    copies = [dna(rng, 200) + relative(rng, codons) + dna(rng, 200) for codons in genes]
    write(tmp_path / "genomes.fa", enumerate(on_any_strand(rng, copy) for copy in copies))
    rows = hits(shell, "panel.faa genomes.fa --min-identity 60 --sequences found.fa")
    assert [row["pattern"] for row in rows] == [str(number) for number in range(200)]

    matrix = Align.substitution_matrices.load("BLOSUM62")
    scores = {"substitution_matrix": matrix, "open_gap_score": -12, "extend_gap_score": -1}
    whole, local = (Align.PairwiseAligner(mode=mode, **scores) for mode in ("global", "local"))
    agreed = Counter()
    for row, found in zip(rows, SeqIO.parse(tmp_path / "found.fa", "fasta"), strict=True):
        protein = proteins[int(row["pattern"])]
        part = protein[int(row["pattern_start"]) : int(row["pattern_end"])]
        alignments = whole.align(part, str(found.seq.translate(11)))
        counts = (alignment.counts() for alignment in alignments)
        agreed["edits"] += int(row["edits"]) in (one.mismatches + one.gaps for one in counts)
        frame = Seq(copies[int(row["pattern"])][2:-2]).translate(11)
        # Each end may forgo a gain of under 10, or pay for reaching the protein's end.
        agreed["score"] += alignments.score >= local.score(protein, str(frame)) - 20
    assert agreed["edits"] >= 190 and agreed["score"] >= 196, agreed


def mutant(rng, gene):
    """With one change: at the start, at the stop, or within."""
    at, size = rng.randrange(100, len(gene) - 250), rng.choice([1, 2, 3, 6, 12, 100, 120])
    end = rng.choice([0, 1, 2, len(gene) - 3, len(gene) - 2, len(gene) - 1])
    return rng.choice(
        [
            gene[:end] + dna(rng, 1) + gene[end + 1 :],
            gene[:at] + dna(rng, 1) + gene[at + 1 :],
            gene[:at] + "TAA" + gene[at + 3 :],
            gene[:at] + gene[at + size :],
            gene[:at] + dna(rng, size) + gene[at:],
            gene[:at] + str(Seq(gene[at : at + 150]).reverse_complement()) + gene[at + 150 :],
        ]
    )


def state(effects):
    named = {"stop-gained" for effect in effects if effect.endswith("*")}
    named |= {"stop-lost" for effect in effects if effect.startswith("*")}
    return next((state for state in STATES if state in named | effects), "intact")


def test_the_protein_column_has_the_effects_of_diff(shell, tmp_path):
    rng = random.Random(1)
    gene = "ATG" + "".join(rng.choices(CODONS, k=300)) + "TAA"
    before, after = dna(rng, 200), dna(rng, 200)
    place = SimpleLocation(len(before), len(before + gene), 1)
    cds = SeqFeature(place, "CDS", qualifiers={"gene": ["g"], "transl_table": [11]})
    kind = {"molecule_type": "DNA"}
    locus = SeqRecord(Seq(before + gene + after), "p", "p", annotations=kind, features=[cds])
    SeqIO.write(locus, tmp_path / "locus.gb", "genbank")
    mutants = (on_any_strand(rng, before + mutant(rng, gene) + after) for _ in range(400))
    write(tmp_path / "mutants.fa", enumerate(mutants))
    effects = {str(number): set() for number in range(400)}
    for line in shell("slpcpm diff locus.gb mutants.fa --format json").splitlines():
        row = json.loads(line)
        effects[row["record"]] |= set((row["effect"] or "").split(","))
    expected = {record: state(found) for record, found in effects.items()}
    assert set(expected.values()) == {*STATES, "intact"}

    for pattern in gene, Seq(gene).translate(11):
        write(tmp_path / "pattern.fa", [("g", pattern)])
        rows = [row for row in hits(shell, "pattern.fa mutants.fa") if float(row["coverage"]) > 50]
        assert {row["record"]: row["protein"] for row in rows} == expected
