"""Saving and loading. stored/live-format-1.zip pins the format, so never write it again."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

import gpu_aco
from gpu_aco import InputError, LivePlan
from gpu_aco.live import storage
from tests.instances import problem
from tests.live.test_plan import ride, valid
from tests.search.cases import contents, itineraries, rider, road, solved, vehicle

STORED = Path(__file__).parents[1] / "stored"


def instance(last_road=600):
    vehicles = [
        vehicle("v", "A", "C", "08:00", "09:00", capacity=3, offers="ramp", capacity_bike=1),
        vehicle("w", "C", "D", "08:20", "09:30"),
    ]
    edges = [road("A", "B", 600), road("B", "C", 600), road("C", "D", last_road)]
    nodes = [{"id": name, "name": f"{name} Street"} for name in "ABCD"]
    traffic, settings = [{"start": "08:40", "factor": 0.5}], {"max_shift": "10 min"}
    riders = [rider("r", "B", "D"), rider("party", "A", "B", demand=9)]
    return gpu_aco.from_tables(vehicles, riders, edges=edges, nodes=nodes, traffic=traffic, settings=settings)


def a_day():
    """With a rider and a vehicle that are in no table, a pickup that has moved, and a vehicle under way."""
    live = LivePlan(instance(), solved(instance()))
    ride(live, rider("new", "A", "C", pickup_earliest="08:04", needs="ramp", demand_bike=1))
    live.add_vehicle(vehicle("added", "D", "A", "09:00", "11:00"))
    live.advance("08:05")
    return live


@pytest.fixture
def saved(tmp_path):
    a_day().save(tmp_path / "day.live")
    return tmp_path / "day.live"


def test_the_stored_file_loads_whole_and_goes_on():
    live = LivePlan.load(STORED / "live-format-1.zip", instance())
    plan = valid(live)
    assert itineraries(plan) == {"r": [("v", "B"), ("w", "C")], "new": [("v", "A")]}
    assert (plan.summary.now, plan.positions) == (29_100, {"v": ("B", 29_640)})
    assert (plan.promised["r"], plan.riders[0].legs[0].board) == (29_400, 29_640)
    assert (plan.unserved[0].reason, plan.places["A"].name) == ("party_too_large", "A Street")
    assert (
        live.quote(rider("delays r too much", "B", "C", pickup_earliest="08:21", dropoff_latest="08:35"))
        == []
    )
    assert ride(live, rider("back", "D", "A", pickup_earliest="09:10")) == ["added"]


def test_a_map_is_kept_with_its_names_and_places(tmp_path):
    town = gpu_aco.read(STORED / "town", network=STORED / "town.osm")
    for plan in (solved(town), STORED / "town-plan.json"):
        live = LivePlan(town, plan)
        live.save(tmp_path / "day.live")
        again = valid(LivePlan.load(tmp_path / "day.live", town))
        assert (contents(again), again.places) == (contents(live.plan), live.plan.places)


def test_a_damaged_file_is_refused(saved):
    whole = saved.read_bytes()
    flipped = [
        whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in (200, whole.index(b"NUMPY") + 124)
    ]
    for content in (b"", b"{}", whole[:100], whole[: len(whole) // 2], whole[:-30], *flipped):
        saved.write_bytes(content)
        with pytest.raises(InputError, match=r"day\.live is damaged"):
            LivePlan.load(saved)
    with pytest.raises(InputError, match="cannot read"):
        LivePlan.load(saved.with_name("absent"))


def test_roads_that_have_changed_are_refused(saved):
    lines = problem(
        [vehicle("v", "A", "B")],
        [rider("r", "A", "B")],
        nodes=[{"id": each, "x": 0, "y": 0} for each in "AB"],
    )
    for other in (instance(last_road=601), lines):
        with pytest.raises(InputError, match="the roads have changed"):
            LivePlan.load(saved, other)


KILLED = """
import os, signal, sys
from gpu_aco.live import storage
path, step = sys.argv[1:]
stored = storage.load(path)
stored.plan.notices.append("new")
def die(event, _):
    if event == step:
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(die)
storage.save(path, stored)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
@pytest.mark.parametrize(
    ("step", "is_new"), [("shutil.copymode", False), ("os.rename", False), ("os.remove", True)]
)
def test_a_process_killed_while_saving_leaves_the_old_state_or_the_new(saved, step, is_new):
    """Before the new file has any content, before it takes the old one's place, and after."""
    done = subprocess.run([sys.executable, "-c", KILLED, saved, step], cwd=STORED.parents[1], check=False)
    assert done.returncode == -signal.SIGKILL
    assert ("new" in storage.load(saved).plan.notices) == is_new
    assert len(valid(LivePlan.load(saved)).riders) == 2
