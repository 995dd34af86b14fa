"""`grep` and `decompress` on text, beside ripgrep, ugrep and zstd."""

import random
import re
import shlex
import subprocess
import sysconfig
from pathlib import Path

from .bench import (
    ROOT,
    Bench,
    Command,
    check,
    duration,
    header,
    output,
    peak_memory,
    race,
    row,
    run,
)
from .storage import size

# A word, an expression, a misspelt word and a misspelt phrase.
SOURCE = ["boundary", r"fn \w+_len\(", "boundry", "the fewst edts of any"]
PROSE = ["history", r"`\w+ -[a-z]+`", "histry", "Lern basic Bsh. Actualy"]
PYTHON = ["boundary", r"def \w+_len\(", "boundry", "Retrn the numbr of itms"]


def commit_trees(work: Path) -> Path:
    """The tree of each of this project's commits up to release 0.3.0."""
    folder = work / "commits"
    commits = output(["git", "-C", ROOT, "rev-list", "--reverse", "03a1c2a"]).split()
    for number, commit in enumerate(commits):
        if not (tree := folder / f"{number:03}").exists():
            tree.mkdir(parents=True)
            tar = subprocess.check_output(["git", "-C", ROOT, "archive", commit])
            subprocess.run(["tar", "-x", "-C", tree], input=tar, check=True)
    return folder


def python_tree(work: Path) -> Path:
    """The source files of this Python's own library."""
    folder, library = work / "python", Path(sysconfig.get_path("stdlib"))
    for path in [] if folder.exists() else library.rglob("*.py"):
        if "site-packages" not in path.parts:
            (copy := folder / path.relative_to(library)).parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(path.read_bytes())
    return folder


def piped(first: Command, second: Command) -> Command:
    # Both ripgrep and ugrep stop early if they write to /dev/null.
    words = (shlex.join(map(str, command)) for command in (first, second, ["cat"]))
    return ["sh", "-c", " | ".join(words)]


def count_lines(command: Command) -> int:
    return subprocess.check_output([str(word) for word in command]).count(b"\n")


def drained(command: Command) -> Command:
    return ["sh", "-c", shlex.join(map(str, command)) + " | cat"]


def measure(bench: Bench, archive: Path, tree: Path, patterns: list[str]) -> None:
    plain, zst, xz = (archive.with_suffix(ending) for ending in (".all", ".zst", ".xz"))
    if not xz.exists():
        run([bench.slpcpm, "decompress", archive, "--force", "-o", plain])
        run(["zstd", "-3", "--long", "-f", plain, "-o", zst])
        xz.write_bytes(subprocess.check_output(["xz", "-9", "-T1", "-c", plain]))
    opening = peak_memory([bench.slpcpm, "grep", "-qe", "", archive])
    print(f"\n{archive.name}: {size(plain)}, as {size(archive)}; zstd {size(zst)}, xz {size(xz)}")
    header("Job", "Lines", "slpcpm", "Memory over opening", "Peer", "Its time over ours", "rg's")
    unpack: Command = ["zstd", "-dc", "--long", zst]
    word, expression, misspelt, phrase = patterns
    for flag, pattern in ("-F", word), ("-E", expression):
        ours: Command = [bench.slpcpm, "grep", "-j1", "-a", flag, pattern, archive]
        rg: Command = ["rg", "-j1", "-a", "-uu", pattern]
        lines = [count_lines(ours), count_lines([*rg, tree])]
        check(lines[0] == lines[1], f"{pattern} has {lines} lines")
        own, peer, on_tree = race(drained(ours), piped(unpack, rg), drained([*rg, tree]), rounds=9)
        cells = duration(own), f"{peak_memory(ours) / opening:.1f}", "zstd and rg"
        row(f"`{pattern}`", lines[0], *cells, f"{peer / own:.1f}", f"{on_tree / own:.1f}")
    for k, pattern in (1, misspelt), (3, phrase):
        ours = [bench.slpcpm, "grep", "-j1", "-a", f"-k{k}", pattern, archive]
        ugrep: Command = ["ugrep", "-J1", "-a", "-r", "--hidden", "-F", f"-Z{k}", pattern, tree]
        count = count_lines(ours)
        own, peer = race(drained(ours), drained(ugrep))
        cells = duration(own), f"{peak_memory(ours) / opening:.1f}", "ugrep"
        row(f"`{pattern}`, k = {k}", count, *cells, f"{peer / own:.1f}", "")
    ours = [bench.slpcpm, "decompress", "-j1", archive]
    own, peer = race(drained(ours), drained(unpack), rounds=9)
    row(
        "`decompress`",
        "",
        duration(own),
        f"{peak_memory(ours) / opening:.1f}",
        "zstd",
        f"{peer / own:.2f}",
        "",
    )


def word_lists(bench: Bench, archive: Path, tree: Path) -> None:
    """`-k 1 -f` with lists of the text's own words, beside the exact search for the same words."""
    text = output([bench.slpcpm, "decompress", archive])
    words = sorted(set(re.findall(r"\b[^\W\d_]{6,}\b", text)))
    header("Words, k = 1", "Lines", "slpcpm", "Over the exact search", "rg's exact search over it")
    for count in 20, 200, 2000:
        chosen = random.Random(count).sample(words, count)
        file = bench.file("words.txt", "\n".join(chosen).encode())
        exact: Command = [bench.slpcpm, "grep", "-j1", "-a", "-F", "-f", file, archive]
        ours = [*exact, "-k1"]
        rg: Command = ["rg", "-j1", "-a", "-uu", "-F", "-f", file, tree]
        lines = [count_lines(exact), count_lines(rg)]
        check(lines[0] == lines[1], f"{count} words have {lines} lines")
        own, without_edits, peer = race(*map(drained, (ours, exact, rg)))
        ratios = f"{own / without_edits:.1f}", f"{peer / own:.1f}"
        row(f"{count:,}", f"{count_lines(ours):,}", duration(own), *ratios)


def grep(bench: Bench) -> None:
    work = bench.work
    for tree, patterns in (commit_trees(work), SOURCE), (python_tree(work), PYTHON):
        measure(bench, bench.archive(tree), tree, patterns)
    if (guide := work / "guide.slp").exists():
        run([bench.slpcpm, "decompress", guide, "--force", "-C", work / "guide"])
        measure(bench, guide, work / "guide", PROSE)
        word_lists(bench, guide, work / "guide")
