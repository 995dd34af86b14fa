"""The size of text, and the time and memory of writing it, beside tar piped to zstd and xz."""

import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

from . import data
from .bench import Bench, Command, cost, duration, header, race, row, run
from .storage import size
from .text import commit_trees, python_tree


def shell(line: str, *paths: Path) -> Command:
    return ["sh", "-c", line.format(*map(shlex.quote, map(str, paths)))]


def trees(bench: Bench) -> Iterator[Path]:
    work = bench.work
    if (work / "guide.slp").exists() and not (work / "guide").exists():
        run([bench.slpcpm, "decompress", work / "guide.slp", "-C", work / "guide"])
    days = work / "simulated"
    days.mkdir(exist_ok=True)
    data.logs(days, 20)
    every = work / "guide", commit_trees(work), python_tree(work), work / "loghub", days
    return filter(Path.exists, every)


def sizes(bench: Bench) -> None:
    ours, zst = bench.work / "text.slp", bench.work / "text.zst"
    columns = "`zstd -3 --long`", "`xz -9`", "Level 19", "Time over zstd's", "Gain from 2 threads"
    header("Tree", "slpcpm", *columns)
    for tree in trees(bench):
        tar = "tar --sort=name -C {} -c {} | "
        names = tree.parent, Path(tree.name)
        compress: Command = [bench.slpcpm, "compress", "--force", tree, "-o", ours]
        peer = shell(tar + "zstd -3 --long --single-thread > {}", *names, zst)
        one, two, theirs = race([*compress, "-j1"], [*compress, "-j2"], peer, rounds=3)
        by_default = size(ours)
        if not (xz := tree.with_suffix(".tar.xz")).exists():
            run(shell(tar + "xz -9 -T1 > {}", *names, xz))
        run([*compress, "--level", 19])
        ratios = f"{one / theirs:.1f}", f"{one / two:.1f}"
        row(tree.name, by_default, size(zst), size(xz), size(ours), *ratios)


def large(bench: Bench) -> None:
    """Simulated logs: time is to grow with their size, and memory is not."""
    archive = bench.work / "logs.slp"
    steps = {
        "`compress`, from a pipe": "cat {1} | {0} -j1 compress - --force -o {2}",
        "`grep`": "{0} -j1 grep -c ERROR {2}",
        "`grep`, from a pipe": "cat {2} | {0} -j1 grep -c ERROR",
        "`decompress`": "{0} -j1 decompress {2}",
        "`verify`": "{0} -j1 verify {2}",
    }
    columns = [
        [cost(shell(step, bench.slpcpm, logs, archive)) for step in steps.values()]
        for logs in (data.logs(bench.work, megabytes) for megabytes in (200, 2000))
    ]
    header("Step", "200 MB", "2 GB")
    for step, *cells in zip(steps, *columns, strict=True):
        row(step, *(f"{duration(seconds)}, {memory:.0f} MiB" for seconds, memory in cells))


def days(bench: Bench) -> None:
    """One more day beside the same day alone, and one small file out of many."""
    slpcpm: Command = [bench.slpcpm, "-j1"]
    old, grown = bench.work / "days.slp", bench.work / "grown.slp"
    note = bench.file("note.txt", b"a small file\n")
    day = bench.file("day.txt", data.log_day(10))
    run([*slpcpm, "compress", "--force", data.logs(bench.work, 200), note, "-o", old])
    times = []
    for _ in range(3):
        shutil.copy(old, grown)
        append: Command = [*slpcpm, "compress", day, "-o", grown, "--append"]
        times.append(race(append, [*slpcpm, "compress", day, "--force"], rounds=1))
    appending, alone = (sorted(column)[1] for column in zip(*times, strict=True))
    (small,) = race([*slpcpm, "decompress", old, "--sample", note.name])
    run([*slpcpm, "index", old])
    index = old.with_name(old.name + ".idx")
    header("Appending a day to ten", "Over compressing it alone", "A small file", "Index")
    row(duration(appending), f"{appending / alone:.1f}", duration(small), size(index))
    index.unlink()
