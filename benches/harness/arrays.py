"""`tandem` on real arrays beside `trf`, on simulated rolling-circle reads, and on plain inputs."""

import random
import subprocess
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from . import data
from .bench import Bench, Command, check, cost, duration, header, output, peak_memory, race, row
from .events import one

# Real arrays, with their units and the copies in their higher-order repeat, where that is known.
ARRAYS = {
    "cenX_ont_read.fa": ("DXZ1_monomers.fa", 12),
    "cen17.fa": ("cen17_monomers.fa", 16),
    "cen21.fa": ("AlphaSat.fa", 11),
    "arabidopsis_cen1.fa": ("CEN178.fa", None),
}
# The scores that its manual recommends, the shortest units that serve these arrays, and no HTML.
TRF_OPTIONS = "2 5 7 80 10 50 200 -h -ngs"
TRF_PATIENCE = 120
READS_OF_A_KIND = 25
# The units and the least length of what `tandem` takes as a microsatellite.
SHORT_UNITS = range(2, 20)
SHORTEST_ARRAY = 50
# trf's percentage of matches between neighbouring copies from which an array counts as close.
CLOSE = 90


def tandem(bench: Bench, *arguments: str | Path) -> Command:
    return [bench.slpcpm, "tandem", "-j", 1, *arguments]


def longest_array(command: Command) -> tuple[int, int]:
    """Its unit's length and its period."""
    rows = [line.split("\t") for line in output(command).splitlines()[1:]]
    longest = max(rows, key=lambda own: int(own[4]) - int(own[3]))
    return int(longest[5]), int(longest[8])


def trf_over(text: Path, seconds: float) -> str:
    command = ["trf", str(text), *TRF_OPTIONS.split()]
    began = time.perf_counter()
    try:
        # Its exit status says nothing of success.
        done = subprocess.run(command, capture_output=True, timeout=TRF_PATIENCE)
    except subprocess.TimeoutExpired:
        return f"over {TRF_PATIENCE / seconds:.0f}"
    check(done.stdout.count(b"\n") > 1, f"trf finds nothing in {text.name}")
    return f"{(time.perf_counter() - began) / seconds:.0f}"


def real(bench: Bench) -> None:
    header("Text", "With units", "Memory", "Without", "Unit", "Period", "trf's time over that")
    for name, (units, period) in ARRAYS.items():
        if not (text := bench.work / name).exists():
            continue
        given, found = tandem(bench, text, "--units", bench.work / units), tandem(bench, text)
        check(period in (None, longest_array(given)[1]), f"the period of {name}")
        with_units, without = race(given, found)
        memory = f"{peak_memory(given):.0f} MiB"
        times = duration(with_units), memory, duration(without)
        row(name, *times, *longest_array(found), trf_over(text, without))


class Array(NamedTuple):
    start: int
    end: int
    unit_length: int
    # A percentage: our identity with the unit, or trf's matches between neighbouring copies.
    likeness: float

    def is_microsatellite(self) -> bool:
        return self.unit_length in SHORT_UNITS and self.end - self.start >= SHORTEST_ARRAY

    def verdict(self, others: list["Array"]) -> str:
        """What the other program has in half of this array, or in 50 of its letters."""
        half = min(self.end - self.start, 2 * SHORTEST_ARRAY) / 2
        units = {
            other.unit_length
            for other in others
            if min(self.end, other.end) - max(self.start, other.start) >= half
        }
        return "Same unit" if self.unit_length in units else "Another unit" if units else "Nothing"


def our_arrays(bench: Bench, text: Path) -> dict[str, list[Array]]:
    arrays = defaultdict(list)
    for line in output(tandem(bench, text)).splitlines()[1:]:
        _, record, _, start, end, unit_length, _, identity, *_ = line.split("\t")
        arrays[record].append(Array(int(start), int(end), int(unit_length), float(identity)))
    return arrays


def trf_arrays(text: Path) -> dict[str, list[Array]]:
    command = ["trf", str(text), *TRF_OPTIONS.split()]
    arrays = defaultdict(list)
    for line in subprocess.run(command, capture_output=True, text=True).stdout.splitlines():
        if line.startswith("@"):
            record = line[1:].split()[0]
        else:
            first, last, _, _, unit_length, matches, *_ = line.split()
            arrays[record].append(Array(int(first) - 1, int(last), int(unit_length), int(matches)))
    check(bool(arrays), f"trf finds nothing in {text.name}")
    return arrays


