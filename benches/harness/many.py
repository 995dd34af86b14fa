"""Many patterns and short ones, beside minimap2, sassy and a search of each pattern alone."""

import random
from collections import defaultdict
from pathlib import Path

from . import data
from .bench import Bench, Command, check, cost, duration, header, output, race, row
from .search import check_against_peer, cut, genomes_of, in_fastest_mode, pattern_file, rotations


def bed(bench: Bench, k: int | str, patterns: Path, text: Path, linear: bool = True) -> Command:
    options: Command = ["-j", 1, "-k", k, "--format", "bed", *["--linear"] * linear]
    return [bench.slpcpm, "search", *options, patterns, bench.archive(text)]


def genes(bench: Bench, genomes: list[bytes], count: int, name: str = "genes.fa") -> Path:
    rng = random.Random(count)
    cuts = [cut(rng, genomes, rng.randint(400, 3000), 30) for _ in range(count)]
    return pattern_file(bench, cuts, name)


def reads(bench: Bench, genomes: list[bytes], count: int) -> Path:
    rng = random.Random(count)
    return pattern_file(bench, [cut(rng, genomes, 150, 10) for _ in range(count)], "many-reads.fa")


def missed_by_minimap2(own: Command, peer: Command, k: int) -> str:
    """Checks that we have the peer's alignments within k, and counts our hits that it lacks."""
    ours, theirs = defaultdict(list), defaultdict(list)
    for line in output(own).splitlines()[1:]:
        record, start, end, name, _, strand = line.split("\t")
        ours[name, record, strand].append((int(start), int(end)))
    for line in output(peer).splitlines():
        name, m, first, last, strand, record, _, start, end, *tags = line.split("\t")
        theirs[name, record, strand].append((int(start), int(end)))
        edits = int(next(tag[5:] for tag in tags if tag.startswith("NM:i:")))
        if edits + int(m) - int(last) + int(first) <= k:
            # In a tandem array, one locus has one hit.
            check(bool(ours[name, record, strand]), f"{name} in {record} is missing from {own}")
    hits = [(key, span) for key, spans in ours.items() for span in spans]
    missed = sum(
        not any(a < end and start < b for a, b in theirs[key]) for key, (start, end) in hits
    )
    return f"{missed:,} of {len(hits):,}"


def peers(bench: Bench) -> None:
    text = data.bacteria(bench.work)
    genomes, rng = genomes_of(text), random.Random(20)
    header("Patterns", "slpcpm", "Peer", "Its time", "Times faster", "Our hits that it misses")

    def compared(name: str, own: Command, peer_name: str, peer: Command, missed: str) -> None:
        ours, theirs = race(own, peer, rounds=3)
        row(name, duration(ours), peer_name, duration(theirs), f"{theirs / ours:.1f}", missed)

    for name, patterns, k, preset in (
        ("1,000 genes of 400 to 3,000, k=30", genes(bench, genomes, 1000), 30, "asm10"),
        ("10,000 reads of 150, k=10", reads(bench, genomes, 10_000), 10, "sr"),
    ):
        own = bed(bench, k, patterns, text)
        peer: Command = ["minimap2", "-t1", "-c", "-N", 100, "-x", preset, text, patterns]
        compared(name, own, f"minimap2 -x {preset}", peer, missed_by_minimap2(own, peer, k))

    guides = [cut(rng, genomes, 23, 3) for _ in range(100)]
    short = cut(rng, genomes, 20, 3)
    for name, own_list, peer_list in (
        ("100 guides of 23, k=3", guides, guides),
        ("one of 20, k=3, all rotations", [short], rotations(short, 20)),
        ("one of 20, k=3", [short], [short]),
    ):
        linear = own_list == peer_list
        own = bed(bench, 3, pattern_file(bench, own_list), text, linear)
        given = pattern_file(bench, peer_list, "rotations.fa")
        plain: Command = [bench.sassy, "search", "-j", 1, "-k", 3, "-f", given, text]
        chains = ["chains" if word == "bed" else word for word in own]
        check_against_peer(chains, [*plain, "--no-rc"], by_pattern=linear)
        peer = in_fastest_mode(plain, given)
        compared(name, own, "sassy --v2" if "--v2" in peer else "sassy", peer, "")


def growth(bench: Bench) -> None:
    bacteria, sim1g = data.bacteria(bench.work), data.sim1g(bench.work)
    genomes, rng = genomes_of(bacteria), random.Random(21)
    header("Search", "Time", "Memory")

    def measure(name: str, command: Command) -> None:
        seconds, memory = cost(command)
        row(name, duration(seconds), f"{memory:.0f} MiB")

    for count in 10_000, 100_000:
        measure(
            f"{count:,} reads in bacteria.fa",
            bed(bench, 10, reads(bench, genomes, count), bacteria),
        )
    mixed = [cut(rng, genomes, 100 + 200 * (number % 2), 2) for number in range(2000)]
    rows = []
    for order, patterns in ("alternating", mixed), ("sorted", sorted(mixed, key=len)):
        command = bed(bench, "2%", pattern_file(bench, patterns), bacteria)
        rows.append(len(output(command).splitlines()))
        measure(f"2,000 patterns of 100 and 300, {order}, k=2%", command)
    check(rows[0] == rows[1] > 2000, "the order of the patterns changes the hits")
    some = genes(bench, [data.chromosome(bench.work)], 1000)
    measure("1,000 genes in sim1g.fa, k=30", bed(bench, 30, some, sim1g))
    if (viroids := bench.work / "viroiddb.fa").exists():
        options: Command = ["-j", 1, "--circular-text", "all", "--count"]
        command = [bench.slpcpm, "search", *options, viroids, bench.archive(viroids)]
        check(all(int(line.split("\t")[1]) for line in output(command).splitlines()[1:]), "viroids")
        measure("viroiddb.fa in itself as circles, k=0", command)
    early = pattern_file(bench, [cut(rng, [data.first(sim1g)[:50_000]], 100, 20)])
    search: Command = [bench.slpcpm, "search", "-j", 1, "-k", 20, early, bench.archive(sim1g)]
    measure("m=100, k=20 in sim1g.fa, --count", [*search, "--count"])
    measure("the same, --first, with a hit in the first 50 kb", [*search, "--first"])
