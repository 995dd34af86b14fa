"""A real collection: searches beside BLAST, and how time rises with k."""

import itertools
import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from . import data
from .bench import Bench, Command, check, cost, duration, header, output, processor_time, race, row
from .search import pattern_file

# The genome of each collection from which patterns are cut.
SOURCES = {"gonococci.slp": "GCGS0009.fa", "pneumococci.slp": "001334.fa"}
RISE_LENGTHS = 20, 100, 200, 1000, 5000, 20_000, 100_000
RISE_SHARES = 0, 2, 5, 8, 10, 12, 14, 16, 18, 20, 22, 25
# A row of `rise` ends at the first search that takes more seconds.
RISE_LIMIT = 10


def collection(bench: Bench) -> Path | None:
    archive = bench.work / "gonococci.slp"
    return archive if archive.exists() else None


def database(bench: Bench, archive: Path) -> Path:
    """BLAST's, in which each record is named as its sample."""
    path = bench.work / "blast" / archive.stem / "samples"
    if not path.parent.exists():
        text = archive.with_suffix(".named.fa")
        rows = output([bench.slpcpm, "info", archive]).split("#sample")[1].splitlines()
        column = rows[0].split("\t").index("records")
        cells = (line.split("\t") for line in rows[1:])
        names = (own[0] for own in cells for _ in range(int(own[column])))
        output([bench.slpcpm, "decompress", "--force", archive, "-o", text])
        with tempfile.NamedTemporaryFile(dir=bench.work) as named:
            named.writelines(
                data.fasta(zip(names, (own for _, own in data.read(text)), strict=True))
            )
            named.flush()
            seconds, _ = cost(["makeblastdb", "-in", named.name, "-dbtype", "nucl", "-out", path])
        text.unlink()
        size = sum(file.stat().st_size for file in path.parent.iterdir())
        print(f"makeblastdb took {duration(seconds)}, and wrote {size / 1e6:.0f} MB.")
    return path


def blast(bench: Bench, archive: Path, patterns: Path) -> Command:
    options: Command = ["-perc_identity", 90, "-max_target_seqs", 10**6, "-outfmt", 6]
    return ["blastn", "-query", patterns, "-db", database(bench, archive), *options]


def stretches(bench: Bench, archive: Path, lengths: list[int]) -> list[bytes]:
    """Cut from one of the genomes, at random."""
    source = SOURCES[archive.name]
    genome = output([bench.slpcpm, "decompress", archive, "--sample", source]).encode()
    contigs = [letters for _, letters in data.parse(genome.splitlines())]
    rng, cuts = random.Random(sum(lengths)), []
    for m in lengths:
        contig = rng.choices(contigs, [max(0, len(contig) - m) for contig in contigs])[0]
        cuts.append(contig[(at := rng.randrange(len(contig) - m)) : at + m])
    return cuts


def one_each(bench: Bench, patterns: list[bytes], name: str) -> list[Path]:
    return [pattern_file(bench, [one], f"{name}{number}.fa") for number, one in enumerate(patterns)]


def search(bench: Bench, k: str, patterns: Path, archive: Path, linear: bool) -> Command:
    options: Command = ["-j", 1, "-k", k, "--format", "hits", *["--linear"] * linear]
    return [bench.slpcpm, "search", *options, patterns, archive]


def questions(bench: Bench, archive: Path) -> Iterator[tuple[str, list[Path], bool, list[str]]]:
    """A name, files that are searched one by one, whether they are linear, and thresholds."""
    genes = one_each(bench, stretches(bench, archive, [1000] * 7), "gene")
    yield "a gene of 1,000", genes, True, ["2%", "10%", "15%"]
    lengths = random.Random(0).choices(range(500, 1501), k=100)
    hundred = pattern_file(bench, stretches(bench, archive, lengths), "hundred.fa")
    yield "100 genes of 500 to 1,500", [hundred], True, ["5%"]
    yield "cryptic.fa", [bench.work / "cryptic.fa"] * 3, False, ["10%"]
    yield "conjugative.fa", [bench.work / "conjugative.fa"] * 3, False, ["2%", "10%"]
    long = one_each(bench, stretches(bench, archive, [20_000] * 3), "long")
    yield "20 kb", long, False, ["2%", "10%"]


def beside_blast(bench: Bench) -> None:
    if not (archive := collection(bench)):
        return
    header("Pattern", "k", "slpcpm", "Memory", "blastn", "Its time over ours", "The least")
    for name, files, linear, limits in questions(bench, archive):
        theirs, ours = [], {k: list[tuple[float, float]]() for k in limits}
        for file in files:
            theirs.append(cost(blast(bench, archive, file))[0])
            for k in limits:
                command = search(bench, k, file, archive, linear)
                # A short run may fall into one busy moment, so this is the median of three.
                ours[k].append(sorted(cost(command, bench.work / "rows") for _ in range(3))[1])
                check((bench.work / "rows").read_text().count("\n") > 1, f"{file} has no hit")
        for k, costs in ours.items():
            ratios = [peer / own for peer, (own, _) in zip(theirs, costs, strict=True)]
            own = duration(statistics.median(seconds for seconds, _ in costs))
            memory = f"{max(memory for _, memory in costs):.0f} MiB"
            peer = duration(statistics.median(theirs))
            row(
                name, k, own, memory, peer, f"{statistics.median(ratios):.2f}", f"{min(ratios):.2f}"
            )


