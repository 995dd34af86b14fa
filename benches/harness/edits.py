"""Searches with many edits, beside edlib aligning each hit once it is told the answer."""

import itertools
import random
import time
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from . import data
from .bench import Bench, Command, check, duration, header, output, peak_memory, race, row


@dataclass
class Case:
    name: str
    pattern: bytes
    text: Path
    k: int
    is_circular: bool = False
    # The records that are known to hold the pattern.
    least_hits: int = 1


def align_all(bench: Bench, pairs: Iterable[tuple[bytes, bytes, int]]) -> float:
    """edlib's seconds for the pairs. Each must be as many edits apart as we say."""
    seconds = 0.0
    for first, second, edits in pairs:
        began = time.perf_counter()
        found = bench.edlib.align(first, second, mode="NW", task="path")
        seconds += time.perf_counter() - began
        check(found["editDistance"] == edits, f"{edits} edits, where edlib has {found}"[:200])
    return seconds


def command(bench: Bench, case: Case) -> Command:
    pattern = bench.file("pattern.fa", b"".join(data.numbered([case.pattern])))
    circular = "all" if case.is_circular else "none"
    options: Command = ["-j", 1, "-k", case.k, "--circular-text", circular, "--format", "hits"]
    # edlib compares equal letters.
    return [bench.slpcpm, "search", "--no-iupac", *options, pattern, bench.archive(case.text)]


def hit_pairs(case: Case, rows: str) -> list[tuple[bytes, bytes, int]]:
    """Each hit's rotation, its text and its edits."""
    hits = [line.split("\t") for line in rows.splitlines()[1:]]
    check(len(hits) >= case.least_hits, f"{case.name}: {len(hits)} hits")
    pairs = []
    for name, letters in data.read(case.text):
        for hit in (hit for hit in hits if hit[2] == name.split()[0]):
            start, end, edits, turn = map(int, hit[4:8])
            rotation = data.turned(case.pattern.upper(), turn)
            span = (letters[start:end] + letters[: max(0, end - len(letters))]).upper()
            pairs.append((data.on_strand(rotation, hit[3]), span, edits))
    return pairs


def measure(bench: Bench, case: Case) -> tuple[float, float]:
    """Our seconds and edlib's."""
    own = command(bench, case)
    pairs = hit_pairs(case, output(own))
    return race(own, rounds=3)[0], align_all(bench, pairs)


def real_cases(bench: Bench) -> Iterable[Case]:
    if (hbv := bench.work / "hbv.fa").exists():
        yield Case("hbv.fa's first genome in hbv.fa", data.first(hbv), hbv, 500, True, 1000)
    human, primates = bench.work / "mt_human_orang.fa", bench.work / "primates.fa"
    if human.exists() and primates.exists():
        name = "the human mitochondrion in primates.fa"
        yield Case(name, data.first(human), primates, 4500, True, 13)


def simulated_cases(bench: Bench) -> Iterable[Case]:
    rng = random.Random(10)
    ancestor = data.chromosome(bench.work)
    sim1g = data.sim1g(bench.work)
    for m, edits, k in (20_000, 100, 1000), (100_000, 500, 2000):
        pattern = data.edited(rng, ancestor[10**6 : 10**6 + m], edits)
        yield Case(f"{m // 1000} kb with {edits} edits in sim1g.fa", pattern, sim1g, k, False, 200)
    plasmid = ancestor[2 * 10**6 : 2 * 10**6 + 9000]
    reads = (data.edited(rng, data.turned(plasmid, rng.randrange(9000)), 600) for _ in range(40))
    text = bench.file("reads.fa", b"".join(data.numbered(reads)))
    yield Case("9 kb in 40 rotated reads with 600 edits", plasmid, text, 900, False, 40)
    for edits, k in (10_000, 12_000), (10, 20):
        name = f"a 5 Mb chromosome in a rotated copy with {edits:,} edits"
        yield Case(name, ancestor, data.chromosome_copy(bench.work, edits), k, True)


