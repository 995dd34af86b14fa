import re

import pytest
from conftest import ROOT, Shell

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in (ROOT / page).read_text()]
)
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


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page: str) -> None:
    prose = re.sub(r"```.*?```", "", (ROOT / page).read_text(), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        text = ((ROOT / page).parent / name if name else ROOT / page).read_text()
        headings = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings
        ]
