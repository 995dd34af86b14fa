"""Tests of the installed package. `.ci/python` builds it, and runs them."""

import random
import subprocess

import pytest
from support import COMMAND


@pytest.fixture
def rng():
    return random.Random(1)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the command that came with the package."""

    def run(*arguments, status=0):
        done = subprocess.run([COMMAND, *arguments], capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def table(command):
    """The rows that the command prints, as dicts."""

    def rows(*arguments):
        header, *lines = command(*arguments).stdout.removeprefix("#").splitlines()
        return [dict(zip(header.split("\t"), line.split("\t"), strict=True)) for line in lines]

    return rows
