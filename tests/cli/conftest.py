"""A small instance, and the command run in this process."""

import shutil
from typing import NamedTuple

import pytest

import gpu_aco
from gpu_aco.cli.main import main
from gpu_aco.execution import progress
from gpu_aco.io.writing import write_instance


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    write_instance(gpu_aco.generate(40, nodes=100), folder / "city")
    plan = gpu_aco.solve(gpu_aco.read(folder / "city"), waves=2, backend="numpy", quiet=True)
    plan.save(folder / "plan.json")
    return folder


@pytest.fixture(autouse=True)
def folder(prepared, tmp_path, monkeypatch):
    """The working folder. It holds `city` and its `plan.json`."""
    shutil.copytree(prepared, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(capfd, monkeypatch):
    """Runs a command line as if in a new process."""

    def run(line):
        monkeypatch.setattr(progress, "_said", set())
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capfd.readouterr())

    return run
