"""Runs the examples of the README and of each page of docs/, in order, in an empty folder.

A `python` block is run, and so is each `$ gpu-aco` line of a `console` block. A block whose language is
followed by a file name, as in `csv riders.csv`, is written to that file instead.
"""

import re
import shlex
import sys
import textwrap
from pathlib import Path

import pytest

from gpu_aco.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^ *(```+)([^`\n]*)\n(.*?)^ *\1 *$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^ *\$ gpu-aco\b(.*)", re.MULTILINE)


def has_example(page):
    blocks = [(block[2].strip(), block[3]) for block in BLOCK.finditer(page.read_text(encoding="utf-8"))]
    return any(info == "python" or (info == "console" and COMMAND.search(body)) for info, body in blocks)


def run_page(page):
    """Returns how many blocks of Python and commands it ran."""
    ran = 0
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        info, body = block[2].split(), textwrap.dedent(block[3])
        if len(info) == 2:
            Path(info[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(info[1]).write_text(body, encoding="utf-8")
        elif info == ["python"]:
            padding = "\n" * text.count("\n", 0, block.start(3))  # so that a traceback names the page's line
            exec(compile(padding + body, str(page), "exec"), names)
            ran += 1
        elif info == ["console"]:
            for command in COMMAND.findall(body.replace("\\\n", " ")):
                assert status_of(command) == 0, f"{page.name}: gpu-aco{command}"
                ran += 1
    return ran


def status_of(command):
    try:
        return main(shlex.split(command, comments=True))
    except SystemExit as stop:
        return stop.code


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.mark.parametrize("page", [page for page in PAGES if has_example(page)], ids=lambda page: page.name)
def test_the_examples_run(page):
    assert run_page(page)


def test_the_examples_of_the_readme_and_the_tutorial_are_found():
    assert has_example(ROOT / "README.md") and has_example(ROOT / "docs" / "tutorial.md")


def test_links_lead_to_files():
    targets = [
        page.parent / target
        for page in PAGES
        for target in re.findall(r"\]\((?!\w+:)([^)#\s]+)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    ]
    assert targets
    assert [target for target in targets if not target.exists()] == []


@pytest.mark.parametrize(
    ("blocks", "failure"),
    [
        (["csv a/b.csv\nx", "python\nread = open('a/b.csv').read()", "python\nassert not read, read"], "^x"),
        (["console\n$ gpu-aco --version\n$ gpu-aco solve \\\n  nowhere"], "solve +nowhere"),
    ],
)
def test_a_broken_example_is_caught(blocks, failure, tmp_path):
    page = tmp_path / "page.md"
    page.write_text("".join(f"```{block}\n```\n" for block in blocks))
    with pytest.raises(AssertionError, match=failure):
        run_page(page)