def microsatellite_texts(bench: Bench) -> Iterator[Path]:
    genomes = data.read(data.bacteria(bench.work))
    pylori = (record for record in genomes if "Helicobacter" in record[0])
    yield bench.file("pylori.fa", b"".join(data.fasta(pylori)))
    yield from filter(Path.exists, (bench.work / name for name in ("plastomes.fa", "primates.fa")))


def microsatellites(bench: Bench) -> None:
    """Each program's microsatellites, by what the other has there. trf's may overlap."""
    verdicts = "Same unit", "Another unit", "Nothing"
    header("Text", "Microsatellites", *verdicts)
    for text in microsatellite_texts(bench):
        ours, theirs = our_arrays(bench, text), trf_arrays(text)
        for name, arrays, others, least, below in (
            ("ours", ours, theirs, 0, 101),
            (f"trf's, {CLOSE}% matches or more", theirs, ours, CLOSE, 101),
            ("trf's others", theirs, ours, 0, CLOSE),
        ):
            counts = Counter(
                array.verdict(others.get(record, []))
                for record in arrays
                for array in arrays[record]
                if array.is_microsatellite() and least <= array.likeness < below
            )
            row(text.name, name, *(counts[verdict] for verdict in verdicts))


def rolling_circle(rng: random.Random, unit: bytes, copies: int, percent: int) -> bytes:
    """A simulated read, which begins anywhere in its unit and has random flanks."""
    turns = data.turned(unit, rng.randrange(len(unit))) * copies
    before, after = (data.random_bases(rng, rng.randrange(200)) for _ in range(2))
    return before + data.edited(rng, turns, len(turns) * percent // 100) + after


def simulated_reads(bench: Bench, copies: int, percent: int) -> tuple[Path, list[bytes]]:
    rng = random.Random(100 * copies + percent)
    lengths = [100, 300, 1000, 2000, 5000] * READS_OF_A_KIND
    units = [data.random_bases(rng, length) for length in lengths]
    reads = (rolling_circle(rng, unit, copies, percent) for unit in units)
    return bench.file(f"turns{copies}-{percent}.fa", b"".join(data.numbered(reads))), units


def errors(bench: Bench, unit: bytes, consensus: bytes) -> int:
    """Its edits from a stretch of the repeated unit, or else what its length is off by."""
    edits: int = bench.edlib.align(consensus, unit * 3, mode="HW")["editDistance"]
    return max(edits, abs(len(unit) - len(consensus)))


def reads(bench: Bench) -> None:
    header("Errors", "Copies", "Reads that get their unit", "Its errors a kb", "Mb a second")
    for percent in 5, 13:
        for copies in 3, 5, 10, 20:
            text, units = simulated_reads(bench, copies, percent)
            command = tandem(bench, text, "--force", "--consensus", bench.work / "units.fa")
            (seconds,) = race(command, rounds=3)
            found = {}
            for name, consensus in data.read(bench.work / "units.fa"):
                number = int(name.removeprefix("sim").split(":")[0])
                if 5 * (own := errors(bench, units[number], consensus)) < len(units[number]):
                    found[number] = own
            rate = 1000 * sum(found.values()) / sum(len(units[number]) for number in found)
            speed = text.stat().st_size / seconds / 1e6
            share = f"{len(found) / len(units):.1%}"
            row(f"{percent}%", copies, share, f"{rate:.2g}", f"{speed:.1f}")


def plain_inputs(bench: Bench) -> Iterator[tuple[str, Path]]:
    yield "a 5 Mb chromosome", one(bench, "record.fa", data.chromosome(bench.work))
    yield "250 Mb of random DNA", data.random_genome(bench.work, 250 * 10**6)
    yield "a million simulated reads of 150", data.short_records(bench.work, 10**6)
    for unit in b"A", b"N", b"CA", b"TTAGGG":
        for size in 5, 50:
            repeat = unit * (size * 10**6 // len(unit))
            flawed = data.edited(random.Random(size), repeat, len(repeat) // 100)
            yield f"{size} Mb of {unit.decode()} with 1% edits", one(bench, "record.fa", flawed)


def plain(bench: Bench) -> None:
    unit = data.random_bases(random.Random(0), 171).decode()
    header("Text", "With a unit of 171", "Memory", "Without", "Memory", "Arrays found")
    for name, text in plain_inputs(bench):
        cells = []
        for command in tandem(bench, text, "-p", unit), tandem(bench, text):
            seconds, memory = cost(command, rows := bench.work / "arrays.tsv")
            cells += [duration(seconds), f"{memory:.0f} MiB"]
        row(name, *cells, len(rows.read_text().splitlines()) - 1)
