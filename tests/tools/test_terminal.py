"""What is said only on a terminal."""

import os
import pty
import random
import subprocess

import pytest


def on_terminal(arguments, folder):
    """The standard error of a command."""
    ours, theirs = pty.openpty()
    subprocess.run(arguments, cwd=folder, stdout=subprocess.DEVNULL, stderr=theirs, check=True)
    os.write(theirs, b"end")
    said = b""
    while not said.endswith(b"end"):
        said += os.read(ours, 1 << 12)
    os.close(ours)
    os.close(theirs)
    return said.decode()


@pytest.mark.parametrize(
    ("m", "records", "options", "times"),
    [(1000, 20, [], 1), (999, 20, [], 0), (1000, 19, [], 0), (1000, 20, ["--linear"], 0)],
)
def test_a_search_of_a_draft_points_to_screen(tmp_path, m, records, options, times):
    plasmid = "".join(random.Random(1).choices("ACGT", k=m))
    contigs = [f">c{at}\n{plasmid[at * 50 : at * 50 + 100]}\n" for at in range(records)]
    (tmp_path / "draft.fa").write_text("".join(contigs))
    (tmp_path / "whole.fa").write_text(f">whole\n{plasmid}\n" + "".join(contigs))
    search = ["slpcpm", "search", "-p", plasmid, "-p", plasmid[::-1], *options, "draft.fa"]
    assert on_terminal(search, tmp_path).count("slpcpm screen") == times
    piped = subprocess.run(search, cwd=tmp_path, capture_output=True, check=True)
    assert b"screen" not in piped.stderr
    assert "screen" not in on_terminal(["slpcpm", "search", "-p", plasmid, "whole.fa"], tmp_path)
