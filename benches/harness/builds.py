"""Every case beside another build, and beside itself with each fast path switched off."""

import hashlib
import os
import re
import resource
import subprocess
from collections.abc import Mapping

from . import cases
from .bench import ROOT, Bench, Command, check, duration, header, row

# A case is repeated until it has run this long, or this often.
PATIENCE = 1.0
MOST_ROUNDS = 7
# A fast path's runs are cut short at this gain, and no further case is tried.
AMPLE_GAIN = 3

Run = tuple[Command, Mapping[str, str]]


def processor_time(run: Run, limit: float | None = None) -> tuple[float, bytes | None]:
    """With a digest of the output, unless the run was cut short."""
    command, variables = run
    words = [str(word) for word in (*["timeout", limit] * bool(limit), *command)]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    digest = hashlib.sha1()
    with subprocess.Popen(
        words, env={**os.environ, **variables}, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        while process.stdout and (block := process.stdout.read(1 << 16)):
            digest.update(block)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    check(process.returncode in (0, 124), f"{words} failed")
    return seconds, None if process.returncode else digest.digest()


def in_turns(*runs: Run, limit: float | None = None) -> list[float]:
    """The least processor time of each, which a busy neighbour disturbs least."""
    rounds: list[list[float]] = []
    while len(rounds) < MOST_ROUNDS and sum(times[0] for times in rounds) < PATIENCE:
        results = [processor_time(run, limit) for run in runs]
        check(len({digest for _, digest in results if digest}) <= 1, f"{runs} differ")
        rounds.append([seconds for seconds, _ in results])
    return [min(column) for column in zip(*rounds, strict=True)]


def baseline(bench: Bench) -> None:
    if bench.baseline is None:
        return print("Give --baseline, the binary to compare with.")
    header("Case", "Baseline", "slpcpm", "Ratio")
    for name, arguments in cases.every(bench):
        binaries = bench.baseline, bench.slpcpm
        theirs, own = in_turns(*(([binary, *arguments], {}) for binary in binaries))
        row(name, duration(theirs), duration(own), f"{own / theirs:.2f}")


def fast_paths(bench: Bench) -> None:
    """For each, the case that it helps most. The quickest cases are tried first."""
    commands = {name: [bench.slpcpm, *arguments] for name, arguments in cases.every(bench)}
    seconds = {name: processor_time((command, {}))[0] for name, command in commands.items()}
    paths = re.findall(r'^ +[A-Z]\w+ = "(.+)",', (ROOT / "src/tuning.rs").read_text(), re.M)
    header("Fast path", "Case", "Times slower without it")
    # Two are what is left when all else is off, and the suite `repeated` measures the index.
    for path in (path for path in paths if path not in ("everything", "scan", "index")):
        best = 0.0, ""
        for name in sorted(commands, key=seconds.__getitem__):
            runs = (commands[name], {}), (commands[name], {"SLPCPM_WITHOUT": path})
            limit = 1.3 * AMPLE_GAIN * seconds[name] + 0.05
            if processor_time(runs[1], limit)[0] > 1.15 * seconds[name]:
                on, off = in_turns(*runs, limit=limit)
                best = max(best, (off / on, name))
            if best[0] >= AMPLE_GAIN:
                break
        row(path, best[1], f"over {AMPLE_GAIN}" if best[0] >= AMPLE_GAIN else f"{best[0]:.2f}")
