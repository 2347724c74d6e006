"""A plan says which release and which run made it."""

import json
import math

import numpy as np
import pytest

import gpu_aco
from gpu_aco import InputError, LivePlan, Plan
from tests.compat.stored import FIRST
from tests.search.cases import solved


@pytest.fixture
def problem():
    return gpu_aco.read(FIRST / "roads")


def saved(plan, tmp_path):
    plan.save(tmp_path / "plan.json")
    assert Plan.load(tmp_path / "plan.json").made_by == plan.made_by
    return json.loads((tmp_path / "plan.json").read_text())


def test_it_has_the_version_seed_and_choices(problem, tmp_path):
    plan = solved(problem, seed=np.int64(2**62 + 1), max_wait="10 min", radius=math.inf, ants=np.int32(8))
    document = saved(plan, tmp_path)
    choices = {
        "method": "joint",
        "search": "two-way",
        "waves": 2,
        "max_wait": 600,
        "ants": 8,
        "radius": "inf",
    }
    assert document["format"] == 1
    assert document["made_by"] == {"version": gpu_aco.__version__, "seed": 2**62 + 1, "choices": choices}


def test_it_is_the_same_on_any_number_of_threads(problem):
    assert solved(problem, threads=1).made_by == solved(problem, threads=2).made_by


def test_a_plan_that_goes_on_has_its_own(problem, tmp_path):
    first = solved(problem, seed=5)
    later = solved(problem, from_plan=first, allow_changes=True, seed=6).made_by
    assert (later.seed, later.choices["allow_changes"]) == (6, True)
    live = saved(LivePlan(problem, first).plan, tmp_path)["made_by"]
    assert (live["version"], live["choices"]["live"]) == (gpu_aco.__version__, True)


@pytest.mark.parametrize(
    ("made_by", "message"),
    [
        ("me", 'made_by must be an object, not "me"'),
        ({}, "made_by.version is missing"),
        ({"version": "1", "seed": "x"}, "made_by.seed must be a whole number"),
        ({"version": "1", "choices": []}, "made_by.choices must be an object"),
    ],
)
def test_a_malformed_one_is_named(made_by, message, tmp_path):
    document = json.loads((FIRST / "roads/plan.json").read_text())
    (tmp_path / "plan.json").write_text(json.dumps(document | {"made_by": made_by}))
    with pytest.raises(InputError, match=message):
        Plan.load(tmp_path / "plan.json")
