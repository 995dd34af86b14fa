"""Every case beside another build, and beside itself with each fast path switched off."""

import hashlib
import os
import resource
import subprocess
from collections.abc import Mapping
from pathlib import Path

from . import cases
from .bench import Bench, Command, check, duration, header, output, row

# A case is repeated until it has run this long, or this often.
PATIENCE = 1.0
MOST_ROUNDS = 7
# A fast path's runs are cut short at this gain, and no further case is tried.
AMPLE_GAIN = 4

Run = tuple[Command, Mapping[str, str]]


def processor_time(run: Run, limit: float | None = None) -> float:
    command, variables = run
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    quiet = subprocess.DEVNULL
    words, environment = [str(word) for word in command], {**os.environ, **variables}
    try:
        subprocess.run(
            words, env=environment, stdout=quiet, stderr=quiet, timeout=limit, check=True
        )
    except subprocess.TimeoutExpired as expired:
        return expired.timeout
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def in_turns(*runs: Run, limit: float | None = None) -> list[float]:
    """The least processor time of each, which a busy neighbour disturbs least."""
    rounds: list[list[float]] = []
    while len(rounds) < MOST_ROUNDS and sum(times[0] for times in rounds) < PATIENCE:
        rounds.append([processor_time(run, limit) for run in runs])
    return [min(column) for column in zip(*rounds, strict=True)]


def digest(binary: Path, arguments: Command) -> bytes:
    words = [str(word) for word in (binary, *arguments)]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        return hashlib.file_digest(process.stdout, "sha1").digest()  # type: ignore[arg-type]


def baseline(bench: Bench) -> None:
    if bench.baseline is None:
        return print("Give --baseline, the binary to compare with.")
    header("Case", "Baseline", "slpcpm", "Ratio")
    for name, arguments in cases.every(bench):
        binaries = bench.baseline, bench.slpcpm
        check(len({digest(binary, arguments) for binary in binaries}) == 1, f"{name} differs")
        theirs, own = in_turns(*(([binary, *arguments], {}) for binary in binaries))
        row(name, duration(theirs), duration(own), f"{own / theirs:.2f}")


def fast_paths(bench: Bench) -> None:
    """For each, the case that it helps most. The quickest cases are tried first."""
    commands = {name: [bench.slpcpm, *arguments] for name, arguments in cases.every(bench)}
    seconds = {name: processor_time((command, {})) for name, command in commands.items()}
    header("Fast path", "Case", "Times slower without it")
    for path in output([bench.slpcpm, "fast-paths"]).split():
        best = 0.0, ""
        for name in sorted(commands, key=seconds.__getitem__):
            runs = (commands[name], {}), (commands[name], {"SLPCPM_WITHOUT": path})
            limit = 1.2 * AMPLE_GAIN * seconds[name] + 0.05
            if processor_time(runs[1], limit) > 1.2 * seconds[name]:
                on, off = in_turns(*runs, limit=limit)
                best = max(best, (off / on, name))
            if best[0] >= AMPLE_GAIN:
                break
        row(path, best[1], f"over {AMPLE_GAIN}" if best[0] >= AMPLE_GAIN else f"{best[0]:.2f}")
