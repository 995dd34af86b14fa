"""Whole circles, beside edlib, cd-hit-est and seqkit."""

import random
from collections.abc import Iterator
from pathlib import Path

from . import data
from .bench import Bench, Command, check, cost, duration, header, output, peak_memory, race, row
from .edits import align_all


def table(command: Command) -> list[list[str]]:
    return [line.split("\t") for line in output(command).splitlines()[1:]]


def comparisons(bench: Bench) -> Iterator[tuple[str, bytes, Path]]:
    if (hbv := bench.work / "hbv.fa").exists():
        yield "hbv.fa with its first genome", data.first(hbv), hbv
    human, primates = bench.work / "mt_human_orang.fa", bench.work / "primates.fa"
    if human.exists() and primates.exists():
        yield "primates.fa with the human mitochondrion", data.first(human), primates
    if (plasmids := bench.work / "plasmids_100k.fa").exists():
        yield "plasmids_100k.fa with its first plasmid", data.first(plasmids), plasmids
    copy = data.chromosome_copy(bench.work, 10_000)
    yield "a 5 Mb chromosome with 10,000 edits", data.chromosome(bench.work), copy


def compare(bench: Bench) -> None:
    header("compare", "slpcpm", "edlib", "Over edlib's", "Memory")
    for name, reference, text in comparisons(bench):
        file = bench.file("reference.fa", b"".join(data.numbered([reference])))
        command: Command = [bench.slpcpm, "compare", "--no-iupac", "-j", 1, file, text]
        pairs = []
        for (_, letters), cells in zip(data.read(text), table(command), strict=True):
            if cells[8] != ".":
                turned = data.turned(data.on_strand(letters.upper(), cells[6]), int(cells[7]))
                pairs.append((turned, reference.upper() * int(cells[5]), int(cells[8])))
        own, theirs = race(command, rounds=3)[0], align_all(bench, pairs)
        memory = f"{peak_memory(command):.0f} MiB"
        row(name, duration(own), duration(theirs), f"{own / theirs:.2f}", memory)

    bacteria = data.bacteria(bench.work)
    gene = data.chromosome(bench.work)[10**6 : 10**6 + 1400]
    anchor = bench.file("anchor.fa", b"".join(data.numbered([gene])))
    rotate: Command = [
        bench.slpcpm,
        "rotate",
        "--allow-unmatched",
        "-j",
        1,
        "--anchor",
        anchor,
        bacteria,
    ]
    check(gene[:60].decode() in output(rotate).splitlines(), "no record begins with the anchor")
    own, theirs = race(rotate, [bench.slpcpm, "compress", "-j", 1, bacteria, "-o", "-"], rounds=3)
    header("bacteria.fa", "rotate --anchor, 1.4 kb", "compress", "Ratio")
    row("", duration(own), duration(theirs), f"{own / theirs:.2f}")


def distinct_circles(work: Path, count: int) -> Path:
    """Simulated, of 200 to 400 bases. Every tenth is an earlier one, turned."""

    def circles() -> Iterator[bytes]:
        rng, earlier = random.Random(count), b""
        for number in range(count):
            if number % 10 == 9:
                yield data.on_strand(data.turned(earlier, 77), rng.choice("+-"))
            else:
                yield (earlier := data.random_bases(rng, rng.randint(200, 400)))

    return data.made(work / f"circles{count}.fa", lambda: data.numbered(circles()))


def ten_times(viroids: Path) -> Path:
    """Each viroid, and nine simulated descendants with 3 mutations each."""

    def descendants() -> Iterator[bytes]:
        rng = random.Random(10)
        for _, letters in data.read(viroids):
            yield letters
            yield from (data.mutate(rng, letters.upper(), 3) for _ in range(9))

    return data.made(viroids.with_name("viroids-x10.fa"), lambda: data.numbered(descendants()))


def cluster(bench: Bench) -> None:
    header("cluster", "Representatives", "slpcpm", "Memory", "Peer", "Its time", "Its memory")

    def compared(name: str, text: Path, k: str, peer: Command) -> int:
        rows = bench.work / "clusters.tsv"
        costs = cost([bench.slpcpm, "cluster", "-j", 1, "-k", k, text], rows), cost(peer)
        count = int(output(["awk", "$2 == $5 { count++ } END { print count }", rows]))
        ours, theirs = ((duration(seconds), f"{memory:.0f} MiB") for seconds, memory in costs)
        row(name, f"{count:,}", *ours, peer[0], *theirs)
        return count

    if (viroids := bench.work / "viroiddb.fa").exists():
        for text in viroids, ten_times(viroids):
            options: Command = ["-c", "0.95", "-n", 10, "-g", 1, "-T", 1, "-M", 0]
            peer: Command = ["cd-hit-est", *options, "-i", text, "-o", bench.work / "cd-hit.fa"]
            compared(f"{text.name}, k=5%", text, "5%", peer)
    for count in 10**6, 10**7:
        text = distinct_circles(bench.work, count)
        kept = compared(
            f"{count:,} circles, k=0", text, "0", ["seqkit", "rmdup", "-j", 1, "-s", text]
        )
        check(kept == count * 9 // 10, f"{kept} distinct circles of {count}")
