"""Our own command for each kind of row in the other suites, to be run beside another build."""

import random
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from . import circles, data, edits, giants, many, real, search
from .bench import Bench, Command, output

# A row's name, and the arguments of slpcpm.
Case = tuple[str, Command]


def searching(bench: Bench, name: str, patterns: list[bytes], text: Path, options: str) -> Case:
    file = search.pattern_file(bench, patterns, f"case-{zlib.crc32(name.encode()):08x}.fa")
    return name, ["search", *options.split(), file, bench.archive(text)]


def few_edits(bench: Bench) -> Iterator[Case]:
    for text in data.sim1g(bench.work), data.bacteria(bench.work):
        genomes, rng = [data.chromosome(bench.work)], random.Random(1)
        for m, k in [*search.SHAPES, (20_000, 300)]:
            pattern = search.cut(rng, genomes, m, k)
            name = f"m={m}, k={k} in {text.name}"
            yield searching(bench, name, [pattern], text, f"--strand forward -k {k}")


def many_edits(bench: Bench) -> Iterator[Case]:
    for case in [*edits.real_cases(bench), *edits.simulated_cases(bench)]:
        options = (
            f"-k {case.k} --format hits --circular-text {'all' if case.is_circular else 'none'}"
        )
        yield searching(bench, case.name, [case.pattern], case.text, options)
        if case.text.name == "primates.fa":
            without_cigars = options.replace("hits", "bed")
            yield searching(bench, "primates.fa as BED", [case.pattern], case.text, without_cigars)
    for case in [*edits.sweep_cases(bench), *edits.growth_cases(bench), *edits.repeat_cases(bench)]:
        name = f"{case.name}, k={case.k}"
        yield searching(bench, name, [case.pattern], case.text, f"-k {case.k} --format hits")


def many_patterns(bench: Bench) -> Iterator[Case]:
    bacteria, sim1g = data.bacteria(bench.work), data.sim1g(bench.work)
    genomes, rng = search.genomes_of(bacteria), random.Random(20)
    genes = [search.cut(rng, genomes, rng.randint(400, 3000), 30) for _ in range(1000)]
    reads = [search.cut(rng, genomes, 150, 10) for _ in range(10_000)]
    guides = [search.cut(rng, genomes, 23, 3) for _ in range(100)]
    short = [search.cut(rng, genomes, 20, 3)]
    mixed = [search.cut(rng, genomes, 100 + 200 * (number % 2), 2) for number in range(2000)]
    for name, patterns, options in (
        ("1,000 genes", genes, "--linear -k 30"),
        ("10,000 reads", reads, "--linear -k 10"),
        ("100 guides", guides, "--linear -k 3"),
        ("one of 20", short, "--linear -k 3"),
        ("one of 20, all rotations", short, "-k 3"),
        ("one of 20, all rotations, k=5", short, "-k 5 --count"),
        ("2,000 patterns of 100 and 300", mixed, "--linear -k 2%"),
        ("a gene, Hamming", genes[:1], "--hamming -k 10%"),
        ("a gene, Hamming and linear", genes[:1], "--hamming --linear -k 30%"),
        ("a gene with 70 codes", [re.sub(b"(.{9}).", rb"\1N", genes[0][:700])], "--iupac --linear"),
        ("a gene with 3 codes", [genes[0][:300] + b"NRY" + genes[0][303:]], "--iupac -k 2%"),
    ):
        rows = "" if "--count" in options else " --format bed"
        yield searching(bench, name, patterns, bacteria, options + rows)
    own = many.genes(bench, [data.chromosome(bench.work)], 200)
    yield "200 genes in sim1g.fa", many.bed(bench, 30, own, sim1g)[1:]
    early = [search.cut(rng, [data.first(sim1g)[:50_000]], 100, 20)]
    yield searching(bench, "m=100, k=20 in sim1g.fa, --first", early, sim1g, "-k 20 --first")
    yield searching(bench, "m=100, k=20 in sim1g.fa, --count", early, sim1g, "-k 20 --count")
    region = output([bench.slpcpm, "extract", "-n", 0, bench.archive(sim1g), "sim199:1M-1.02M"])
    late = [region.split()[1].encode()]
    yield searching(bench, "a late start in sim1g.fa, --first", late, sim1g, "--linear --first")
    proteins = data.proteins(bench.work)
    yield searching(bench, "a protein", [data.first(proteins)], proteins, "-k 10%")
    if (viroids := bench.work / "viroiddb.fa").exists():
        circular: Command = ["search", "--circular-text", "all", "--count"]
        yield "viroiddb.fa in itself", [*circular, viroids, bench.archive(viroids)]
    if (centromere := bench.work / "arabidopsis_cen1.fa").exists():
        monomer = [data.first(centromere)[2_000_000:2_000_178]]
        for k in 18, 35:
            name = f"a monomer in {centromere.name}, k={k}"
            yield searching(bench, name, monomer, centromere, f"--strand forward -k {k}")


