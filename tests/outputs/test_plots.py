import dataclasses
import io

import numpy as np
import pytest

from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Milestone, Plan, Summary
from gpu_aco.outputs.layout import lay_out
from gpu_aco.outputs.plots import plot, plot_progress
from tests.instances import problem
from tests.worked_example import example, example_tables


def lines(figure):
    figure.savefig(io.BytesIO(), dpi=30)
    return {line.get_label(): line.get_xydata().tolist() for line in figure.axes[0].lines}


def test_the_fleet_is_drawn_thicker_where_it_is_busier(tmp_path):
    routes = plot(*example(tmp_path)).axes[0].collections[1]
    widths = {
        tuple(s.ravel()): w for s, w in zip(routes.get_segments(), routes.get_linewidths(), strict=True)
    }
    assert widths[100, 0, 100, -100] == widths[200, 0, 300, 0] > widths[0, 0, 100, 0]


def test_the_fleet_is_drawn_over_its_unserved_riders_by_reason(tmp_path):
    chart = plot(*example(tmp_path)).axes[1]
    assert [label.get_text() for label in chart.get_yticklabels()] == ["no_connection"]
    assert [bar.get_width() for bar in chart.patches] == [1]


def test_a_plan_in_which_nobody_drives_is_drawn():
    nobody = {"1": 0, "2": 0}
    plan = Plan(Summary(nobody, nobody, 0, 0, 0), [], [], [], [])
    assert lines(plot(problem([], [], nodes=[{"id": "A", "x": 0, "y": 0}]), plan)) == {}


def test_a_rider_is_drawn_leg_by_leg_over_a_timeline(tmp_path):
    figure = plot(*example(tmp_path), rider="hopper")
    assert lines(figure)["vehicle v2: 40 to 52"] == [[100, 0], [200, 0]]
    assert [(bar.get_x(), bar.get_width()) for bar in figure.axes[1].patches] == [(0, 32), (40, 12), (32, 8)]


def test_a_legend_of_long_names_stays_inside_the_figure(tmp_path):
    figure = plot(*example(tmp_path, v1="v" * 50, B="b" * 30), rider="hopper")
    assert figure.axes[0].get_legend().get_window_extent().width <= figure.bbox.width


def test_an_unserved_rider_is_drawn_with_the_reason(tmp_path):
    assert "no_connection" in plot(*example(tmp_path), rider="left").axes[0].get_title("left")


def test_a_vehicle_is_drawn_before_and_after_trimming(tmp_path):
    figure = plot(*example(tmp_path), vehicle="v1")
    assert [(bar.get_x(), bar.get_width()) for bar in figure.axes[1].patches] == [(0, 34), (0, 32), (22, 10)]
    assert lines(figure) == {
        "before (own trip): 100": [[0, 0], [100, 0]],
        "after trimming: 300": [[0, 0], [100, 0], [100, -100], [100, 0]],
    }


def test_an_id_is_not_read_as_mathematics(tmp_path):
    assert len(lines(plot(*example(tmp_path, hopper=r"$\bad{$", v1="$^$", B="$_$"), rider=r"$\bad{$"))) == 2


@pytest.mark.parametrize("choice", [{"rider": "nobody"}, {"vehicle": "nobody"}, {"vehicle": "stuck"}])
def test_what_cannot_be_drawn_is_named(tmp_path, choice):
    with pytest.raises(InputError, match=r"nobody|stuck was skipped"):
        plot(*example(tmp_path), **choice)


def test_progress_is_drawn_for_each_class_and_the_cost(tmp_path):
    plan = dataclasses.replace(
        example(tmp_path)[1], progress=[Milestone(0, 1, 0, 300), Milestone(1, 1, 1, 1060)]
    )
    curves = [list(axes.lines[0].get_ydata()) for axes in plot_progress(plan).axes]
    assert curves == [[1, 1], [0, 1], [300, 1060]]


def test_a_sketch_keeps_far_nodes_further_apart_than_near_ones():
    network = problem(**example_tables() | {"nodes": [{"id": name} for name in "ABCDEZ"]}).network
    xy, note, _ = lay_out(network)
    a, b, d = (xy[network.id.index(name)] for name in "ABD")
    assert np.linalg.norm(a - d) > 1.5 * np.linalg.norm(a - b) > 0
    assert "sketch" in note
