import re

import pytest
from conftest import ROOT, Shell


@pytest.mark.parametrize("page", ["README.md", "docs/recipes.md", "docs/cli.md"])
def test_console_examples_print_what_they_show(shell: Shell, page: str) -> None:
    """A `console` block has commands after `$ `, each followed by its output."""
    blocks = re.findall(r"```console\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    for step in re.split(r"^\$ ", "".join(blocks), flags=re.MULTILINE)[1:]:
        parts = re.fullmatch(r"((?:.*\\\n)*.*)\n((?s:.*))", step)
        assert parts, step
        command, shown = parts.groups()
        printed = shell(command.replace("cargo run --release --", "slpcpm"))
        assert printed.split() == shown.split(), command