def whole_circles(bench: Bench) -> Iterator[Case]:
    for number, (name, reference, text) in enumerate(circles.comparisons(bench)):
        file = search.pattern_file(bench, [reference], f"case-reference{number}.fa")
        yield f"compare {name}", ["compare", file, text]
    if (hbv := bench.work / "hbv.fa").exists():
        other = search.pattern_file(bench, [data.chromosome(bench.work)[:3200]], "case-other.fa")
        yield "compare hbv.fa with an unrelated circle", ["compare", other, hbv]
    anchor = search.pattern_file(bench, [data.chromosome(bench.work)[:1400]], "case-anchor.fa")
    yield (
        "rotate bacteria.fa",
        ["rotate", "--allow-unmatched", "--anchor", anchor, data.bacteria(bench.work)],
    )
    if (viroids := bench.work / "viroiddb.fa").exists():
        for k in "5%", "15%":
            yield f"cluster viroiddb.fa, k={k}", ["cluster", "-k", k, viroids]
    yield "cluster 200,000 circles", ["cluster", circles.distinct_circles(bench.work, 200_000)]


def real_collection(bench: Bench) -> Iterator[Case]:
    if archive := real.collection(bench):
        (gene,) = real.one_each(bench, real.stretches(bench, archive, [1000]), "case-gene")
        for k in "10%", "15%":
            yield f"a gene in gonococci.slp, k={k}", real.search(bench, k, gene, archive, True)[1:]
        genes = search.pattern_file(bench, real.stretches(bench, archive, [1000] * 20), "genes.fa")
        yield "20 genes in gonococci.slp, k=5%", real.search(bench, "5%", genes, archive, True)[1:]
        yield "screen gonococci.slp for a gene", ["screen", gene, archive]
        for plasmid in bench.work / "cryptic.fa", bench.work / "conjugative.fa":
            command = real.search(bench, "2%", plasmid, archive, False)
            yield f"{plasmid.name} in gonococci.slp, k=2%", command[1:]
        (long,) = real.one_each(bench, real.stretches(bench, archive, [20_000]), "case-long")
        for k in "5%", "10%":
            yield f"20 kb in gonococci.slp, k={k}", real.search(bench, k, long, archive, False)[1:]
        short = search.pattern_file(
            bench, real.stretches(bench, archive, [100] * 20), "case-short.fa"
        )
        yield (
            "20 stretches of 100 in gonococci.slp, k=10",
            ["search", "-k", 10, "--linear", "--count", short, archive],
        )


def archives(bench: Bench) -> Iterator[Case]:
    texts = data.bacteria(bench.work), data.sim1g(bench.work), bench.work / "hbv.fa"
    for text in filter(Path.exists, texts):
        yield f"compress {text.name}", ["compress", text, "-o", "-"]
        yield f"decompress {text.name}", ["decompress", bench.archive(text)]
    words = giants.GRAMMARS / "fibonacci-60.slg", giants.GRAMMARS / "fibonacci-85.slg"
    yield "Fibonacci word 60 in word 85", giants.count(bench, 2, words)[1:]
    yield "a repeat of 10^7", giants.count(bench, 12, giants.repeat(bench, 10**4))[1:]
    flawed = giants.flawed(bench, '"GATTACAGG"', (4, 80), 10**15, 10)
    yield "a repeat of 10^15 with 80 flaws", giants.count(bench, 8, flawed)[1:]
    deciding = giants.locked(bench.slpcpm, 32, giants.absent(bench, 32), "--any")
    yield "deciding a giant with no occurrence", deciding[1:]


def every(bench: Bench) -> Iterator[Case]:
    """All on one thread."""
    for group in few_edits, many_edits, many_patterns, real_collection, whole_circles, archives:
        for name, arguments in group(bench):
            if re.search(bench.cases, name):
                yield name, arguments if "-j" in arguments else [*arguments, "-j", 1]
