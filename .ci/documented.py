"""Runs what the last release's user docs show against this build.

That is its `examples/`, its rustdoc examples, and the Rust, shell and Python blocks of its
README and manual. `.ci/python` calls this with the folder of that release's source.
"""

import doctest
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# The intended differences, as old and new text. CHANGELOG.md has each as an upgrade step.
UPGRADES = {
    "Searcher::new(0).align(&patterns, [&archive], 80.0)": (
        "slpcpm::Screener::default().align(&patterns, [&archive])"
    ),
    "Searcher::new(0).screen(&[plasmid], &archive, 10).next().unwrap()?": (
        "slpcpm::Screener::default().align(&[plasmid], [&archive])?[0]"
        ".coverages(0.0).next().unwrap()"
    ),
    # Under 40 bases, only a whole copy counts.
    "(66.66, 2));\nassert_eq!(samples[0].missing, [20..30]);": "(0.0, 0));",
    "so it is held against the closest": "so it is compared with the closest",
    "deletion      0      82   frameshift": "uncovered 0 82 .",
    "deletion      0      172  frameshift": "uncovered 0 172 .",
    "deletion      187    393  frameshift": "uncovered 187 393 .",
}
unused = set(UPGRADES)


def upgraded(text: str) -> str:
    for old, new in UPGRADES.items():
        if old in text:
            unused.discard(old)
            text = text.replace(old, new)
    return text


def blocks(page: Path, language: str) -> list[str]:
    found = re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
    return [upgraded(block) for block in found]


def link_flags() -> list[str]:
    """The flags with which rustc and rustdoc use the library of this checkout."""
    command = ["cargo", "build", "--locked", "--examples", "--message-format", "json"]
    built = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    flags = ["--edition", "2024"]
    for message in map(json.loads, built.stdout.splitlines()):
        name = message.get("target", {}).get("name")
        for file in map(Path, message.get("filenames", [])):
            if name in ("slpcpm", "tempfile", "testkit", "fastrand") and file.suffix == ".rmeta":
                flags += ["--extern", f"{name}={file.with_suffix('.rlib')}", "-L", str(file.parent)]
    return flags


def run_rust(release: Path) -> None:
    flags = link_flags()
    for example in sorted(release.glob("examples/*.rs")):
        subprocess.run(["rustc", *flags, "-O", example, "-o", "example"], check=True)
        subprocess.run(["./example"], stdout=subprocess.DEVNULL, check=True)

    examples = [
        f"{block}Ok::<(), slpcpm::Error>(())\n" for block in blocks(release / "README.md", "rust")
    ]
    for source in sorted(release.glob("src/**/*.rs")):
        comments = "".join(re.findall(r"^ *//[/!] ?(.*\n)", source.read_text(), re.MULTILINE))
        fenced = re.findall(r"^```(\w*)\n(.*?)^```", comments, re.DOTALL | re.MULTILINE)
        examples += [upgraded(code) for language, code in fenced if not language]
    assert len(examples) > 1
    Path("examples.md").write_text("".join(f"```\n{code}```\n\n" for code in examples))
    subprocess.run(["rustdoc", "--test", "examples.md", *flags], check=True)


def run_commands(page: Path) -> None:
    """A `console` block has commands after `$ `, each followed by its output."""
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        parts = re.fullmatch(r"((?:.*\\\n)*.*)\n((?s:.*))", step)
        assert parts, step
        command, shown = parts.groups()
        script = [
            "bash",
            "-euo",
            "pipefail",
            "-c",
            command.replace("cargo run --release --", "slpcpm"),
        ]
        done = subprocess.run(script, capture_output=True, text=True, check=False)
        assert (done.returncode, done.stdout.split()) == (0, shown.split()), (page, command, done)


def run_python(page: Path) -> None:
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert not doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed


def main(release: Path) -> None:
    pages = [release / "README.md", *sorted(release.glob("docs/*.md"))]
    jobs = [
        (run_rust, release),
        *((run, page) for page in pages for run in (run_commands, run_python)),
    ]
    for run, path in jobs:
        with tempfile.TemporaryDirectory() as scratch:
            for name in "docs", "examples", "grammars":
                shutil.copytree(release / name, Path(scratch, name))
            os.chdir(scratch)
            run(path)
            os.chdir(ROOT)
    assert not unused, f"the release's docs have none of {unused}"
    print("What the release's docs show still works.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
