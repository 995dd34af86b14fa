import doctest
import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from support import COMMAND, ROOT

import slpcpm


def test_the_examples_of_the_docs_print_what_they_show():
    shutil.copytree(ROOT / "examples/data", "examples/data")
    for page in "docs/python.md", "README.md":
        blocks = re.findall(r"```pycon\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
        test = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
        result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
        assert result.failed == 0
        assert result.attempted > 0 or page == "README.md"
    assert doctest.testmod(slpcpm) == (0, 2)


def test_the_stubs_match_the_module():
    stubtest = [sys.executable, "-m", "mypy.stubtest", "slpcpm"]
    done = subprocess.run(stubtest, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_version_is_the_librarys(command):
    version = re.search(r'^version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.MULTILINE)[1]
    assert slpcpm.__version__ == metadata.version("slpcpm") == version, "see python/Cargo.toml"
    assert command("--version").stdout == f"slpcpm {version}\n"


def test_the_command_has_its_exit_statuses_and_takes_any_file_name(command):
    name = os.fsdecode(b"caf\xe9.txt")
    Path(name).write_text("ccddababc")
    assert command("search", "-p", "abcd", "-k", "1", name, "--count").stdout.endswith("abcd\t5\n")
    assert command("search", "-p", "xyz", name, "--first", status=1).stderr == ""
    assert "Usage: slpcpm search" in command("search", status=2).stderr


def test_the_command_writes_no_message_into_a_file_when_stderr_is_closed():
    Path("twice.fa").write_text(">a\nACGT\n>a\nACGT\n")
    subprocess.run(["sh", "-c", '"$0" rotate twice.fa -o out.fa 2>&-', COMMAND], check=True)
    assert Path("out.fa").read_text() == ">a\nACGT\n>a\nACGT\n"
