#!/usr/bin/env python3
"""Compare whole slpcpm processes with their peers, and print Markdown tables.

It builds slpcpm, installs sassy and edlib, and makes its data (about 10 GB) in the work folder,
where files that are already there are kept. It needs cargo, pip, zstd, xz, minimap2, cd-hit-est,
seqkit, samtools, ncbi-blast+, ripgrep, ugrep, trf, and apt-get for the bacterial genomes. Rows on
the other real files that docs/performance.md lists run only if you put those files in that folder.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

from harness import (
    arrays,
    builds,
    circles,
    constants,
    edits,
    events,
    giants,
    growing,
    many,
    pool,
    real,
    routes,
    screens,
    search,
    storage,
    text,
)
from harness.bench import ROOT, Bench

SUITES: dict[str, Callable[[Bench], None]] = {
    "blast": real.beside_blast,
    "distant-gene": real.distant_gene,
    "rise": real.rise,
    "screen": screens.speed,
    "screen-proteins": screens.protein_speed,
    "screen-answers": screens.answers,
    "index": real.index,
    "search": search.headline,
    "satellites": search.satellites,
    "edits": edits.table,
    "edit-sweep": edits.sweep,
    "edit-growth": edits.growth,
    "repeats": edits.repeats,
    "patterns": many.peers,
    "pattern-growth": many.growth,
    "threads": search.parallel,
    "scaling": search.scaling,
    "storage": storage.sizes,
    "growth": storage.growth,
    "genomes": storage.genomes,
    "text": pool.sizes,
    "logs": pool.large,
    "days": pool.days,
    "grep": text.grep,
    "appends": growing.appends,
    "repeated": growing.repeated,
    "thousands": growing.thousands,
    "compare": circles.compare,
    "diff": events.diff,
    "plate": events.plate,
    "trim": events.trim,
    "cluster": circles.cluster,
    "tandem": arrays.real,
    "tandem-short": arrays.microsatellites,
    "tandem-reads": arrays.reads,
    "tandem-plain": arrays.plain,
    "giants": giants.times,
    "backends": giants.backends,
    "calls": giants.calls,
    "early": giants.early,
    "routes": routes.table,
    "baseline": builds.baseline,
    "fast-paths": builds.fast_paths,
    "constants": constants.measure,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}")
    parser.add_argument("--work", type=Path, default=ROOT / "target" / "bench")
    parser.add_argument("--slpcpm", type=Path, help="a binary to use instead of building one")
    parser.add_argument("--baseline", type=Path, help="another build, for baseline and screen")
    parser.add_argument("--cases", default="", help="a regular expression that chooses cases")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite is named {unknown.pop()}")
    bench = Bench(arguments.work.resolve(), arguments.slpcpm, arguments.baseline, arguments.cases)
    for name in arguments.suites or SUITES:
        print(f"\n## {name}", flush=True)
        SUITES[name](bench)


if __name__ == "__main__":
    main()
