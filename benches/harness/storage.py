"""Archive sizes, and the time and memory of writing and reading them, beside zstd and xz."""

import filecmp
from pathlib import Path

from . import data
from .bench import Bench, Command, check, cost, duration, header, peak_memory, race, row, run


def size(path: Path) -> str:
    count = path.stat().st_size
    return f"{count / 1e3:.0f} kB" if count < 1e6 else f"{count / 1e6:.2f} MB"


def compress(bench: Bench, text: Path, threads: int = 1) -> Command:
    archive = bench.work / f"threads{threads}.slp"
    return [bench.slpcpm, "compress", "-j", threads, "--force", text, "-o", archive]


def measure(bench: Bench, text: Path) -> list[str]:
    """Prints the row on compression, and returns the one on decompression."""
    one, two, zst = (bench.work / name for name in ("threads1.slp", "threads2.slp", "peer.zst"))
    large = text.stat().st_size > 10**8
    zstd: Command = ["zstd", "-3", "--long=31", "--single-thread", "-f", text, "-o", zst]
    own, parallel, theirs = race(compress(bench, text), compress(bench, text, 2), zstd, rounds=3)
    check(filecmp.cmp(one, two, shallow=False), "the archive depends on the threads")
    run([bench.slpcpm, "decompress", "--force", one, "-o", bench.work / "restored"])
    check(filecmp.cmp(text, bench.work / "restored", shallow=False), f"{text} does not come back")
    xz = text.with_name(text.name + ".xz")
    if not large and not xz.exists():
        run(["xz", "-9", "--keep", text])
    sizes = size(text), size(one), size(zst), "" if large else size(xz)
    times = duration(own), f"{own / theirs:.2f}", f"{own / parallel:.2f}"
    row(text.name, *sizes, *times, f"{peak_memory(compress(bench, text)):.0f} MiB")

    ours: list[Command] = [[bench.slpcpm, "decompress", "-j", threads, one] for threads in (1, 2)]
    own, parallel, theirs = race(*ours, ["zstd", "-dc", "--long=31", zst])
    return [text.name, duration(own), f"{own / theirs:.2f}", f"{own / parallel:.2f}"]


def sizes(bench: Bench) -> None:
    work = bench.work
    supplied = (work / name for name in ("sars2.fa", "hbv.fa", "arabidopsis_cen1.fa"))
    texts = [data.bacteria(work), data.sim1g(work), *filter(Path.exists, supplied)]
    texts += [
        data.random_genome(work, 10**9),
        data.source_code(work),
        data.proteins(work),
        data.versions(work),
    ]
    header(
        "Input",
        "Size",
        "slpcpm",
        "zstd",
        "xz -9",
        "Time",
        "Over zstd's",
        "Gain from 2 threads",
        "Memory",
    )
    reading = [measure(bench, text) for text in texts]
    header("Input", "Decompression", "Over zstd's", "Gain from 2 threads")
    for cells in reading:
        row(*cells)


def genomes(bench: Bench) -> None:
    """Real collections from their files, and hard inputs, beside the baseline if there is one."""
    work = bench.work
    for name in "gonococci", "pneumococci":
        if (work / f"{name}.slp").exists() and not (work / name).exists():
            run([bench.slpcpm, "decompress", work / f"{name}.slp", "-C", work / name])
    supplied = (work / name for name in ("gonococci", "pneumococci", "arabidopsis_cen1.fa"))
    texts = [*filter(Path.exists, supplied), data.bacteria(work), data.sim1g(work)]
    texts += [data.short_records(work, 10**6), data.gapped(work), data.random_genome(work, 10**9)]
    header("Input", "Archive", "Time", "Memory", "Time over the baseline's", "Memory over that")
    for text in texts:
        ours = compress(bench, text)
        seconds, memory = cost(ours)
        cells = [size(work / "threads1.slp"), duration(seconds), f"{memory:.0f} MiB"]
        if bench.baseline:
            theirs: Command = [bench.baseline, *ours[1:]]
            own, peer = race(ours, theirs, rounds=1 if seconds > 2 else 3)
            cells += [f"{own / peer:.2f}", f"{memory / peak_memory(theirs):.2f}"]
        row(text.name, *cells)


def growth(bench: Bench) -> None:
    work = bench.work
    header("Input", "Archive", "Time", "Memory")
    for text in (data.short_records(work, count) for count in (10**5, 10**6)):
        command = compress(bench, text)
        seconds = run(command)
        row(
            text.name,
            size(work / "threads1.slp"),
            duration(seconds),
            f"{peak_memory(command):.0f} MiB",
        )

    header("Input", "Growth at 60 columns", "At 80")
    for text in filter(Path.exists, [data.bacteria(work), data.sim1g(work), work / "sars2.fa"]):
        archives = []
        for width in 0, 60, 80:
            with (wrapped := work / "wrapped.fa").open("wb") as file:
                file.writelines(data.fasta(data.read(text), width))
            run(compress(bench, wrapped))
            archives.append((work / "threads1.slp").stat().st_size)
        row(text.name, *(f"{archive / archives[0] - 1:.2%}" for archive in archives[1:]))
