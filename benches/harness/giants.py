"""Searches of grammars: too long to expand, or long enough for either backend."""

import random
import re
import subprocess
import time
from pathlib import Path

from . import data, search
from .bench import ROOT, Bench, Command, check, duration, header, output, peak_memory, race, row

GRAMMARS = ROOT / "grammars"


def count(bench: Bench, k: int, pair: tuple[Path, Path], *options: str) -> Command:
    return [bench.slpcpm, "search", "-j", 1, "--count", "-k", k, *options, *pair]


def starts(command: Command) -> int:
    return int(output(command).split()[-1])


def repeat(bench: Bench, scale: int) -> tuple[Path, Path]:
    """The example repeat, with a pattern of about 1,000 times `scale` letters."""

    def scaled(name: str) -> Path:
        notation = (GRAMMARS / name).read_text()
        notation = re.sub(r"Unit\^(\d+)", lambda m: f"Unit^{int(m[1]) // 10**12 * scale}", notation)
        return bench.file(name, notation.encode())

    return scaled("repeat-pattern.slg"), scaled("repeat-text.slg")


def flawed(
    bench: Bench, unit: str, flaws: tuple[int, int], m: int, ratio: int
) -> tuple[Path, Path]:
    """Copies of `unit`, a list of items in the notation, broken at random places."""
    rng = random.Random(0)
    (probe := bench.work / "unit.slg").write_text(f"U = {unit}")
    unit_len = len(output([bench.slpcpm, "decompress", probe]))

    def grammar(name: str, letters: int, count: int) -> Path:
        cuts = [
            0,
            *sorted(int(rng.random() * letters / unit_len) for _ in range(count)),
            letters // unit_len,
        ]
        runs = (
            f'U^{end - start} "{rng.choice("ACGT")}"'
            for start, end in zip(cuts, cuts[1:], strict=False)
        )
        return bench.file(name, f"U = {unit}\nS = {' '.join(runs)}".encode())

    return grammar("pattern.slg", m, flaws[0]), grammar("text.slg", ratio * m, flaws[1])


