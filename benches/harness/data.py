"""Makes the inputs. All but the bacteria, their proteins and the source code are simulated."""

import functools
import gzip
import lzma
import random
import subprocess
import sysconfig
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

Record = tuple[str, bytes]
TO_BASES = bytes(b"ACGT"[byte % 4] for byte in range(256))


def made(path: Path, content: Callable[[], Iterable[bytes]]) -> Path:
    if not path.exists():
        unfinished = path.with_name(path.name + ".part")
        with unfinished.open("wb") as file:
            file.writelines(content())
        unfinished.replace(path)
    return path


def fasta(records: Iterable[Record], width: int = 0) -> Iterator[bytes]:
    for name, letters in records:
        step = width or len(letters)
        lines = (letters[at : at + step] for at in range(0, len(letters), step))
        yield b"\n".join([b">" + name.encode(), *lines, b""])


def parse(lines: Iterable[bytes]) -> Iterator[Record]:
    name, parts = None, list[bytes]()
    for line in lines:
        if line.startswith(b">"):
            if name is not None:
                yield name, b"".join(parts)
            name, parts = line[1:].strip().decode(), []
        else:
            parts.append(line.strip())
    if name is not None:
        yield name, b"".join(parts)


def read(path: Path) -> Iterator[Record]:
    with path.open("rb") as file:
        yield from parse(file)


def first(path: Path) -> bytes:
    return next(read(path))[1]


def turned(letters: bytes, offset: int) -> bytes:
    return letters[offset:] + letters[:offset]


def on_strand(letters: bytes, strand: str) -> bytes:
    complements = bytes.maketrans(b"ACGTRYKMBVDH", b"TGCAYRMKVBHD")
    return letters if strand == "+" else letters[::-1].translate(complements)


def bacteria(work: Path) -> Path:
    """20 real genomes with their plasmids, from two of Debian's example packages."""

    def download() -> Iterator[bytes]:
        with tempfile.TemporaryDirectory() as folder:
            get = "apt-get download ragout-examples kleborate-examples"
            unpack = 'for package in *.deb; do dpkg-deb --extract "$package" .; done'
            subprocess.run(f"{get} && {unpack}", shell=True, cwd=folder, check=True)
            for pattern, opener in ("references/*.fasta.gz", gzip), ("*.fna.xz", lzma):
                for path in sorted(Path(folder).rglob(pattern)):
                    with opener.open(path) as file:
                        yield from fasta(parse(file))

    return made(work / "bacteria.fa", download)


def chromosome(work: Path) -> bytes:
    """Klebsiella pneumoniae NTUH-K2044, 5.2 Mb."""
    return next(letters for name, letters in read(bacteria(work)) if name.startswith("AP006725.1"))


def random_bases(rng: random.Random, count: int) -> bytes:
    return rng.randbytes(count).translate(TO_BASES)


def substitute(rng: random.Random, letters: bytearray, at: int) -> None:
    letters[at] = rng.choice(b"ACGT".replace(letters[at : at + 1], b""))


def mutate(rng: random.Random, parent: bytes, events: int) -> bytes:
    """Nine events in ten are substitutions; the rest insert or delete 1 to 10 letters."""
    child = bytearray(parent)
    for _ in range(events):
        at, kind = rng.randrange(len(child)), rng.randrange(20)
        if kind == 0:
            child[at:at] = random_bases(rng, rng.randint(1, 10))
        elif kind == 1:
            del child[at : at + rng.randint(1, 10)]
        else:
            substitute(rng, child, at)
    return bytes(child)


def edited(rng: random.Random, parent: bytes, edits: int) -> bytes:
    """Single letters are substituted, inserted and deleted equally often."""
    parts, done = [], 0
    for at in sorted(rng.sample(range(len(parent)), edits)):
        other = bytes([rng.choice(b"ACGT".replace(parent[at : at + 1], b""))])
        parts += [parent[done:at], rng.choice([other, other + parent[at : at + 1], b""])]
        done = at + 1
    return b"".join(parts) + parent[done:]


def chromosome_copy(work: Path, edits: int) -> Path:
    def copy() -> Iterator[bytes]:
        return numbered([turned(edited(random.Random(edits), chromosome(work), edits), 1_234_567)])

    return made(work / f"copy{edits}.fa", copy)


def family(ancestor: bytes, size: int, events: int) -> list[bytes]:
    """The tips of a random tree with `events` mutations on each branch."""
    rng, tips = random.Random(size), [ancestor]
    for _ in range(size - 1):
        at = rng.randrange(len(tips))
        tips[at : at + 1] = [mutate(rng, tips[at], events) for _ in range(2)]
    rng.shuffle(tips)
    return tips


def numbered(genomes: Iterable[bytes]) -> Iterator[bytes]:
    return fasta((f"sim{number}", letters) for number, letters in enumerate(genomes))


def sim1g(work: Path) -> Path:
    return made(work / "sim1g.fa", lambda: numbered(family(chromosome(work), 200, 500)))


