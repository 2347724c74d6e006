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


def run_page(page):
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        info, body = block[2].split(), textwrap.dedent(block[3])
        if len(info) == 2:
            Path(info[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(info[1]).write_text(body, encoding="utf-8")
        elif info == ["python"]:
            padding = "\n" * text.count("\n", 0, block.start(3))  # so that a traceback names the page's line
            exec(compile(padding + body, str(page), "exec"), names)
        elif info == ["console"]:
            for command in re.findall(r"^\$ gpu-aco\b(.*)", body.replace("\\\n", " "), re.MULTILINE):
                assert status_of(command) == 0, f"{page.name}: gpu-aco{command}"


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page):
    run_page(page)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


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