def table(bench: Bench) -> None:
    header("Search", "k", "Circular", "slpcpm", "edlib", "Over edlib's", "Memory")
    for case in [*real_cases(bench), *simulated_cases(bench)]:
        own, theirs = measure(bench, case)
        memory = f"{peak_memory(command(bench, case)):.0f} MiB"
        times = duration(own), duration(theirs), f"{own / theirs:.2f}"
        row(case.name, f"{case.k:,}", "yes" if case.is_circular else "no", *times, memory)


SHARES = [0, 1, 2, 5, 10, 15, 25]


def sweep_cases(bench: Bench) -> Iterable[Case]:
    """One chromosome holds each pattern, which has half as many edits as are allowed."""
    rng = random.Random(11)
    genome = data.chromosome(bench.work)
    text = data.made(bench.work / "chromosome.fa", lambda: data.numbered([genome]))
    for m in 200, 5000, 200_000:
        for k in (m * share // 100 for share in SHARES):
            pattern = data.edited(rng, data.turned(genome[10**6 : 10**6 + m], m // 3), k // 2)
            yield Case(f"m={m:,} in a chromosome", pattern, text, k)


def sweep(bench: Bench) -> None:
    header("Search", *(f"k = {share}%" for share in SHARES))
    for name, cases in itertools.groupby(sweep_cases(bench), lambda case: case.name):
        cells = []
        for case in cases:
            own = command(bench, case)
            began = time.perf_counter()
            rows = output(own)
            seconds = time.perf_counter() - began
            align_all(bench, hit_pairs(case, rows))
            cells.append(duration(seconds if seconds > 1 else race(own, rounds=3)[0]))
        row(name, *cells)


def growth_cases(bench: Bench) -> Iterable[Case]:
    """One locus of 400 kb that has nearly all the edits that are allowed."""
    rng = random.Random(12)
    genome = data.chromosome(bench.work)[10**6 : 1_600_000]
    text = bench.file("locus.fa", b"".join(data.numbered([genome])))
    for k in 1000, 2000, 4000, 8000, 16_000, 32_000:
        pattern = data.edited(rng, data.turned(genome[100_000:500_000], 1000), k * 9 // 10)
        yield Case("400 kb with 0.9 k edits", pattern, text, k)


def growth(bench: Bench) -> None:
    header("Search", "k", "--format hits")
    for case in growth_cases(bench):
        row(case.name, f"{case.k:,}", duration(measure(bench, case)[0]))


def repeat_cases(bench: Bench) -> Iterable[Case]:
    """Tandem arrays, where gates do not serve."""
    rng = random.Random(13)

    def telomere(m: int, n: int, flaws: int) -> tuple[bytes, Path]:
        array = data.mutate(rng, b"TTAGGG" * (n // 6), flaws)
        letters = data.random_bases(rng, 50_000) + array + data.random_bases(rng, 50_000)
        text = bench.file(f"telomere{n}.fa", b"".join(data.numbered([letters])))
        return (b"TTAGGG" * m)[:m], text

    cases = [
        (
            "5 kb of telomere in 20 kb with 20 mutations",
            *telomere(5000, 20_000, 20),
            [25, 100, 500],
        ),
        ("200 kb of it in 300 kb with 30", *telomere(200_000, 300_000, 30), [100, 300, 1000]),
    ]
    pattern, text = telomere(10_000, 50_000, 50)
    flawed = data.edited(rng, pattern, 3)
    cases.append(("10 kb of it with 3 flaws, in 50 kb with 50", flawed, text, [12, 200]))
    if (centromere := bench.work / "arabidopsis_cen1.fa").exists():
        unit = data.first(centromere)[1_500_000:1_501_780]
        cases.append(("1,780 bases of arabidopsis_cen1.fa in it", unit, centromere, [45, 90, 180]))
    return (Case(name, pattern, text, k) for name, pattern, text, limits in cases for k in limits)


def repeats(bench: Bench) -> None:
    header("Search", "k", "--count", "--format hits")
    for case in repeat_cases(bench):
        hits = command(bench, case)
        align_all(bench, hit_pairs(case, output(hits)))
        row(case.name, case.k, *map(duration, race([*hits, "--count"], hits, rounds=1)))