def distant_gene(bench: Bench) -> None:
    archive, panel = bench.work / "pneumococci.slp", bench.work / "resfinder.fa"
    if not (archive.exists() and panel.exists()):
        return
    gene = next(letters for name, letters in data.read(panel) if "~mef(A)_1~" in name)
    file = pattern_file(bench, [gene], "mef.fa")
    own = search(bench, "20%", file, archive, True)
    files: Command = ["-query", file, "-db", database(bench, archive), "-outfmt", 6]
    ours, theirs = race(own, ["blastn", "-task", "blastn", "-max_target_seqs", 10**6, *files])
    header("Pattern", "k", "slpcpm", "Memory", "blastn -task blastn", "Its time over ours")
    memory = f"{cost(own)[1]:.0f} MiB"
    row("mef(A)", "20%", duration(ours), memory, duration(theirs), f"{theirs / ours:.2f}")


def rise(bench: Bench) -> None:
    header("Collection", "m", *(f"k = {share}%" for share in RISE_SHARES))
    for archive in filter(Path.exists, (bench.work / name for name in SOURCES)):
        for m in RISE_LENGTHS:
            (file,) = one_each(bench, stretches(bench, archive, [m]), "rise")
            commands = (search(bench, f"{share}%", file, archive, False) for share in RISE_SHARES)
            runs = (processor_time(command, RISE_LIMIT) for command in commands)
            times = [duration(run[0]) for run in itertools.takewhile(lambda run: run[1], runs)]
            row(archive.stem, f"{m:,}", *times, *[""] * (len(RISE_SHARES) - len(times)))


def index(bench: Bench) -> None:
    """The real collection with an index file, beside its peers and beside itself without."""
    if not (plain := collection(bench)):
        return
    archive = bench.file("indexed.slp", plain.read_bytes())
    text = bench.work / "gonococci.fa"
    slpcpm: Command = [bench.slpcpm, "-j", 1]
    output([*slpcpm, "decompress", "--force", plain, "-o", text])
    header("Archive", "Compress", "Index", "Its size over the archive's")
    for name, source in (text.name, text), ("bacteria.fa", data.bacteria(bench.work)):
        made = bench.work / "made.slp"
        compress, indexing = race(
            [*slpcpm, "compress", "--force", source, "-o", made], [*slpcpm, "index", made], rounds=1
        )
        size = (made.with_name("made.slp.idx")).stat().st_size / made.stat().st_size
        made.with_name("made.slp.idx").unlink()
        row(name, duration(compress), duration(indexing), f"{size:.1f}")
    output([*slpcpm, "index", archive])

    header("Question", "With the index", "Without", "Peer", "Its time over ours")
    times = []
    for gene in one_each(bench, stretches(bench, plain, [1000] * 7), "gene"):
        ask: Command = [*slpcpm, "search", "-k", "2%", "--linear", "--format", "bed", gene, archive]
        check(output(ask) == output([*ask, "--no-index"]), f"the index changes the rows of {gene}")
        times.append(race(ask, [*ask, "--no-index"], blast(bench, plain, gene), rounds=3))
    own, without, peer = map(statistics.median, zip(*times, strict=True))
    ratio = statistics.median(peer / own for own, _, peer in times)
    row("a gene of 1,000 at 2%", *map(duration, (own, without, peer)), f"{ratio:.0f}")

    region = output(ask).splitlines()[-1].split("\t")[0] + ":101-200"
    extract: Command = [*slpcpm, "extract", archive, region]
    faidx: Command = ["samtools", "faidx", text, region]
    check(output(extract) == output(faidx), "extract differs from samtools")
    own, without, peer = race(extract, [*extract, "--no-index"], faidx)
    row("extract 100 bases", *map(duration, (own, without, peer)), f"{peer / own:.0f}")

    header("Search that the index may not serve", "With the index", "Without", "Ratio")
    conjugative = bench.work / "conjugative.fa"
    (long,) = one_each(bench, stretches(bench, plain, [20_000]), "long")
    hundred = pattern_file(bench, stretches(bench, plain, [1000] * 100), "hundred.fa")
    asks: dict[str, Command] = {
        "a gene at 10%": search(bench, "10%", gene, archive, True),
        "100 genes at 2%": search(bench, "2%", hundred, archive, True),
        "100 genes at 5%": search(bench, "5%", hundred, archive, True),
        "20 kb at 1%": search(bench, "1%", long, archive, False),
        "conjugative.fa at 2%": search(bench, "2%", conjugative, archive, False),
    }
    for name, ask in asks.items():
        own, without = race(ask, [*ask, "--no-index"])
        row(name, duration(own), duration(without), f"{own / without:.2f}")
