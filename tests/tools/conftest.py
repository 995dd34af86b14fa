"""Tests that need other programs. They run the slpcpm that is on PATH."""

import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
Shell = Callable[..., str]


@pytest.fixture
def shell(tmp_path: Path) -> Shell:
    """Runs a script in a folder that has the repository's examples, and returns its output."""
    for name in "examples", "grammars":
        shutil.copytree(ROOT / name, tmp_path / name)

    def run(script: str, status: int = 0) -> str:
        command = ["bash", "-euo", "pipefail", "-c", script]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == status, f"{script}\n{done.stderr}"
        return done.stdout

    return run
