"""`diff` beside minimap2, and `trim` beside `compress`."""

import random
from collections.abc import Iterator
from pathlib import Path

from . import data
from .bench import Bench, Command, check, cost, duration, header, output, peak_memory, race, row

# Two chromosomes of each species, by their accessions.
SPECIES = {
    "E. coli": ("K-12-MG1655", "NC_017625"),
    "H. pylori": ("NC_011333", "NC_017063"),
    "K. pneumoniae": ("AP006725", "CP003200"),
}


def one(bench: Bench, name: str, letters: bytes) -> Path:
    return bench.file(name, b"".join(data.numbered([letters])))


def pairs(bench: Bench) -> Iterator[tuple[str, bytes, Path]]:
    for name in "plasmids_100k.fa", "primates.fa", "hbv.fa":
        if (text := bench.work / name).exists():
            yield f"{name} with its first record", data.first(text), text
    records = list(data.read(data.bacteria(bench.work)))
    for species, accessions in SPECIES.items():
        first, second = (next(s for h, s in records if own in h) for own in accessions)
        yield f"two chromosomes of {species}", first, one(bench, "record.fa", second)
    if (centromere := bench.work / "arabidopsis_cen1.fa").exists():
        letters = data.first(centromere)
        copy = one(bench, "record.fa", data.mutate(random.Random(1), letters, 4000))
        yield f"{centromere.name} with 4,000 simulated mutations", letters, copy


def matches(command: Command) -> int:
    return sum(int(line.split("\t")[9]) for line in output(command).splitlines())


def diff(bench: Bench) -> None:
    header("diff", "slpcpm", "Memory", "minimap2", "Its time over ours", "Our matches over its")
    for name, reference, text in pairs(bench):
        files = one(bench, "reference.fa", reference), text
        own: Command = [bench.slpcpm, "diff", "-j", 1, *files]
        peer: Command = ["minimap2", "-t1", "-cx", "asm20", "--secondary=no", *files]
        cells = ["", "", ""]
        # On a centromere it takes minutes.
        seconds, *theirs = race(own, *[peer] * ("cen1" not in name), rounds=3)
        if theirs:
            share = matches([*own, "--format", "paf"]) / matches(peer)
            cells = [duration(theirs[0]), f"{theirs[0] / seconds:.1f}", f"{share:.2f}"]
        row(name, duration(seconds), f"{peak_memory(own):.0f} MiB", *cells)


def plate(bench: Bench) -> None:
    """96 simulated clones, of which some have substitutions or a long gap, against many designs."""
    rng = random.Random(1)

    def dna(length: int) -> bytes:
        return bytes(rng.choices(b"ACGT", k=length))

    def clone(design: bytes, number: int) -> bytes:
        at = rng.randrange(len(design) - 500)
        gaps = {5: design[:at] + design[at + 300 :], 6: design[:at] + dna(1200) + design[at:]}
        return gaps.get(number % 16) or data.edited(rng, design, number % 3)

    backbone = dna(5000)
    header("Designs", "slpcpm", "Memory", "The baseline's time over ours")
    for name, designs in (
        ("1,000 inserts in one backbone", [backbone + dna(1000) for _ in range(1000)]),
        ("1,000 guides of 20 in it", [backbone + dna(20) for _ in range(1000)]),
        ("10,000 unrelated ones", [dna(rng.randint(3000, 7000)) for _ in range(10_000)]),
    ):
        clones = [clone(design, number) for number, design in enumerate(rng.sample(designs, 96))]
        files = [
            bench.file(file, b"".join(data.numbered(letters)))
            for file, letters in (("designs.fa", designs), ("clones.fa", clones))
        ]
        builds = [bench.slpcpm, *filter(None, [bench.baseline])]
        (seconds, memory), *old = (cost([build, "diff", "-j", 1, *files]) for build in builds)
        row(
            name,
            duration(seconds),
            f"{memory:.0f} MiB",
            *(f"{own / seconds:.0f}" for own, _ in old),
        )


def trim(bench: Bench) -> None:
    rng, chromosome = random.Random(1), data.chromosome(bench.work)
    noisy = chromosome + data.edited(rng, chromosome[:50_000], 1000)
    repeat = b"TTAGGG" * 850_000
    header("trim", "k", "slpcpm", "compress", "Ratio")
    for name, letters, k, kept in (
        ("a 5 Mb chromosome with 127 bases again", chromosome + chromosome[:127], 5, chromosome),
        ("the same with 50 kb again, and 2% edits", noisy, 5, chromosome),
        ("the same", noisy, 10, chromosome),
        ("5 Mb of TTAGGG", repeat, 5, repeat),
        ("the same with 100 edits", (flawed := data.edited(rng, repeat, 100)), 5, flawed),
    ):
        file = one(bench, "record.fa", letters)
        own: Command = [bench.slpcpm, "trim", "-j", 1, "-k", f"{k}%", file]
        check(abs(len("".join(output(own).split()[1:])) - len(kept)) < 3, name)
        seconds, theirs = race(own, [bench.slpcpm, "compress", "-j", 1, file, "-o", "-"], rounds=3)
        row(name, f"{k}%", duration(seconds), duration(theirs), f"{seconds / theirs:.1f}")
