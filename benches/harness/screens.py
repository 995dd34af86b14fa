"""Screening by alignment: its time and its answers, beside BLAST's."""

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

Pair = tuple[str, str]


def has_inputs(bench: Bench) -> bool:
    return all((bench.work / name).exists() for name in INPUTS.split())


def screen(bench: Bench, patterns: Path, archive: Path, *options: str | int | Path) -> Command:
    return [bench.slpcpm, "screen", "-j", 1, patterns, archive, *options]


def blastn(bench: Bench, patterns: Path, archive: Path, options: Command) -> Command:
    files: Command = ["-query", patterns, "-db", database(bench, archive)]
    return ["blastn", *files, "-max_target_seqs", 10**6, *options]


def fasta_file(bench: Bench, name: str, records: list[data.Record]) -> Path:
    return bench.file(name, b"".join(data.fasta(records)))


def five_genes(bench: Bench) -> Path:
    panel = data.read(bench.work / "resfinder.fa")
    five = [gene for gene in panel if any(f"~{name}~" in gene[0] for name in FIVE_GENES)]
    return fasta_file(bench, "five.fa", five)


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
    header("Job", "slpcpm", "Memory", "blastn's time over ours")
    for name, patterns, archive, options, theirs in jobs:
        ours = screen(bench, patterns, archive, *options)
        own, peer = race(ours, blastn(bench, patterns, archive, [*theirs, "-outfmt", 6]), rounds=3)
        row(name, duration(own), f"{cost(ours)[1]:.0f} MiB", f"{peer / own:.1f}")
    seconds, memory = cost(screen(bench, core_alleles(bench, pneumococci), pneumococci, *hits))
    row("7,000 alleles of seven core genes, as `hits`", duration(seconds), f"{memory:.0f} MiB", "")


def by_blast(bench: Bench, patterns: Path, archive: Path) -> dict[Pair, tuple[float, float]]:
    """The coverage and identity of each pair, from its alignments, best first."""
    columns = "6 qseqid sseqid qlen qstart qend pident"
    rows = output(blastn(bench, patterns, archive, [*SENSITIVE, "-outfmt", f"{columns} score"]))
    parts = defaultdict[tuple[Pair, int], list[tuple[int, int, int, float]]](list)
    for pattern, sample, length, start, end, identity, score in map(str.split, rows.splitlines()):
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


def other_species(bench: Bench) -> tuple[Path, Path]:
    """Open reading frames of a Klebsiella chromosome, and an archive of the other species."""
    frame = rb"ATG(?:(?!TAA|TAG|TGA)[ACGT]{3}){200,}(?:TAA|TAG|TGA)"
    genes = re.findall(frame, data.chromosome(bench.work))
    files = [
        fasta_file(bench, f"other{number}.fa", [(name, letters)])
        for number, (name, letters) in enumerate(data.read(data.bacteria(bench.work)))
        if "Klebsiella" not in name
    ]
    output([bench.slpcpm, "compress", "--force", *files, "-o", bench.work / "others.slp"])
    named = [(f"orf{number}", gene) for number, gene in enumerate(genes)]
    return fasta_file(bench, "klebsiella.fa", named), bench.work / "others.slp"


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
    yield "Klebsiella's genes in other species", *other_species(bench)


def share(part: int, whole: int) -> tuple[str, str]:
    return f"{whole:,}", f"{100 * part / whole:.1f}%"


def answers(bench: Bench) -> None:
    if not has_inputs(bench):
        return
    header("Patterns", "BLAST's pairs", "We find", "Pairs covered by half", "Within 5 points")
    for name, patterns, archive in questions(bench):
        theirs = by_blast(bench, patterns, archive)
        rows = output(screen(bench, patterns, archive, "--min-coverage", 1)).splitlines()[1:]
        ours = {(own[0], own[1]): float(own[4]) for own in (line.split("\t") for line in rows)}
        clear = [pair for pair, (covered, alike) in theirs.items() if covered >= 80 and alike >= 83]
        found = sum(ours.get(pair, 0) >= 80 for pair in clear)
        both = {pair: (ours.get(pair, 0), theirs.get(pair, (0, 0))[0]) for pair in ours | theirs}
        halves = [own for own in both.values() if max(own) >= 50]
        near = sum(abs(own - peer) <= 5 for own, peer in halves)
        row(name, *share(found, len(clear)), *share(near, len(halves)))
