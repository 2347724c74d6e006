"""Any plan goes on from itself, at any moment. GPU_ACO_EXAMPLES multiplies the number of examples."""

import os
import random
import re

import pytest

import gpu_aco
from gpu_aco import InputError, LivePlan
from tests.live.dispatcher import UNIX, assert_can_be_driven, assert_follows, journeys
from tests.random_instances import readable, ruled_tables
from tests.search.cases import MODES, rank, solved

pytestmark = [pytest.mark.filterwarnings("error")]
EXAMPLES, BATCHES, REPLANS = 80 * int(os.environ.get("GPU_ACO_EXAMPLES", 1)), 4, 3


def tables_of(seed, draw):
    """Roads with closed nodes, lines, and matrices with gaps; traffic, stop_time and caps; epoch times."""
    if seed % 4 == 0:
        tables, shift = ruled_tables(seed, relay=True), 0
    else:
        shift = draw.choice([0, 0, UNIX, 1000 * UNIX])
        tables = ruled_tables(
            seed, gaps=draw.choice([0, 0.1, 0.4]), vehicles=(1, 8), riders=(2, 14), shift=shift
        )
    for row in tables.get("traffic", []):
        row["start"] += shift
    for name, values in (("max_shift", [0, 2]), ("stop_time", [1, 0.37]), ("max_ride_factor", [1.5, 3])):
        if draw.random() < 0.3:
            tables["settings"][name] = draw.choice(values)
    if tables["edges"] and "nodes" in tables and draw.random() < 0.3:
        tables["nodes"] = [node | {"through": int(draw.random() < 0.7)} for node in tables["nodes"]]
    return tables


def moments(plan, draw):
    """At a stop, just before or after one, and within a drive."""
    times = [
        stop.time for route in plan.vehicles for stop in route.stops if stop.rider or draw.random() < 0.3
    ]
    offsets = [0, 0, 0.2, -0.2, 1e-3, -1e-3, draw.uniform(-5, 5)]
    return sorted(draw.choice(times or [0.0]) + draw.choice(offsets) for _ in range(REPLANS))


def replan(seed, path):
    """Returns how many riders were under way."""
    draw, under_way = random.Random(seed), 0
    problem = gpu_aco.from_tables(**tables_of(seed, draw))
    plan = solved(problem, waves=1, seed=seed, **draw.choice(MODES))
    for now in moments(plan, draw):
        live = LivePlan(problem, plan)
        live.advance(now)
        live.save(path)
        for same in (live.plan, LivePlan.load(path).plan):
            assert (same.vehicles, journeys(same)) == (plan.vehicles, journeys(plan))
            assert gpu_aco.check(problem, same) == []
        free = draw.random() < 0.2
        before = draw.choice([plan, live.plan])
        plan = solved(problem, waves=1, from_plan=before, now=now, allow_changes=free, **draw.choice(MODES))
        assert_follows(before, plan, now, plan.changes)
        assert_can_be_driven(problem, plan)
        if not free:
            assert {each.kind for each in plan.changes} <= {"time"}
            assert len(plan.riders) > len(before.riders) or plan.vehicles == before.vehicles
        else:
            assert rank(problem, plan)[:3] >= rank(problem, before)[:3]
        under_way += sum(legs[0].board <= now < legs[-1].alight for legs in journeys(plan).values())
    return under_way


def edited(tables, draw):
    """Some trips are gone, have other times, or are now booked."""
    riders, vehicles = [], []
    for row in tables["vehicles"]:
        if draw.random() < 0.1:
            row = row | draw.choice([{"capacity": 1}, {"speed": row.get("speed", 1) * 0.8}, {"stop_time": 1}])
        vehicles += [row] * (draw.random() < 0.9 or not vehicles)
    names = [row["id"] for row in vehicles]
    for row in tables["riders"]:
        if draw.random() < 0.35:
            row = {
                name: value + 6 if "_earliest" in name or "_latest" in name else value
                for name, value in row.items()
            }
        elif draw.random() < 0.03 and "own_vehicle" not in row:
            row = row | {"vehicle": draw.choice(names)}
        riders += [row] * (draw.random() < 0.85 or not riders)
    riders = [row if row.get("own_vehicle") in names else row | {"own_vehicle": None} for row in riders]
    kept = [row["id"] for row in riders]
    riders = [row if row.get("after") in kept else row | {"after": None, "min_stay": None} for row in riders]
    return gpu_aco.from_tables(**readable(tables | {"riders": riders, "vehicles": vehicles}))


def replan_edited(seed, path):
    """Returns how many riders had to change. The instance may deny the past, or hold impossible bookings."""
    draw = random.Random(seed)
    tables = tables_of(seed, draw)
    before, problem = solved(gpu_aco.from_tables(**tables), waves=1), edited(tables, draw)
    now = draw.choice([None, *moments(before, draw)])
    try:
        plan = solved(problem, waves=1, from_plan=before, now=now, **draw.choice(MODES))
    except InputError as error:
        assert re.search(
            "had boarded|cannot keep the stops|on their way|cannot all be kept|left out", str(error)
        )
        assert now is not None or "cannot all be kept" in str(error)
        return 0
    LivePlan(problem, plan).save(path)
    assert LivePlan.load(path).plan.vehicles == plan.vehicles
    if now is not None:
        assert_can_be_driven(problem, plan)
    return len(plan.changes)


@pytest.mark.parametrize("batch", range(BATCHES))
@pytest.mark.parametrize("example", [replan, replan_edited])
def test_going_on_keeps_every_promise_and_rule(example, batch, tmp_path):
    seen = 0
    for seed in range(batch, EXAMPLES, BATCHES):
        try:
            seen += example(seed, tmp_path / "day.live")
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert seen > 3
