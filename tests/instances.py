"""Instances for tests: small ones written in place, and the large ones kept beside the repository."""

from pathlib import Path

import pytest

from gpu_aco.io.instance import from_tables

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


def problem(vehicles, riders, edges=None, nodes=None, **settings):
    """A problem from lists of dicts. Keyword arguments are its settings."""
    return from_tables(vehicles, riders, edges=edges, nodes=nodes, settings=settings)


def shared_instance(name):
    """The path of an instance or file under ../shared/data. Skips the test if it is not there."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is absent: its licence keeps it out of this repository")
    return path
