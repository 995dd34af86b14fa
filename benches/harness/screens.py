"""Screening: its time and its answers, beside BLAST's."""

import itertools
import random
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from . import data
from .bench import Bench, Command, cost, duration, header, output, race, row
from .real import database

FIVE_GENES = "mef(A)_1", "tet(M)_1", "erm(B)_1", "msr(D)_2", "aph(3')-III_1"
SENSITIVE: Command = ["-task", "blastn", "-dust", "no", "-perc_identity", 80]
INPUTS = "pneumococci.slp gonococci.slp resfinder.fa tn916.fa cryptic.fa conjugative.fa"
# The residue of each codon, with the codons in alphabetical order.
CODE = b"KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF"
TRANSLATING: Command = ["-db_gencode", 11, "-seg", "no", "-comp_based_stats", 0, "-evalue", "1e-5"]
COLUMNS = "6 qseqid sseqid qlen qstart qend pident score"

Pair = tuple[str, str]


def has_inputs(bench: Bench) -> bool:
    return all((bench.work / name).exists() for name in INPUTS.split())


def screen(bench: Bench, patterns: Path, archive: Path, *options: str | int | Path) -> Command:
    return [bench.slpcpm, "screen", "-j", 1, patterns, archive, *options]


def blast(
    bench: Bench, patterns: Path, archive: Path, options: Command, program: str = "blastn"
) -> Command:
    files: Command = ["-query", patterns, "-db", database(bench, archive)]
    return [program, *files, "-max_target_seqs", 10**6, *options]


def fasta_file(bench: Bench, name: str, records: list[data.Record]) -> Path:
    return bench.file(name, b"".join(data.fasta(records)))


def five_genes(bench: Bench) -> Path:
    panel = data.read(bench.work / "resfinder.fa")
    five = [gene for gene in panel if any(f"~{name}~" in gene[0] for name in FIVE_GENES)]
    return fasta_file(bench, "five.fa", five)


def translated(bench: Bench, genes: Path) -> Path:
    """The distinct proteins of those genes that are whole codons, with no stop inside."""
    code = dict(zip(map(bytes, itertools.product(b"ACGT", repeat=3)), CODE, strict=True))
    names = dict[bytes, str]()
    for name, gene in data.read(genes):
        codons = re.findall(b"...", gene[3:])
        protein = b"M" + bytes(code.get(codon, ord("X")) for codon in codons).removesuffix(b"*")
        if len(gene) % 3 == 0 and b"*" not in protein:
            names.setdefault(protein, name.split()[0])
    return fasta_file(bench, f"{genes.stem}.faa", [(name, own) for own, name in names.items()])


def core_alleles(bench: Bench, archive: Path) -> Path:
    """1,000 alleles of each of seven stretches of 500 letters that nearly every sample has once.

    They are the collection's own, and simulated recombinants of those with a new substitution.
    """
    rng, found = random.Random(0), bench.work / "found.fa"
    samples = output([bench.slpcpm, "info", archive]).split("#sample")[1].splitlines()[1:]
    genome = output([bench.slpcpm, "decompress", archive, "--sample", samples[0].split("\t")[0]])
    contigs = [own for _, own in data.parse(genome.encode().splitlines()) if len(own) > 20_000]
    alleles = list[data.Record]()
    while len(alleles) < 7000:
        contig = rng.choice(contigs)
        gene = contig[(at := rng.randrange(len(contig) - 500)) : at + 500]
        options = "--min-coverage", "100", "--sequences", str(found), "--force"
        output(screen(bench, fasta_file(bench, "gene.fa", [("gene", gene)]), archive, *options))
        copies = [letters for _, letters in data.read(found) if len(letters) == len(gene)]
        if not 0.98 <= len(copies) / len(samples) <= 1:
            continue
        own = dict.fromkeys(copies)
        while len(own) < 1000:
            cut = rng.randrange(len(gene))
            child = bytearray(rng.choice(copies)[:cut] + rng.choice(copies)[cut:])
            data.substitute(rng, child, rng.randrange(len(child)))
            own[bytes(child)] = None
        name = f"gene{len(alleles) // 1000}"
        alleles += [(f"{name}_{number}", letters) for number, letters in enumerate(own)]
    return fasta_file(bench, "alleles.fa", alleles)