def times(bench: Bench) -> None:
    def timed(name: str, command: Command) -> None:
        seconds = race(command, rounds=3)[0]
        row(name, f"{starts(command):,}", duration(seconds), f"{peak_memory(command):.0f} MiB")

    header("--count", "Starts", "Time", "Memory")
    words = GRAMMARS / "fibonacci-60.slg", GRAMMARS / "fibonacci-85.slg"
    timed("Fibonacci word 60 in word 85, k=2", count(bench, 2, words))
    timed("repeat, m=10^15, n=10^16, k=4", count(bench, 4, repeat(bench, 10**12)))
    for power in 6, 9, 12:
        command = count(bench, 4, repeat(bench, 10 ** (power - 3)), "--backend", "compressed")
        timed(f"repeat, m=10^{power}, n=10^{power + 1}, k=4", command)
    small, next_larger, giant = (
        starts(count(bench, 4, repeat(bench, scale))) for scale in (1, 2, 10**12)
    )
    check(
        giant == small + (next_larger - small) * (10**12 - 1),
        "the giant count is not linear in the exponents",
    )
    for k in 1, 2, 4, 8, 16:
        pair = flawed(bench, '"GATTACAGG"', (k // 2, 10 * k), 10**15, 10)
        timed(f"repeat with {10 * k} flaws, m=10^15, n=10^16, k={k}", count(bench, k, pair))
    for flaws in 100, 1000, 10_000:
        pair = flawed(bench, '"GATTACAGG"', (1, flaws), 10**12, flaws)
        timed(f"repeat with {flaws:,} flaws, m=10^12, k=2", count(bench, 2, pair))


def backends(bench: Bench) -> None:
    def compared(name: str, k: int, pair: tuple[Path, Path]) -> None:
        commands = [
            count(bench, k, pair, "--backend", backend)
            for backend in ("window", "compressed", "auto")
        ]
        check(len(set(map(starts, commands))) == 1, f"the backends disagree on {name}")
        seconds = race(*commands, rounds=3)
        row(name, k, *map(duration, seconds), f"{seconds[2] / min(seconds[:2]):.2f}")

    header("Search", "k", "window", "compressed", "auto", "auto over the better")
    for power in range(3, 8):
        for k in 2, 12:
            compared(f"repeat, m=10^{power}", k, repeat(bench, 10 ** (power - 3)))
    lines = (GRAMMARS / "fibonacci-85.slg").read_bytes().splitlines(keepends=True)
    for n in 15, 20, 25, 30:
        pair = bench.file("word.slg", b"".join(lines[: n + 1])), GRAMMARS / "fibonacci-85.slg"
        compared(f"Fibonacci word {n} in word 85", 2, pair)
    genomes = search.genomes_of(text := data.bacteria(bench.work))
    for m, k in (1000, 10), (200_000, 10):
        pattern = search.pattern_file(bench, [search.cut(random.Random(m), genomes, m, k)])
        compared(f"bacteria.fa, m={m:,}", k, (pattern, bench.archive(text)))


def comparisons(command: Command) -> tuple[int, int]:
    """The count, and the LCP, LCP_R and IPM calls that it took."""
    words = [*map(str, command), "--stats", "--backend", "compressed"]
    done = subprocess.run(words, check=True, capture_output=True, text=True)
    return int(done.stdout.split()[-1]), sum(
        map(int, re.findall(r"(?:LCP|LCP_R|IPM) (\d+)", done.stderr))
    )


def absent(bench: Bench, k: int) -> tuple[Path, Path]:
    """A pattern with one flaw too many for a text that has none."""
    return flawed(bench, '"GATTACAGG"', (k + 1, 0), 10**15, 2)


def locked(binary: Path, k: int, pair: tuple[Path, Path], wanted: str) -> Command:
    return [binary, "search", "-j", 1, "--algorithm", "locked", "-k", k, wanted, *pair]


def slides(command: Command) -> tuple[int, float]:
    """The LCP and LCP_R calls of a search that finds nothing, and its seconds."""
    began = time.perf_counter()
    done = subprocess.run([*map(str, command), "--stats"], capture_output=True, text=True)
    seconds = time.perf_counter() - began
    check(done.returncode == 1 or done.stdout.split()[-1] == "0", f"{command} finds a start")
    return sum(map(int, re.findall(r"(?:LCP|LCP_R) (\d+)", done.stderr))), seconds


def deciding_calls(bench: Bench) -> None:
    columns = "Reporting", "Deciding", "Times fewer", "Times faster"
    header("No occurrence, k", *columns, "Times fewer than the baseline's --first")
    for k in 8, 16, 32:
        pair = absent(bench, k)
        reporting, slow = slides(locked(bench.slpcpm, k, pair, "--count"))
        deciding, fast = slides(locked(bench.slpcpm, k, pair, "--any"))
        gains = [reporting / deciding, slow / fast]
        if bench.baseline:
            gains.append(slides(locked(bench.baseline, k, pair, "--first"))[0] / deciding)
        row(k, f"{reporting:,}", f"{deciding:,}", *(f"{gain:.1f}" for gain in gains))


def early(bench: Bench) -> None:
    """Giants whose first start is position 0."""
    thue_morse = GRAMMARS / "thue-morse.slg"
    shorter = bench.file("word.slg", thue_morse.read_bytes().partition(b"N40 =")[0])
    header("k = 24", "--count", "--first", "--any")
    for name, pair in (
        ("Thue-Morse word 40 in word 60", (shorter, thue_morse)),
        ("Fibonacci word 60 in word 85", sorted(GRAMMARS.glob("fibonacci-*.slg"))),
    ):
        searches: list[Command] = [
            [bench.slpcpm, "search", "-j", 1, "-k", 24, wanted, *pair]
            for wanted in ("--count", "--first", "--any")
        ]
        row(name, *map(duration, race(*searches, rounds=3)))


def calls(bench: Bench) -> None:
    """PILLAR calls with n = 2m, k/2 flaws in the pattern and k in the text."""
    units = {
        "period 9": '"GATTACAGG"',
        "period 1": '"A"',
        "nested periods": '"AC"^40 "G"',
        "two periods": '"AC"^30 "AGT"^20',
    }
    powers = 7, 11, 15
    header(
        "Input",
        "k",
        "k^6",
        *(f"{name}, m=10^{power}" for name in ("adaptive", "locked") for power in powers),
    )
    for name, unit in units.items():
        for k in (1, 2, 4, 8) if name == "period 9" else (2,):
            found = {}
            for power in powers:
                pair = flawed(bench, unit, (k // 2, k), 10**power, 2)
                for algorithm in "adaptive", "locked":
                    found[algorithm, power] = comparisons(
                        count(bench, k, pair, "--algorithm", algorithm)
                    )
                check(
                    found["adaptive", power][0] == found["locked", power][0],
                    f"the algorithms disagree on {name}",
                )
            row(name, k, f"{k**6:,}", *(f"{found[key][1]:,}" for key in sorted(found)))
    deciding_calls(bench)
