import io
import sys

import numpy as np
import pytest

import gpu_aco
from gpu_aco import plot_colony, trace_colony
from tests.tracing.relay import relay

NODES = [{"id": name, "x": x, "y": y} for name, x, y in (("A", 0, 0), ("B", 100, 0), ("C", 100, 100))]


def drawn(problem, **choices):
    trace = trace_colony(problem, "r", iterations=3, **choices)
    figure = plot_colony(trace)
    figure.savefig(io.BytesIO(), dpi=20)
    return trace, figure


def labels(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_the_picture_shows_the_trace():
    trace, figure = drawn(relay(nodes=NODES), method="paper")
    nests, paths, pheromone, best, arrivals = figure.axes
    assert labels(nests) == ["by the origin: vehicle v1", "by the destination: vehicle v2"]
    legs = {line.get_label(): line.get_xydata().tolist() for line in paths.lines}
    assert legs["the best journey: vehicle v1"] == [[0, 0], [100, 0]]
    assert legs["then vehicle v2"] == [[100, 0], [100, 100]]
    hub = pheromone.collections[2]
    red, _, blue, _ = hub.get_facecolors()[0]
    assert hub.get_offsets().tolist() == [[100, 0]] and red > 2 * blue
    assert best.lines[0].get_xydata().tolist() == [[n, trace.best.time] for n in (1, 2, 3)]
    assert [list(line.get_ydata()) for line in arrivals.lines] == [[1, 1, 1]] * 2


def test_a_matrix_with_no_coordinates_is_sketched_and_ids_are_not_read_as_mathematics():
    matrix = [{"from": a, "to": b, "time": 10 * abs(ord(a) - ord(b))} for a in "ABC" for b in "ABC"]
    _, figure = drawn(relay(first=r"$\bad{$", edges=None, matrix=matrix), search="one-way")
    assert "sketch" in figure.get_suptitle()
    assert labels(figure.axes[-1]) == ["of those from the origin"]


def test_a_colony_that_finds_nothing_is_drawn():
    _, figure = drawn(relay(nodes=NODES), method="paper", transition=lambda xp, pheromone, time: 0 * time)
    assert "found no journey" in figure.get_suptitle()
    assert not np.any([line.get_ydata() for line in figure.axes[-1].lines])


def test_with_no_ants_there_is_one_map_and_the_reason():
    _, figure = drawn(relay(demand=2, nodes=NODES))
    assert len(figure.axes) == 1 and "party_too_large" in figure.get_suptitle()


def test_only_the_picture_needs_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    trace = trace_colony(relay(), "r")
    with pytest.raises(gpu_aco.UnavailableError, match="plot extra"):
        plot_colony(trace)


def test_anything_but_a_trace_is_refused():
    with pytest.raises(gpu_aco.InputError, match="not a Problem"):
        plot_colony(relay())
