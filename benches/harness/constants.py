"""Halves and doubles each tuning constant, in a copy of the source that reads them at run time."""

import os
import re
import shutil
import statistics
import subprocess
from pathlib import Path

from . import cases
from .bench import ROOT, Bench, header, processor_time, row

NOTED = re.compile(
    r"^( *(?:pub\(super\) )?)const (\w+): (\w+) = ([^;]+); // (?:half|tuned).*", re.M
)
# Each constant is tried on so many cases, none of which takes longer unless it must.
CASES = 3
PATIENCE = 0.35

KNOB = """
pub(crate) struct Knob<T>(pub &'static str, pub std::sync::LazyLock<T>, pub Reads);
pub(crate) type Reads = std::sync::atomic::AtomicU64;
static COUNTS: std::sync::LazyLock<bool> =
    std::sync::LazyLock::new(|| std::env::var("COUNT_READS").is_ok());
pub(crate) fn factor(name: &str) -> f64 {
    std::env::var(name).map_or(1.0, |factor| factor.parse().unwrap())
}
impl<T> std::ops::Deref for Knob<T> {
    type Target = T;
    fn deref(&self) -> &T {
        if *COUNTS {
            let reads = 1 + self.2.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            if reads.is_power_of_two() { eprintln!("read {} {reads}", self.0) }
        }
        &self.1
    }
}
"""


def build(bench: Bench) -> tuple[Path, list[str]]:
    """The binary, and the names of its variables: `FILE:CONSTANT`."""
    copy, keys = bench.work / "constants", []
    left_out = shutil.ignore_patterns("target", ".*", "python", "fuzz")
    shutil.copytree(ROOT, copy, ignore=left_out, dirs_exist_ok=True)
    sources = {path: path.read_text() for path in (copy / "src").rglob("*.rs")}
    for path, source in list(sources.items()):
        for found in NOTED.finditer(source):
            lead, name, kind, value = found.groups()
            keys.append(key := f"{path.relative_to(copy / 'src')}:{name}")
            scaled = f'({{ let value: {kind} = {value}; value }} as f64 * crate::factor("{key}"))'
            rounded = "" if kind == "f64" else f".ceil() as {kind}"
            knob = f'"{key}", std::sync::LazyLock::new(|| {scaled}{rounded}), crate::Reads::new(0)'
            for user in sources:
                if user == path or "pub" in lead and user.parent == path.parent:
                    use = rf"^(?!use | *(pub\(super\) )?const {name}:)(.*?)\b{name}\b(?!\))"
                    marked = re.sub(rf"\b{name}\)", f"{name} )", sources[user])
                    while (changed := re.sub(use, rf"\2(*{name})", marked, flags=re.M)) != marked:
                        marked = changed
                    sources[user] = marked
            static = f"{lead}static {name}: crate::Knob<{kind}> = crate::Knob({knob});"
            line = re.compile(rf"^.*const {name}: .*", re.M)
            sources[path] = line.sub(lambda _, static=static: static, sources[path])  # type: ignore[misc]
    sources[copy / "src/lib.rs"] = "#![allow(unused_parens)]" + sources[copy / "src/lib.rs"] + KNOB
    for path, source in sources.items():
        path.write_text(source)
    target = Path(os.environ.get("CARGO_TARGET_DIR", copy / "target"))
    subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=copy, check=True)
    return Path(shutil.copy(target / "release" / "slpcpm", copy / "knobs")), keys


def measure(bench: Bench) -> None:
    binary, keys = build(bench)
    commands = {name: [binary, *arguments] for name, arguments in cases.every(bench)}
    seconds = {name: processor_time(command)[0] for name, command in commands.items()}
    reads = {}
    for name, command in commands.items():
        words, counting = [str(word) for word in command], os.environ | {"COUNT_READS": "1"}
        done = subprocess.run(
            words, env=counting, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
        reads[name] = {key: int(n) for key, n in re.findall(r"read (\S+) (\d+)", str(done.stderr))}
    header("Constant", "Half", "Double", "Cases")
    for key in keys:
        readers = sorted((name for name in commands if key in reads[name]), key=seconds.__getitem__)
        quick = [name for name in readers if 0.008 < seconds[name] < PATIENCE]
        quick.sort(key=lambda name, key=key: -reads[name][key])  # type: ignore[misc]
        ratios = []
        for name in (chosen := quick[:CASES] or readers[:1]):
            runs = [["env", f"{key}={factor}", *commands[name]] for factor in ("1", "0.5", "2")]
            rounds = range(2 if seconds[name] > 0.1 else 4)
            times = [[processor_time(run, 10 * seconds[name])[0] for run in runs] for _ in rounds]
            plain, half, double = map(min, zip(*times, strict=True))
            ratios.append((half / plain, double / plain))
        means = [f"{statistics.geometric_mean(column):.1f}" for column in zip(*ratios, strict=True)]
        row(key, *(means or ["", ""]), "; ".join(chosen))
