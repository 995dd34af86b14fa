import pytest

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
def collection(shell):
    shell("""
        cat examples/data/{plasmid,virus_ref,monomer}.fa > patterns.fa
        awk '/^>/ { to = substr($1, 2) ".fa" } { print > to }' examples/data/{genomes,viruses}.fa
        ls strain*.fa isolate*.fa > genomes.txt
    """)


def test_a_rerun_after_a_failed_job_gives_what_a_single_run_does(shell, tmp_path):
    (tmp_path / "wrapper").write_text(WRAPPER)
    shell(f"chmod +x wrapper; touch broken; {SNAKEMAKE} slpcpm=./wrapper", status=1)
    assert not (tmp_path / "results.txt").exists()
    shell(f"rm broken runs.log; {SNAKEMAKE} slpcpm=./wrapper")
    (rerun,) = (tmp_path / "runs.log").read_text().splitlines()
    assert rerun.endswith("archives/00001.slp")
    single = shell("slpcpm search -k 20 --format hits patterns.fa $(cat genomes.txt)")
    assert len(single.splitlines()) == 9
    assert (tmp_path / "results.txt").read_text() == single


def test_every_format_merges(shell, tmp_path):
    for options in ["--count", *(f"--format {name}" for name in ("chains", "bed", "paf", "json"))]:
        shell(f"{SNAKEMAKE} 'options={options}'")
        single = shell(f"slpcpm search -k 20 {options} patterns.fa archives/*.slp")
        assert (tmp_path / "results.txt").read_text() == single
