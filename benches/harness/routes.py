"""The route that a search chooses, beside each route that it could be forced to take."""

import random
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from . import data
from .bench import Bench, Command, duration, header, processor_time, row

ROUTES = [
    "everything",
    "seeds",
    "dense-seeds",
    "bounds",
    "aligned-bounds",
    "pieces",
    "edited-pieces",
]
# Each shape is the length of a pattern, its edits, and the number of patterns.
TEXT_SHAPES = [
    *[(4, 0, 1), (7, 1, 1), (12, 2, 1), (30, 1, 1), (30, 6, 1), (200, 10, 1), (12, 1, 30)],
    *[(5, 0, 1), (9, 1, 1), (9, 2, 1), (16, 3, 1), (60, 8, 1)],
]
DNA_SHAPES = [
    *[(12, 0, 1), (20, 1, 1), (20, 3, 1), (100, 5, 1), (100, 12, 1), (100, 20, 1)],
    *[(1000, 30, 1), (1000, 100, 1), (1000, 180, 1), (10_000, 500, 1)],
    *[(23, 3, 10), (150, 10, 5), (1000, 30, 8), (300, 5, 100)],
    *[(171, 17, 1), (60, 6, 1), (250, 30, 1), (500, 70, 1), (4000, 80, 1)],
]
# A forced route is cut short at this many times the chosen one's time.
PATIENCE = 1.3
# A case that takes longer, in seconds, is not compared.
LONGEST = 3


def stretch(bench: Bench, archive: Path, rng: random.Random, length: int) -> bytes:
    """Letters from within one line of the archive's first few megabytes."""
    with subprocess.Popen([bench.slpcpm, "decompress", archive], stdout=subprocess.PIPE) as process:
        head = process.stdout.read(4 << 20) if process.stdout else b""
        process.kill()
    if head.startswith(b">"):
        lines = [letters for _, letters in data.parse(head.splitlines())]
    else:
        lines = [line.strip() for line in head.splitlines() if line.isascii() and b"\0" not in line]
    lines = [line for line in lines if len(line) >= length] or [b" ".join(lines)]
    line = rng.choice(lines)
    at = rng.randint(0, len(line) - length)
    return line[at : at + length]


def cases(bench: Bench) -> Iterator[tuple[str, Command]]:
    work = bench.work
    texts = [bench.archive(make(work)) for make in (data.history, data.source_code, data.proteins)]
    genomes = [bench.archive(make(work)) for make in (data.bacteria, data.sim1g)]
    yield "boundry in history.slp, k=1, linear", ["--linear", "-k", 1, "-p", "boundry", texts[0]]
    for archives, shapes in (
        ([*texts, work / "guide.slp"], TEXT_SHAPES),
        ([*genomes, work / "gonococci.slp"], DNA_SHAPES),
    ):
        for archive in filter(Path.exists, archives):
            for number, (m, k, count) in enumerate(shapes):
                for linear in ["--linear"], []:
                    name = f"{count} of {m} in {archive.name}, k={k}" + ", linear" * len(linear)
                    if re.search(bench.cases, name):
                        rng = random.Random(f"{number} {linear}")
                        patterns = [stretch(bench, archive, rng, m).decode() for _ in range(count)]
                        yield (
                            name,
                            [*linear, "-k", k, *(f"--pattern={p}" for p in patterns), archive],
                        )


def route_taken(command: Command, limit: float) -> str | None:
    words = [str(word) for word in ("timeout", limit, *command, "--stats")]
    stderr = subprocess.run(words, capture_output=True, text=True, check=False).stderr
    return found[1] if (found := re.search(r"^route: ([\w-]+)", stderr, re.M)) else None


def table(bench: Bench) -> None:
    header("Case", "Chosen", "Time", "Best forced", "Chosen over it")
    for name, arguments in cases(bench):
        command = [bench.slpcpm, "search", "--count", "--no-index", "-j", 1, *arguments]
        seconds, finished = processor_time(command, LONGEST)
        if not finished:
            row(name, "", f"over {LONGEST} s", "", "")
            continue
        limit = PATIENCE * seconds + 0.02
        runs = {route: [*command, "--route", route] for route in ROUTES}
        runs = {route: run for route, run in runs.items() if route_taken(run, limit) == route}
        chosen = route_taken(command, 100 * limit)
        if not runs.keys() - {chosen}:
            row(name, chosen, duration(processor_time(command)[0]), chosen, "1.00")
            continue
        rounds = [[processor_time(run)[0] for run in (command, *runs.values())] for _ in range(3)]
        unforced, *others = map(min, zip(*rounds, strict=True))
        seconds, best = min(zip(others, runs, strict=True))
        row(name, chosen, duration(unforced), best, f"{unforced / seconds:.2f}")