def random_genome(work: Path, bases: int) -> Path:
    def pieces() -> Iterator[bytes]:
        rng = random.Random(bases)
        yield b">random\n"
        yield from (random_bases(rng, 10**6) for _ in range(bases // 10**6))
        yield b"\n"

    return made(work / f"random{bases // 10**6}m.fa", pieces)


def short_records(work: Path, count: int) -> Path:
    def reads() -> Iterator[bytes]:
        rng, genome = random.Random(count), chromosome(work)
        starts = (rng.randrange(len(genome) - 150) for _ in range(count))
        return numbered(mutate(rng, genome[start : start + 150], 1) for start in starts)

    return made(work / f"reads{count}.fa", reads)


def gapped(work: Path) -> Path:
    """Ten relatives of a chromosome, each with 20 runs of up to a million N."""

    def with_gaps(rng: random.Random, genome: bytes) -> bytes:
        parts = [genome[start : start + 262_000] for start in range(0, len(genome), 262_000)]
        return b"".join(part + b"N" * rng.randrange(10**6) for part in parts)

    def genomes() -> Iterator[bytes]:
        rng = random.Random(0)
        return numbered(with_gaps(rng, genome) for genome in family(chromosome(work), 10, 500))

    return made(work / "gapped.fa", genomes)


def source_code(work: Path) -> Path:
    """Up to 50 MB of this Python's own library and the system's C headers."""

    def files() -> Iterator[bytes]:
        paths = sorted(Path(sysconfig.get_path("stdlib")).rglob("*.py"))
        left = 50 * 10**6
        for path in paths + sorted(Path("/usr/include").rglob("*.h")):
            if left > 0 and path.is_file():
                yield (content := path.read_bytes()[:left])
                left -= len(content)

    return made(work / "source.txt", files)


def proteins(work: Path) -> Path:
    """The open reading frames of 100 codons or more on the bacteria's forward strands."""
    code = "FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG"
    codons = [bytes([a, b, c]) for a in b"TCAG" for b in b"TCAG" for c in b"TCAG"]
    table = dict(zip(codons, code, strict=True))

    def frames() -> Iterator[bytes]:
        for _, genome in read(bacteria(work)):
            for frame in range(3):
                starts = range(frame, len(genome), 3)
                letters = "".join(table.get(genome[at : at + 3], "*") for at in starts)
                yield from (orf.encode() for orf in letters.split("*") if len(orf) >= 100)

    return made(work / "proteins.fa", lambda: numbered(frames()))


def versions(work: Path) -> Path:
    """1,000 versions of 1 MB of source code, each with 20 edits more than the last."""

    def history() -> Iterator[bytes]:
        rng, text = random.Random(0), bytearray(source_code(work).read_bytes()[: 10**6])
        for _ in range(1000):
            for _ in range(20):
                at, source = rng.randrange(len(text)), rng.randrange(len(text))
                text[at : at + rng.randrange(12)] = text[source : source + rng.randrange(12)]
            yield bytes(text)

    return made(work / "versions.txt", history)


def history(work: Path) -> Path:
    """The text files of each of this project's commits up to release 0.3.0."""

    def git(*arguments: str) -> bytes:
        folder = Path(__file__).resolve().parents[2]
        return subprocess.run(
            ["git", *arguments], cwd=folder, check=True, capture_output=True
        ).stdout

    def versions() -> Iterator[bytes]:
        commits = git("rev-list", "--reverse", "03a1c2a").decode().split()
        return (git("grep", "-hI", "", commit) for commit in commits)

    return made(work / "history.txt", versions)


def log_day(day: int) -> bytes:
    """20 MB of simulated logs. Each day has the first one's lines with other digits."""
    digits = bytearray(b"0123456789")
    random.Random(day).shuffle(digits)
    return first_log_day().translate(bytes.maketrans(b"0123456789", digits))


@functools.cache
def first_log_day() -> bytes:
    rng, lines, micros = random.Random(0), [], 0
    events = [
        "INFO gateway: {0} /shop/item/{1} answered in {2} ms for client {3}.{4}",
        "INFO queue: message {5} went to consumer {4} after {2} ms",
        "DEBUG store: page {1} was read again, with {3} of its rows changed",
        "WARN gateway: client {3}.{4} is slow, and request {5} is kept waiting",
        "ERROR store: lock {1} was not granted within {2} ms",
    ]
    for event in rng.choices(events, [50, 25, 20, 4, 1], k=220_000):
        micros += rng.randrange(1, 5000)
        numbers = (rng.randrange(end) for end in (10**6, 900, 250, 40, 10**14))
        lines.append(f"{micros:013} {event.format(rng.choice(['GET', 'PUT']), *numbers)}\n")
    return "".join(lines).encode()[: 20 * 10**6]


def logs(work: Path, megabytes: int) -> Path:
    return made(work / f"logs{megabytes}.txt", lambda: map(log_day, range(megabytes // 20)))
