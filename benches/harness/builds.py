"""Every case beside another build, and beside itself with each fast path switched off."""

import re
import statistics

from . import cases
from .bench import ROOT, Bench, Command, check, duration, header, processor_time, row

# A case is repeated until it has run this long, within these numbers of rounds. On a shared
# machine, a single timing may be off by half.
PATIENCE = 4.0
FEWEST_ROUNDS = 3
MOST_ROUNDS = 21
# A fast path's runs are cut short past this gain.
AMPLE_GAIN = 3
# For each fast path, a case that it is there for.
SERVED = {
    "seeds": "m=20000, k=300 in bacteria.fa",
    "dense-seeds": "a protein",
    "bounds": "m=5,000 in a chromosome, k=500",
    "aligned-bounds": "a gene in gonococci.slp, k=15%",
    "pieces": "2,000 patterns of 100 and 300",
    "edited-pieces": "one of 20, all rotations",
    "beginning": "m=100, k=20 in sim1g.fa, --first",
    "junction": "5 kb of telomere in 20 kb with 20 mutations, k=25",
    "sieve": "a monomer in arabidopsis_cen1.fa, k=18",
    "gates": "400 kb with 0.9 k edits, k=2000",
    "banded-gates": "m=200,000 in a chromosome, k=20000",
    "outer-gates": "20 kb in gonococci.slp, k=5%",
    "progressions": "10 kb of it with 3 flaws, in 50 kb with 50, k=12",
    "known-windows": "20 genes in gonococci.slp, k=5%",
    "signatures": "viroiddb.fa in itself",
    "verification": "one of 20, all rotations",
    "flanks": "20 stretches of 100 in gonococci.slp, k=10",
    "scan-band": "10 kb of it with 3 flaws, in 50 kb with 50, k=200",
    "band": "compare plasmids_100k.fa with its first plasmid",
    "short-scan": "one of 20, all rotations, k=5",
    "few-sections": "m=200,000 in a chromosome, k=20000",
    "circle-gates": "compare hbv.fa with its first genome",
    "seed-sites": "screen gonococci.slp for a gene",
    "gaps": "a gene in gonococci.slp, k=15%",
    "strand-bounds": "20 kb in gonococci.slp, k=10%",
    "band-alignment": "primates.fa as BED",
    "splicing": "deciding a giant with no occurrence",
}


def in_turns(first: Command, second: Command, limit: float | None = None) -> tuple[float, float]:
    """The first command's median processor time, and the median ratio of the second's to it.

    A busy neighbour slows both runs of a round, so their ratio moves less than either time.
    """
    times: list[float] = []
    ratios = []
    while len(times) < FEWEST_ROUNDS or len(times) < MOST_ROUNDS and sum(times) < PATIENCE:
        (seconds, digest), (other_seconds, other) = (
            processor_time(run, limit) for run in (first, second)
        )
        check(None in (digest, other) or digest == other, f"{first} and {second} differ")
        times.append(seconds)
        ratios.append(other_seconds / seconds)
    return statistics.median(times), statistics.median(ratios)


def baseline(bench: Bench) -> None:
    if bench.baseline is None:
        return print("Give --baseline, the binary to compare with.")
    header("Case", "Baseline", "slpcpm over it")
    for name, arguments in cases.every(bench):
        theirs = [bench.baseline, *arguments]
        seconds, ratio = in_turns(theirs, [bench.slpcpm, *arguments])
        row(name, duration(seconds), f"{ratio:.2f}")


def fast_paths(bench: Bench) -> None:
    commands = {name: [bench.slpcpm, *arguments] for name, arguments in cases.every(bench)}
    paths = re.findall(r'^ +[A-Z]\w+ = "(.+)",', (ROOT / "src/tuning.rs").read_text(), re.M)
    header("Fast path", "Case", "Times slower without it")
    # `everything` and `scan` cannot be switched off, and the suite `repeated` measures `index`.
    for path in (path for path in paths if path not in ("everything", "scan", "index")):
        if command := commands.get(SERVED[path]):
            limit = 1.5 * AMPLE_GAIN * processor_time(command)[0] + 0.05
            _, gain = in_turns(command, [*command, "--without", path], limit)
            row(path, SERVED[path], f"over {AMPLE_GAIN}" if gain >= AMPLE_GAIN else f"{gain:.1f}")
