"""A wave's arrays go when the wave ends, with no help from the cycle collector."""

import weakref
from operator import attrgetter

import pytest

import gpu_aco
from gpu_aco.candidates import colony_shares
from gpu_aco.model.bulk import collector_paused
from gpu_aco.search import waves


@pytest.mark.parametrize(
    ("module", "name", "array"),
    [(colony_shares, "build_transfer_graph", "segments"), (waves, "improve", "last.stops")],
)
def test_old_graphs_and_routes_are_freed(monkeypatch, module, name, array):
    problem, made, original = gpu_aco.generate(150), [], getattr(module, name)
    gpu_aco.solve(problem, waves=2, quiet=True)  # the compiler keeps hold of what it first sees

    def watched(*arguments):
        result = original(*arguments)
        made.append(weakref.ref(attrgetter(array)(result)))
        return result

    monkeypatch.setattr(module, name, watched)
    with collector_paused():
        gpu_aco.solve(problem, waves=4, quiet=True)
        assert made
        assert all(each() is None for each in made)
