"""Archives that grow, and a collection too large to write down."""

import itertools
import random
import shutil
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from . import data
from .bench import (
    ROOT,
    Bench,
    Command,
    check,
    cost,
    duration,
    header,
    output,
    peak_memory,
    race,
    row,
    run,
)
from .search import cut, pattern_file


def appends(bench: Bench) -> None:
    sim1g = data.sim1g(bench.work)
    compress: Command = [bench.slpcpm, "compress", "-j", 1]
    grown, copy = bench.work / "grown.slp", bench.work / "copy.slp"
    genomes = (letters for _, letters in data.read(sim1g))
    parts = []
    for number in range(20):
        ten = b"".join(data.numbered(itertools.islice(genomes, 10)))
        parts.append(bench.file(f"part{number}.fa", ten))
    run([*compress, parts[0], "-o", grown, "--force"])
    for part in parts[1:]:
        run([*compress, part, "-o", grown, "--append"])
    output([bench.slpcpm, "verify", grown])

    new = pattern_file(bench, [data.mutate(random.Random(1), data.first(sim1g), 500)], "new.fa")
    times = []
    for _ in range(5):
        shutil.copy(bench.archive(sim1g), copy)
        times.append(
            race([*compress, new, "-o", copy, "--append"], [*compress, sim1g, "-o", "-"], rounds=1)
        )
    one, whole = map(statistics.median, zip(*times, strict=True))
    sizes = grown.stat().st_size / bench.archive(sim1g).stat().st_size
    header("sim1g.fa", "Compress", "Append one more", "Share", "Size when built in 20 parts")
    row("", duration(whole), duration(one), f"{one / whole:.0%}", f"{sizes:.2f} x")


def repeated(bench: Bench) -> None:
    archive = bench.archive(data.sim1g(bench.work))
    cargo: Command = [
        "cargo",
        "bench",
        "-q",
        "--manifest-path",
        ROOT / "Cargo.toml",
        "--bench",
        "repeated",
    ]
    words = output(["env", "RAYON_NUM_THREADS=1", *cargo, "--", archive]).split()
    header(*words[::2])
    row(*(duration(float(seconds)) for seconds in words[1::2]))


def descendants(rng: random.Random, ancestor: bytes, count: int) -> Iterator[bytes]:
    """The tips of a random tree with 500 mutations on each branch, one at a time."""
    if count == 1:
        yield ancestor
        return
    first = rng.randint(1, count - 1)
    for share in first, count - first:
        yield from descendants(rng, data.mutate(rng, ancestor, 500), share)


def indexed(bench: Bench, archive: Path, search: Command) -> None:
    """The same questions with an index file, and an absent pattern in a tenth as many genomes."""
    slpcpm: Command = [bench.slpcpm, "-j", 1]
    index = archive.with_name(archive.name + ".idx")
    seconds, memory = cost([*slpcpm, "index", archive])
    size = index.stat().st_size / archive.stat().st_size
    row(f"index, {size:.1f} times the archive", duration(seconds), f"{memory:.0f} MiB")
    header("With the index", "Time", "Memory", "Times faster")
    extract: Command = [*slpcpm, "extract", archive, "sim2000:100001-100100"]
    for name, command in ("extract 100 bases", extract), ("search", search):
        check(output(command) == output([*command, "--no-index"]), f"the index changes {name}")
        own, without = race(command, [*command, "--no-index"])
        row(name, duration(own), f"{peak_memory(command):.0f} MiB", f"{without / own:.0f}")

    rng, tenth = random.Random(400), bench.work / "hundreds.slp"
    genomes = data.numbered(descendants(rng, data.chromosome(bench.work), 400))
    compress = [str(word) for word in (*slpcpm, "compress", "-", "-o", tenth, "--force")]
    subprocess.run(compress, input=b"".join(genomes), check=True)
    run([*slpcpm, "index", tenth])
    absent = pattern_file(bench, [data.random_bases(rng, 1000)], "absent.fa")
    times = race(*([*slpcpm, "search", "-k", 10, absent, text] for text in (tenth, archive)))
    header("An absent pattern", "In 400 genomes", "In 4,000")
    row("", *map(duration, times))
    index.unlink()


def thousands(bench: Bench) -> None:
    """4,000 simulated genomes, piped in."""
    ancestor, rng = data.chromosome(bench.work), random.Random(4000)
    archive, copy = bench.work / "thousands.slp", bench.work / "copy.slp"
    # A child starts with its parent's peak memory, so a small one in between measures it.
    launch = "import os,sys;u=os.wait4(os.posix_spawn(sys.argv[1],sys.argv[1:],{}),0)[2];"
    launch += "print(u.ru_utime+u.ru_stime,u.ru_maxrss)"
    words = [str(bench.slpcpm), "compress", "-j", "1", "-", "-o", str(archive), "--force"]
    with subprocess.Popen(
        [sys.executable, "-S", "-c", launch, *words], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        assert child.stdin and child.stdout
        child.stdin.writelines(data.numbered(descendants(rng, ancestor, 4000)))
        child.stdin.close()
        seconds, memory = map(float, child.stdout.read().split())
    header(f"4,000 genomes, in {archive.stat().st_size / 1e6:.0f} MB", "Time", "Memory")
    row(
        "compress (CPU time, since it waits for the simulation)",
        duration(seconds),
        f"{memory / 1024:.0f} MiB",
    )

    slpcpm: Command = [bench.slpcpm, "-j", 1]
    pattern = pattern_file(bench, [cut(rng, [ancestor], 1000, 10)])
    search = [*slpcpm, "search", "-k", 10, pattern, archive, "--format", "bed"]
    check(len(output(search).splitlines()) > 2000, "most genomes lack the pattern")
    for name, command in (
        ("open (`info`)", [*slpcpm, "info", archive]),
        ("extract one genome", [*slpcpm, "extract", archive, "sim2000"]),
        ("search, m=1000, k=10, as BED", search),
    ):
        row(name, duration(race(command, rounds=3)[0]), f"{peak_memory(command):.0f} MiB")
    indexed(bench, archive, search)
    header("", "Time", "Memory")
    new = pattern_file(bench, [data.mutate(rng, ancestor, 500)], "new.fa")
    shutil.copy(archive, copy)
    seconds, memory = cost([*slpcpm, "compress", new, "-o", copy, "--append"])
    row("append one genome", duration(seconds), f"{memory:.0f} MiB")
