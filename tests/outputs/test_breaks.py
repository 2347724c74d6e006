"""Breaks and unused vehicles, in the plan file, the summary, the tables, the figures and the report."""

import json
from dataclasses import replace

import numpy as np
import pytest

from gpu_aco import InputError, Plan, export, plot
from gpu_aco.outputs.scene import Scene
from gpu_aco.outputs.tables import stops
from tests.outputs.examples import with_a_break


def stop_rows(instance, plan):
    columns, rows = stops(Scene(instance, plan))
    return [dict(zip(columns, row, strict=True)) for row in rows]


def test_the_plan_file_and_the_summary_have_breaks_and_the_vehicles_used(tmp_path):
    plan = with_a_break()[1]
    plan.save(tmp_path / "plan.json")
    routes = json.loads((tmp_path / "plan.json").read_text())["vehicles"]
    assert [route.get("break") for route in routes] == [{"node": "B", "time": 29400}, None]
    assert Plan.load(tmp_path / "plan.json") == plan
    assert "pickup and arriving early\nvehicles used: 1, with a fixed cost of 500.00" in str(plan.summary)


@pytest.mark.parametrize(
    ("node", "minute", "row"),
    [
        ("A", -30, (1, "07:30", 0)),
        ("B", 10, (4, "08:10", 6000)),
        ("A", 20, (4, "08:20", 12000)),
        ("A", 50, (5, "08:50", 12000)),
    ],
)
def test_the_stops_table_has_the_break_in_its_place(node, minute, row):
    rows = stop_rows(*with_a_break(node, minute))
    assert [(r["stop"], r["time"], r["distance"]) for r in rows if r["action"] == "break"] == [row]
    assert [r["distance"] for r in rows if r["action"] == "arrive"] == [12000, 0]


def test_a_break_at_an_unknown_node_is_refused():
    with pytest.raises(InputError, match="node Z is not in the instance"):
        stop_rows(*with_a_break("Z"))


def test_an_unused_vehicle_is_marked_unless_the_plan_is_an_earlier_releases(tmp_path):
    instance, plan = with_a_break()
    assert {(r["vehicle"], r["used"]) for r in stop_rows(instance, plan)} == {("van", 1), ("spare", 0)}
    assert {r["used"] for r in stop_rows(instance, replace(plan, made_by=None))} == {1}
    network = replace(instance.network, xy=np.eye(2))
    export(replace(instance, network=network), plan, geojson=tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert [feature["properties"]["used"] for feature in features[:2]] == [True, False]


def test_the_figures_show_them():
    pytest.importorskip("matplotlib")
    legend = plot(*with_a_break(), vehicle="van").findobj(lambda part: hasattr(part, "get_text"))
    assert "break" in [text.get_text() for text in legend]
    title = plot(*with_a_break(), vehicle="spare").findobj(lambda part: hasattr(part, "get_text"))
    assert "Vehicle spare is not used" in [text.get_text() for text in title]


def test_the_report_and_the_sheets_show_them(visit):
    page = visit(*with_a_break("A", 20), "#vehicle=van")
    assert "1\nof 2 · fixed cost 500" in page.inner_text("#figures").replace("\n\n", "\n")
    assert page.locator('.timeline i[title="08:20 to 08:50"]').count() == 1
    page = visit(*with_a_break("A", 20), "#vehicle=van&sheet")
    page.evaluate("navigator.clipboard.writeText = async (text) => { window.copied = text; }; null")
    page.click("#sheet-copy")
    assert page.evaluate("copied").split("\n\n") == [
        "Driver of vehicle van\nStart at 08:00 and finish at 08:50, with 1 rider. Driving: 12 km.\n"
        "Take a break of 30 min at 08:20.",
        "1. A\n08:00 Start\n08:00 Pick up rider Ann (no other riders)",
        "2. B\n08:10 Drop off rider Ann (no other riders)",
        "3. A\n08:20 Break of 30 min, until 08:50\n08:50 Arrive",
    ]
    assert "is not used" in visit(*with_a_break(), "#vehicle=spare&sheet").inner_text(".sheet")
    assert "Not used" in visit(*with_a_break(), "#vehicle=spare").inner_text("#details")


@pytest.mark.parametrize(
    ("minute", "words"), [(-30, "07:30, before you start"), (50, "08:50, after you finish")]
)
def test_a_sheet_says_when_the_break_is_outside_the_drive(visit, minute, words):
    assert words in visit(*with_a_break("A", minute), "#vehicle=van&sheet").inner_text(".sheet")


def test_a_van_that_returns_to_its_depot_is_shown_with_no_trip_of_its_own(visit):
    page = visit(*with_a_break(), "#vehicle=van")
    assert "own trip" not in page.inner_text("#details") + page.inner_text("#legend")
