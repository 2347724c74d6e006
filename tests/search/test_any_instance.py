"""Whatever the instance, the plan keeps every rule."""

import pytest

from gpu_aco import InputError
from tests.random_instances import KINDS, random_problem, relay_problem, ruled_problem
from tests.search.cases import MODES, contents, itineraries, mode_name, solved

pytestmark = [pytest.mark.filterwarnings("error")]


@pytest.mark.parametrize("mode", MODES, ids=mode_name)
@pytest.mark.parametrize("kind", KINDS)
def test_plans_for_random_instances_are_valid(kind, mode):
    served, first = 0, 100 * MODES.index(mode)
    for seed in range(first, first + 6):
        try:
            served += len(solved(random_problem(seed, kind=kind), waves=1, seed=seed, **mode).riders)
        except InputError as error:
            assert "cannot all be kept" in str(error)
    assert served


@pytest.mark.parametrize("mode", MODES, ids=mode_name)
@pytest.mark.parametrize("relay", [False, True])
def test_plans_under_all_the_rules_together_are_valid(mode, relay):
    served, first = 0, 100 * MODES.index(mode)
    for seed in range(first, first + 20):
        instance = ruled_problem(seed, relay=relay)
        plan = solved(instance, waves=1, seed=seed, **mode)
        again = solved(instance, waves=1, from_plan=plan, **mode)
        assert itineraries(plan).items() <= itineraries(again).items()
        served += len(plan.riders)
    assert served > 10


@pytest.mark.parametrize("mode", MODES, ids=mode_name)
def test_plans_full_of_transfers_are_valid(mode):
    assert sum(solved(relay_problem(seed), seed=seed, **mode).summary.transfers for seed in range(6)) > 10


@pytest.mark.parametrize("mode", MODES, ids=mode_name)
def test_a_clock_near_2_2e9_gives_the_plan_of_one_near_0(mode):
    shift = 2_200_000_000
    for seed in range(4):
        shape = dict(kind="roads", whole=True, booked=False, vehicles=(6, 9), riders=(8, 14))
        near, far = (solved(random_problem(seed, shift=by, **shape), **mode) for by in (0, shift))
        moved = shift if far.vehicles[0].stops[0].time > shift / 2 else 0  # some instances name no time
        for route in far.vehicles:
            route.stops[:] = [stop._replace(time=stop.time - moved) for stop in route.stops]
        for each in far.riders:
            each.legs[:] = [x._replace(board=x.board - moved, alight=x.alight - moved) for x in each.legs]
        assert contents(far) == contents(near)