def speed(bench: Bench) -> None:
    if not has_inputs(bench):
        return
    pneumococci, gonococci, panel, tn916, _, conjugative = (
        bench.work / name for name in INPUTS.split()
    )
    hits = "--format", "hits"
    jobs: list[tuple[str, Path, Path, tuple[str, ...], Command]] = [
        ("five genes, beside `-task blastn`", five_genes(bench), pneumococci, (), SENSITIVE),
        ("resfinder.fa", panel, pneumococci, (), []),
        ("the same as `hits`", panel, pneumococci, hits, []),
        ("tn916.fa", tn916, pneumococci, (), []),
        ("conjugative.fa in the gonococci", conjugative, gonococci, (), []),
    ]
    header("Job", "slpcpm", "Memory", "blastn's time over ours", "The baseline's")
    for name, patterns, archive, options, theirs in jobs:
        ours = screen(bench, patterns, archive, *options)
        own, peer = race(ours, blast(bench, patterns, archive, [*theirs, "-outfmt", 6]), rounds=3)
        memory = f"{cost(ours)[1]:.0f} MiB"
        row(name, duration(own), memory, f"{peer / own:.1f}", beside_baseline(bench, ours, 5))
    panels = {
        "7,000 alleles of seven core genes": core_alleles(bench, pneumococci),
        "capsules.fa": bench.work / "capsules.fa",
    }
    for name, patterns in panels.items():
        if patterns.exists():
            ours = screen(bench, patterns, pneumococci, *hits)
            seconds, peak = cost(ours)
            ratio = beside_baseline(bench, ours, 5 if seconds < 5 else 1)
            row(f"{name}, as `hits`", duration(seconds), f"{peak:.0f} MiB", "", ratio)


def beside_baseline(bench: Bench, ours: Command, rounds: int) -> str:
    if not bench.baseline:
        return ""
    own, baseline = race(ours, [bench.baseline, *ours[1:]], rounds=rounds)
    return f"{baseline / own:.2f}"


def protein_speed(bench: Bench) -> None:
    if not has_inputs(bench):
        return
    archive, five = bench.work / "pneumococci.slp", translated(bench, five_genes(bench))
    header("Proteins", "slpcpm", "Memory", "tblastn's time over ours")
    seconds, memory = sorted(cost(screen(bench, five, archive)) for _ in range(3))[1]
    peer, _ = cost(blast(bench, five, archive, ["-outfmt", 6], "tblastn"))
    row("five", duration(seconds), f"{memory:.0f} MiB", f"{peer / seconds:.0f}")
    panel = translated(bench, bench.work / "resfinder.fa")
    for identity in 80, 60:
        options = "--format", "hits", "--min-identity", identity
        seconds, memory = cost(screen(bench, panel, archive, *options))
        row(f"resfinder.fa at {identity}%, as `hits`", duration(seconds), f"{memory:.0f} MiB", "")


def blast_rows(bench: Bench, patterns: Path, archive: Path) -> list[list[str]]:
    """BLAST's alignments. They take minutes, so they are kept in the work folder."""
    program, options = (
        ("tblastn", TRANSLATING) if patterns.suffix == ".faa" else ("blastn", SENSITIVE)
    )

    def align() -> list[bytes]:
        command = blast(bench, patterns, archive, [*options, "-outfmt", COLUMNS], program)
        return [output(command).encode()]

    kept = data.made(bench.work / f"{patterns.name}-{archive.stem}.tsv", align)
    # Chance gives alignments that score less, and a few of them would cover a short pattern.
    return [own for own in map(str.split, kept.read_text().splitlines()) if int(own[-1]) >= 40]


def by_blast(bench: Bench, patterns: Path, archive: Path) -> dict[Pair, tuple[float, float]]:
    """The coverage and identity of each pair, from its alignments, best first."""
    parts = defaultdict[tuple[Pair, int], list[tuple[int, int, int, float]]](list)
    for pattern, sample, length, start, end, identity, score in blast_rows(
        bench, patterns, archive
    ):
        part = -int(score), int(start) - 1, int(end), float(identity)
        parts[(pattern, sample), int(length)].append(part)
    found = {}
    for (pair, letters), alignments in parts.items():
        is_open, alike = bytearray([1]) * letters, 0.0
        for _, first, last, percent in sorted(alignments):
            alike += percent * is_open.count(1, first, last)
            is_open[first:last] = bytes(last - first)
        found[pair] = 100 * is_open.count(0) / letters, alike / is_open.count(0)
    return found


def archive_of(bench: Bench, name: str, samples: dict[str, list[data.Record]]) -> Path:
    files = [fasta_file(bench, sample, records) for sample, records in samples.items()]
    output([bench.slpcpm, "compress", "--force", *files, "-o", bench.work / name])
    return bench.work / name


def bacteria(bench: Bench, names: str) -> dict[str, list[data.Record]]:
    """Each record of bacteria.fa whose header matches, as a sample."""
    records = enumerate(data.read(data.bacteria(bench.work)))
    return {f"record{at}.fa": [record] for at, record in records if re.search(names, record[0])}


