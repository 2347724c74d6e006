import dataclasses

import numpy as np

from gpu_aco.model.plan import Change
from gpu_aco.model.plan_places import places_of
from gpu_aco.outputs.account import account
from tests.outputs.examples import on_a_map
from tests.worked_example import example


def test_places_go_by_name_and_else_by_degrees(tmp_path):
    instance, plan = on_a_map(tmp_path)
    places = places_of(instance.network, np.arange(len(instance.network)))
    places["C"] = places["C"]._replace(name=None)
    told = account(instance, dataclasses.replace(plan, places=places), "plan.json")
    assert "Rider hopper boards vehicle v1 at Home (00:00)" in told
    assert "alights at 0.00000, 0.00200" in told


def test_changes_are_counted_and_all_are_told(tmp_path):
    instance, plan = example(tmp_path)
    changes = [Change("a\x1b", "dropped"), *(Change(f"r{n}", "time", "boards later") for n in range(12))]
    lines = account(instance, dataclasses.replace(plan, changes=changes), None).splitlines()
    start = lines.index("changes: 12 time, 1 dropped")
    assert lines[start + 1 : start + 3] == [r"  rider a\x1b, dropped", "  rider r0, time: boards later"]
    assert lines[start + 13] == "  rider r11, time: boards later"


def test_a_notice_is_printed_once(tmp_path):
    instance, plan = example(tmp_path)
    told = account(instance, dataclasses.replace(plan, notices=["old", "new"]), None, told=["old"])
    assert "notices: 1 above, kept in the plan\nnotice: new\n" in told
