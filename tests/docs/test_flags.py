"""The manual names no flag that the program lacks, and the index links every page."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAG = r"(?<![\w-])--[a-z][a-z-]*"


@pytest.fixture(scope="module")
def flags(pial):
    """Those of each command."""
    names = re.findall(r"ROW\(T, (\w+)\)", (ROOT / "src/commands/commands.c").read_text())
    return {
        name: set(re.findall(FLAG, pial.run(name, "--help").stdout)) | {"--help"} for name in names
    }


def test_each_printed_call_has_only_its_commands_flags(flags):
    wrong = [
        (page.name, name, flag)
        for page in PAGES
        for name, rest in re.findall(r"pial (\w+)([^`\n]*)", page.read_text().replace("\\\n", ""))
        for flag in re.findall(FLAG, rest)
        if name in flags and flag not in flags[name]
    ]
    assert not wrong


def test_each_flag_in_the_text_exists(flags):
    known = set().union(*flags.values(), ["--version"])
    wrong = [
        (page.name, flag)
        for page in PAGES
        for flag in re.findall(f"`({FLAG})", page.read_text())
        if flag not in known
    ]
    assert not wrong


def test_the_index_links_every_page():
    linked = set(re.findall(r"\(([\w-]+\.md)\)", (ROOT / "docs/index.md").read_text()))
    assert linked | {"index.md"} == {page.name for page in PAGES[1:]}
