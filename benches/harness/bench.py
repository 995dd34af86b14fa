"""Runs and times processes."""

import hashlib
import importlib
import math
import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from types import ModuleType

ROOT = Path(__file__).resolve().parents[2]

Command = Sequence[str | int | Path]


def output(command: Command) -> str:
    words = [str(word) for word in command]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def run(command: Command) -> float:
    """The seconds of one run, with its output thrown away."""
    words = [str(word) for word in command]
    began = time.perf_counter()
    subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def cost(command: Command, out: str | Path = os.devnull) -> tuple[float, float]:
    """The seconds and peak MiB of one run.

    A child starts with its parent's peak, so a small new parent measures it.
    """
    launch = """import os, sys, time
out = os.POSIX_SPAWN_OPEN, 1, sys.argv[1], os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666
began = time.perf_counter()
child = os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ, file_actions=[out])
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - began, usage.ru_maxrss / 1024)
sys.exit(status != 0)"""
    seconds, memory = output([sys.executable, "-S", "-c", launch, out, *command]).split()
    return float(seconds), float(memory)


def processor_time(command: Command, limit: float | None = None) -> tuple[float, bytes | None]:
    """The command's processor seconds, and a digest of its output unless it was cut short."""
    words = [str(word) for word in (*["timeout", limit] * bool(limit), *command)]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    digest = hashlib.sha1()
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        while process.stdout and (block := process.stdout.read(1 << 16)):
            digest.update(block)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    has_decided = process.returncode == 1 and "--any" in words
    check(process.returncode in (0, 124) or has_decided, f"{words} failed")
    return seconds, None if process.returncode == 124 else digest.digest()


def peak_memory(command: Command) -> float:
    return cost(command)[1]


def race(*commands: Command, rounds: int = 5) -> list[float]:
    """Median seconds. The commands take turns, so that noise falls on all alike."""
    times = [[run(command) for command in commands] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def fastest(*modes: Command) -> Command:
    """The quickest of a peer's modes, of those that take the input."""

    def seconds(mode: Command) -> float:
        try:
            return run(mode)
        except subprocess.CalledProcessError:
            return math.inf

    return min(modes, key=seconds)


def header(*cells: str) -> None:
    print(f"\n| {' | '.join(cells)} |\n|{'---|' * len(cells)}", flush=True)


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.{int(seconds < 0.01)}f} ms" if seconds < 1 else f"{seconds:.1f} s"


def check(condition: bool, what: str) -> None:
    if not condition:
        sys.exit(f"wrong answer: {what}")


class Bench:
    def __init__(self, work: Path, binary: Path | None, baseline: Path | None, cases: str) -> None:
        work.mkdir(parents=True, exist_ok=True)
        self.work = work
        if binary is None:
            target = work / "build"
            build = ["cargo", "build", "--release", "--locked", "--target-dir", str(target)]
            subprocess.run(build, cwd=ROOT, check=True)
            binary = target / "release" / "slpcpm"
        self.slpcpm = binary.resolve()
        self.baseline = baseline and baseline.resolve()
        self.cases = cases
        self.archives: dict[Path, Path] = {}

    @cached_property
    def sassy(self) -> Path:
        binary = self.work / "peer" / "bin" / "sassy"
        if not binary.exists():
            install = ["cargo", "install", "sassy", "--version", "0.3.0", "--locked", "--root"]
            native = os.environ | {"RUSTFLAGS": "-C target-cpu=native"}
            subprocess.run([*install, self.work / "peer"], env=native, check=True)
        return binary

    @cached_property
    def edlib(self) -> ModuleType:
        folder = self.work / "peer" / "python"
        if not list(folder.glob("edlib*")):
            output([sys.executable, "-m", "pip", "install", "--target", folder, "edlib"])
        sys.path.append(str(folder))
        return importlib.import_module("edlib")

    def archive(self, text: Path) -> Path:
        """Made once in each run, so that it is always this binary's."""
        if text not in self.archives:
            self.archives[text] = text.with_suffix(".slp")
            run([self.slpcpm, "compress", "--force", text])
        return self.archives[text]

    def file(self, name: str, content: bytes) -> Path:
        path = self.work / name
        path.write_bytes(content)
        return path
