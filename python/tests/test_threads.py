import multiprocessing
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import COMMAND, dna, relative, write_fasta

import slpcpm

# Only a failing test waits this many seconds.
PATIENCE = 60


@pytest.fixture(autouse=True)
def ctrl_c_is_not_ignored():
    """A background job ignores it, and its children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_two_threads_share_an_archive(rng):
    genome = dna(rng, 100_000)
    archive = slpcpm.compress(write_fasta("genome.fa", {"genome": genome}))
    genes = [genome[at : at + 1500] for at in range(0, 90_000, 3000)]
    pairs = [(gene, relative(rng, gene, 20)) for gene in genes]

    def solve(pair):
        return list(archive.search(pair[1], k=20)), slpcpm.compare(*pair)

    with ThreadPoolExecutor(2) as threads:
        together = list(threads.map(solve, pairs))
    assert together == [solve(pair) for pair in pairs]
    assert all(hits and comparison for hits, comparison in together)


def python(script):
    command = [sys.executable, "-uc", script]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=False)


def test_a_call_releases_the_gil():
    """`compress` can finish only if another thread runs meanwhile."""
    done = python("""
import os, pathlib, threading, slpcpm
os.mkfifo("pipe.fa")
threading.Thread(target=pathlib.Path("pipe.fa").write_text, args=[">a\\nGATTACA\\n"]).start()
print(slpcpm.compress("pipe.fa")["a"])
""")
    assert done.stdout == "GATTACA\n", done.stderr


def count_starts(text):
    return slpcpm.find("ab", text * 100_000).count()


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork")
def test_a_forked_child_does_not_wait_for_its_parents_threads():
    assert count_starts("abc") == 100_000
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(count_starts, ["abc"]).get(PATIENCE) == 100_000


INTERRUPTED = """
import os, random, signal, threading, time, slpcpm
rng = random.Random(1)
dna = lambda length: rng.randbytes(length).translate(b"ACGT" * 64)
text = dna(4_000_000)
with open("text.fa", "wb") as file:
    file.write(b">text\\n" + text)
archive = slpcpm.compress("text.fa")
circles = [dna(2000) for _ in range(2000)]
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print("interrupted", list(slpcpm.find("ab", "cba")))
before = time.process_time()
time.sleep(0.3)
assert time.process_time() - before < 0.03, "work goes on"
"""


@pytest.mark.parametrize(
    "call",
    [
        'archive.search(circles, k="35%")',
        'archive.search(dna(20_000), k="45%")',
        "archive.search([dna(30) for _ in range(100_000)], k=3)",
        'archive.screen(["ACGT"] * 5000)',
        'slpcpm.cluster(circles, k="45%")',
        'slpcpm.compress("/dev/zero")',
        'slpcpm.compare(dna(200_000), dna(200_000), k="50%")',
        'slpcpm.rotate(text, anchor=dna(200_000), k="45%")',
        'slpcpm.find(dna(20_000), text, k="45%")',
    ],
)
def test_ctrl_c_ends_a_long_call_and_its_work(call):
    done = python(INTERRUPTED.format(call=call))
    assert (done.stdout, done.stderr, done.returncode) == ("interrupted [1]\n", "", 0)


def test_ctrl_c_ends_the_command():
    Path("text.slg").write_text('T = "AC"^1000000000000000\n')
    search = [COMMAND, "search", "-p", "AC", "text.slg", "--format", "positions"]
    with subprocess.Popen(search, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"#pattern")
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == -signal.SIGINT
        assert process.stderr.read() == b""