def reading_frames(bench: Bench) -> list[data.Record]:
    """Those of a Klebsiella chromosome."""
    frame = rb"ATG(?:(?!TAA|TAG|TGA)[ACGT]{3}){200,}(?:TAA|TAG|TGA)"
    genes = re.findall(frame, data.chromosome(bench.work))
    return [(f"orf{number}", gene) for number, gene in enumerate(genes)]


def one_of_each_species(bench: Bench) -> Path:
    """Five genomes of bacteria.fa, five more plasmids, and three pneumococci."""
    samples = bacteria(bench, "K-12|G27|JKD6008|cholerae H1|HS11286|pKPN")
    for name in "173015.fa", "8QTW4.fa", "001334.fa":
        file = output(
            [bench.slpcpm, "decompress", bench.work / "pneumococci.slp", "--sample", name]
        )
        samples[name] = list(data.parse(file.encode().splitlines()))
    return archive_of(bench, "species.slp", samples)


def questions(bench: Bench) -> Iterator[tuple[str, Path, Path]]:
    pneumococci, gonococci, panel, tn916, *plasmids = (bench.work / name for name in INPUTS.split())
    # BLAST's short words are too slow for the whole panel.
    genes = random.Random(0).sample(list(data.read(panel)), 100)
    families = r"~(tet\([MOSW3]|erm\(B|mef|msr\(D|cat\(p|aph\(3'\)-III)"
    genes += [gene for gene in data.read(panel) if re.search(families, gene[0])]
    chosen = fasta_file(bench, "genes.fa", list(dict(genes).items()))
    yield f"{len(dict(genes))} genes of resfinder.fa", chosen, pneumococci
    yield tn916.name, tn916, pneumococci
    yield from ((plasmid.name, plasmid, gonococci) for plasmid in plasmids)
    others = archive_of(bench, "others.slp", bacteria(bench, "^(?!.*Klebsiella)"))
    frames, rng = reading_frames(bench), random.Random(1)
    yield "Klebsiella's genes in other species", fasta_file(bench, "klebsiella.fa", frames), others
    parts = []
    for name, gene in frames:
        length = rng.randint(50, 200)
        parts.append((name, gene[(at := rng.randrange(len(gene) - length)) : at + length]))
    yield "50 to 200 bases of each", fasta_file(bench, "parts.fa", parts), others
    yield "resfinder.fa as proteins", translated(bench, panel), one_of_each_species(bench)


def share(part: int, whole: int) -> tuple[str, str]:
    return f"{whole:,}", f"{100 * part / whole:.1f}%"


def answers(bench: Bench) -> None:
    if not has_inputs(bench):
        return
    header("Patterns", "BLAST's pairs", "We find", "Pairs covered by half", "Within 5 points")
    for name, patterns, archive in questions(bench):
        theirs = by_blast(bench, patterns, archive)
        least, identity = (85, 60) if patterns.suffix == ".faa" else (80, 80)
        options = "--min-coverage", 1, "--min-identity", identity
        rows = output(screen(bench, patterns, archive, *options)).splitlines()[1:]
        ours = {(own[0], own[1]): float(own[4]) for own in (line.split("\t") for line in rows)}
        # BLAST's identity has another denominator, so three points are left for that.
        theirs = {pair: fit for pair, fit in theirs.items() if fit[1] >= identity}
        clear = [pair for pair, fit in theirs.items() if fit[0] >= least and fit[1] >= identity + 3]
        found = sum(ours.get(pair, 0) >= 80 for pair in clear)
        both = {pair: (ours.get(pair, 0), theirs.get(pair, (0, 0))[0]) for pair in ours | theirs}
        halves = [own for own in both.values() if max(own) >= 50]
        near = sum(abs(own - peer) <= 5 for own, peer in halves)
        row(name, *share(found, len(clear)), *share(near, len(halves)))
    exact_alleles(bench)


def exact_alleles(bench: Bench) -> None:
    """Wherever BLAST finds an allele whole and exact, the row there must be `exact`."""
    panel, archive = bench.work / "resfinder.fa", archive_of(bench, "all.slp", bacteria(bench, ""))
    options = "-dust", "no", "-perc_identity", 100, "-qcov_hsp_perc", 100
    rows = output(blast(bench, panel, archive, [*options, "-outfmt", "6 sseqid sstart send"]))
    places = {
        (sample, (int(a) + int(b)) // 2) for sample, a, b in map(str.split, rows.splitlines())
    }
    hits = output(screen(bench, panel, archive, "--format", "hits")).splitlines()[1:]
    exact = [hit for hit in (line.split("\t") for line in hits) if hit[11] == "exact"]
    agreed = sum(
        any(hit[1] == sample and int(hit[4]) <= at < int(hit[5]) for hit in exact)
        for sample, at in places
    )
    header("BLAST's exact alleles in bacteria.fa", "Our row is `exact`")
    row(*share(agreed, len(places)))
