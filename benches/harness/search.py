"""Searches of genomes, beside sassy."""

import random
import statistics
from collections import defaultdict
from pathlib import Path

from . import data
from .bench import Bench, Command, check, duration, fastest, header, output, peak_memory, race, row

SHAPES = [(100, 2), (1000, 10), (5000, 50), (171, 17)]


def pattern_file(bench: Bench, patterns: list[bytes], name: str = "pattern.fa") -> Path:
    return bench.file(name, b"".join(data.numbered(patterns)))


def cut(rng: random.Random, genomes: list[bytes], m: int, k: int) -> bytes:
    """From anywhere in the genomes, with k/2 substitutions."""
    while True:
        genome = rng.choices(genomes, [len(genome) for genome in genomes])[0]
        start = rng.randrange(len(genome))
        letters = bytearray(genome[start : start + m])
        if len(letters) == m and not letters.strip(b"ACGT"):
            for at in rng.sample(range(m), k // 2):
                data.substitute(rng, letters, at)
            return bytes(letters)


def genomes_of(text: Path) -> list[bytes]:
    return [letters for _, letters in data.read(text)]


def ours(bench: Bench, k: int, patterns: Path, text: Path, threads: int = 1) -> Command:
    options: Command = ["-j", threads, "--strand", "forward", "-k", k]
    return [bench.slpcpm, "search", *options, patterns, bench.archive(text)]


def peer(bench: Bench, k: int, patterns: Path, text: Path) -> Command:
    return [bench.sassy, "search", "-j", 1, "--no-rc", "-k", k, "-f", patterns, text]


def in_fastest_mode(sassy: Command, patterns: Path) -> Command:
    """Its batch mode is for patterns of up to 64 letters."""
    return fastest(sassy, [*sassy, "--v2"]) if len(data.first(patterns)) <= 64 else sassy


def check_against_peer(our_command: Command, peer_command: Command, by_pattern: bool) -> None:
    """Every match that the peer finds for a rotation must be among our starts."""
    chains = defaultdict(list)
    for line in output(our_command).splitlines()[1:]:
        pattern, _, record, _, *numbers = line.split("\t")
        chains[pattern if by_pattern else "", record].append(tuple(map(int, numbers)))
    names, *matches = (line.split("\t") for line in output(peer_command).splitlines())
    for match in matches[:: 1 + len(matches) // 300]:
        fields = dict(zip(names, match, strict=True))
        if fields["match_region"].strip("ACGT"):
            continue  # The peer takes N as a wildcard.
        key = fields["pat_id"] if by_pattern else "", fields["text_id"].split()[0]
        at = int(fields["start"])
        found = (
            start <= at < end + step * (copies - 1)
            and (not step or (at - start) % step < end - start)
            for start, end, step, copies in chains[key]
        )
        check(any(found), f"{key} at {at} is missing from {our_command}")


def duel(bench: Bench, k: int, patterns: Path, text: Path, rounds: int = 3) -> list[float]:
    commands = ours(bench, k, patterns, text), peer(bench, k, patterns, text)
    check_against_peer(*commands, by_pattern=True)
    return race(*commands, rounds=rounds)


def rotations(pattern: bytes, count: int) -> list[bytes]:
    return [pattern[x:] + pattern[:x] for x in range(count)]


def headline(bench: Bench) -> None:
    header("Text", "m", "k", "slpcpm", "sassy", "Times faster", "Worst pattern")
    for text in data.sim1g(bench.work), data.bacteria(bench.work):
        genomes, rng = genomes_of(text), random.Random(1)
        for m, k in SHAPES:
            cuts = [cut(rng, genomes, m, k) for _ in range(5)]
            times = [duel(bench, k, pattern_file(bench, [pattern]), text) for pattern in cuts]
            ratios = [theirs / own for own, theirs in times]
            medians = [duration(statistics.median(column)) for column in zip(*times, strict=True)]
            row(text.name, m, k, *medians, f"{statistics.median(ratios):.1f}", f"{min(ratios):.1f}")


def satellites(bench: Bench) -> None:
    def compared(name: str, own: float, theirs: float) -> None:
        row(name, duration(own), duration(theirs), f"{theirs / own:.0f}")

    header("Search", "slpcpm", "sassy", "Times faster")
    if (centromere := bench.work / "arabidopsis_cen1.fa").exists():
        monomer = genomes_of(centromere)[0][2_000_000:2_000_178]
        every = pattern_file(bench, rotations(monomer, 178), "rotations.fa")
        for k in 18, 35:
            own = ours(bench, k, pattern_file(bench, [monomer]), centromere)
            theirs = peer(bench, k, every, centromere)
            check_against_peer(own, theirs, by_pattern=False)
            name = f"arabidopsis_cen1.fa, m=178, k={k}; sassy is given all rotations"
            compared(name, *race(own, theirs, rounds=1))


def parallel(bench: Bench) -> None:
    sim1g, rng = data.sim1g(bench.work), random.Random(5)
    genomes = genomes_of(sim1g)
    header("Search of sim1g.fa", "1 thread", "Gain from 2 threads", "Cost of 2 strands", "Memory")
    for m, k in (1000, 10), (171, 17), (100, 20), (20, 3), (20_000, 300):
        pattern = pattern_file(bench, [cut(rng, genomes, m, k)])
        one, two = (ours(bench, k, pattern, sim1g, count) for count in (1, 2))
        both = ["both" if word == "forward" else word for word in one]
        check(output(one) == output(two), "the rows depend on the threads")
        times = race(one, two, both, rounds=3)
        gains = f"{times[0] / times[1]:.2f}", f"{times[2] / times[0]:.2f}"
        row(f"m={m}, k={k}", duration(times[0]), *gains, f"{peak_memory(both):.0f} MiB")


def scaling(bench: Bench) -> None:
    """The first collection's genomes, ten times over; and ten times its mutations."""
    ancestor = data.chromosome(bench.work)
    pattern = pattern_file(bench, [cut(random.Random(3), [ancestor], 1000, 10)])
    header("Simulated collection", "Letters", "Archive", "slpcpm", "sassy")
    for name, copies, events in (
        ("20 genomes", 1, 500),
        ("x10 genomes", 10, 500),
        ("x10 mutations", 1, 5000),
    ):
        text = data.made(
            bench.work / f"family-{copies}-{events}.fa",
            lambda c=copies, e=events: data.numbered(data.family(ancestor, 20, e) * c),  # type: ignore[misc]
        )
        times = map(duration, duel(bench, 10, pattern, text, rounds=7))
        sizes = text.stat().st_size, bench.archive(text).stat().st_size
        row(name, f"{sizes[0] / 1e6:.0f} M", f"{sizes[1] / 1e6:.1f} MB", *times)
