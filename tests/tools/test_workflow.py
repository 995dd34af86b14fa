from pathlib import Path

import pytest
from conftest import Shell

SNAKEMAKE = (
    "snakemake -s examples/snakemake/Snakefile --cores 2 --keep-going "
    "--config genomes=genomes.txt patterns=patterns.fa edits=20 batch_size=2"
)
# Logs each run, and fails the search of one batch while the file `broken` exists.
WRAPPER = """#!/bin/sh
echo "$@" >> runs.log
case "$*" in search*00001.slp) test -e broken && echo partial row && exit 1;; esac
exec slpcpm "$@"
"""


@pytest.fixture(autouse=True)
def collection(shell: Shell) -> None:
    shell("""
        cat examples/data/{plasmid,virus_ref,monomer}.fa > patterns.fa
        awk '/^>/ { to = substr($1, 2) ".fa" } { print > to }' examples/data/{genomes,viruses}.fa
        ls strain*.fa isolate*.fa > genomes.txt
    """)


def test_a_rerun_after_a_failed_job_gives_what_a_single_run_does(
    shell: Shell, tmp_path: Path
) -> None:
    (tmp_path / "wrapper").write_text(WRAPPER)
    shell(f"chmod +x wrapper; touch broken; {SNAKEMAKE} slpcpm=./wrapper", status=1)
    assert not (tmp_path / "results.txt").exists()
    shell(f"rm broken runs.log; {SNAKEMAKE} slpcpm=./wrapper")
    (rerun,) = (tmp_path / "runs.log").read_text().splitlines()
    assert rerun.endswith("archives/00001.slp")
    single = shell("slpcpm search -k 20 --format hits patterns.fa $(cat genomes.txt)")
    assert len(single.splitlines()) == 9
    assert (tmp_path / "results.txt").read_text() == single


def test_every_format_merges(shell: Shell, tmp_path: Path) -> None:
    shell(f"sed -i 's/>ref/>{'x' * 300}/' patterns.fa")  # Too long a name for BED.
    for options in ["--count", *(f"--format {name}" for name in ("chains", "bed", "paf", "json"))]:
        shell(f"{SNAKEMAKE} 'options={options}'")
        single = shell(f"slpcpm search -k 20 {options} patterns.fa archives/*.slp")
        assert (tmp_path / "results.txt").read_text() == single


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_list_saved_on_windows_is_read(shell: Shell, tmp_path: Path, encoding: str) -> None:
    names = ["isolate1.fa", "isolate2.fa"]
    (tmp_path / "genomes.txt").write_bytes("\r\n".join([*names, "", ""]).encode(encoding))
    shell(SNAKEMAKE)
    single = shell(f"slpcpm search -k 20 --format hits patterns.fa {' '.join(names)}")
    assert len(single.splitlines()) == 3
    assert (tmp_path / "results.txt").read_text() == single


def test_first_gives_one_row_though_batches_have_none(shell: Shell, tmp_path: Path) -> None:
    results = tmp_path / "results.txt"
    # The first batch has only the second pattern, the next has none, and two have the first.
    shell("""
        cat examples/data/{monomer,virus_ref}.fa > patterns.fa
        printf '%s\\n' isolate1.fa strainA_plasmid.fa strain{B,A}_chr.fa > genomes.txt
    """)
    workflow = SNAKEMAKE.replace("batch_size=2", "batch_size=1")
    single = shell("slpcpm search -k 20 --first patterns.fa $(cat genomes.txt)")
    assert single.splitlines()[1].startswith("monomer\tstrainB_chr.fa\t")
    shell(f"{workflow} options=--first")
    assert results.read_text() == single
    shell(f"{workflow} options=--any")
    assert len(results.read_text().splitlines()) == 2
    shell(f"printf '>absent\\n{'AC' * 100}\\n' > patterns.fa; {workflow} options=--first")
    assert results.read_text().splitlines() == single.splitlines()[:1]
    shell(f"{workflow} 'options=--first --mistyped'", status=1)


def test_a_rerun_notices_every_change_to_its_inputs(shell: Shell, tmp_path: Path) -> None:
    def rerun_after(change: str) -> str:
        shell(f"{change}; {SNAKEMAKE}")
        single = shell("slpcpm search -k 20 --format hits patterns.fa $(cat genomes.txt)")
        assert (tmp_path / "results.txt").read_text() == single
        return single

    results = [rerun_after("printf '%s\\n' isolate1.fa isolate2.fa > genomes.txt")]
    results.append(rerun_after("printf '%s\\n' isolate2.fa isolate1.fa > genomes.txt"))
    results.append(rerun_after("cp isolate3.fa isolate1.fa; touch -d 2001-01-01 isolate1.fa"))
    results.append(
        rerun_after("sed -i 's/>ref/>old/' patterns.fa; touch -d 2001-01-01 patterns.fa")
    )
    shell("printf '%s\\n' strainB_chr.fa mistyped.fa >> genomes.txt")
    assert "no such file: mistyped.fa" in shell(f"{SNAKEMAKE} 2>&1", status=1)
    results.append(rerun_after("sed -i /mistyped/d genomes.txt"))
    assert len(set(results)) == len(results)


def test_the_screens_of_the_batches_merge(shell: Shell, tmp_path: Path) -> None:
    formats = [f"--format {name}" for name in ("json", "matrix", "hits")]
    for options in ["-k 5%", "--min-coverage 0", *formats]:
        shell(f"{SNAKEMAKE.replace('edits=20', '')} command=screen 'options={options}'")
        single = shell(f"slpcpm screen {options} patterns.fa $(cat genomes.txt)")
        assert len(single.splitlines()) > 5
        assert (tmp_path / "results.txt").read_text() == single


def test_a_new_question_reruns_only_the_searches(shell: Shell, tmp_path: Path) -> None:
    (tmp_path / "wrapper").write_text(WRAPPER)

    def commands(line: str) -> set[str]:
        shell(f"chmod +x wrapper; rm -f runs.log; {line} slpcpm=./wrapper")
        return {run.split()[0] for run in (tmp_path / "runs.log").read_text().splitlines()}

    assert commands(SNAKEMAKE) == {"compress", "index", "search"}
    assert commands(SNAKEMAKE.replace("edits=20", "edits=3")) == {"search"}
    assert "current" in shell("slpcpm info archives/00001.slp")
