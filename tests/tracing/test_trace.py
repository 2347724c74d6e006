import math
import pickle
from itertools import pairwise
from unittest import mock

import numpy as np
import pytest

import gpu_aco
from gpu_aco import InputError, trace_colony
from gpu_aco.compiling import EXAMPLE
from gpu_aco.model.trace import AntPath, Nest
from gpu_aco.search.setup import prepare_search
from tests.random_instances import ruled_problem
from tests.tracing.relay import relay


@pytest.fixture(scope="module")
def city():
    return gpu_aco.generate(40, nodes=100)


def test_a_trace_is_in_the_instance_s_ids_and_times():
    trace = trace_colony(relay(), "r")
    assert (trace.rider, trace.origin, trace.destination) == ("r", "A", "C")
    assert (trace.origin_nests, trace.destination_nests) == ([Nest("v1", "A", "B")], [Nest("v2", "B", "C")])
    paths = trace.iterations[0].paths
    assert [path.direction for path in paths] == ["forward"] * 8 + ["backward"] * 8
    assert {(path.nodes, path.vehicles) for path in paths} == {(("A", "B", "C"), ("v1", "v2"))}
    assert [path.time for path in paths] == pytest.approx([25] * 16, abs=0.01)  # 10, a wait of 5, and 10
    assert trace.journeys == [trace.best]
    assert "best: A -[v1]-> B -[v2]-> C, time 25" in str(trace)
    assert pickle.loads(pickle.dumps(trace)) == trace


def test_times_are_real_ones_under_traffic():
    rush = [{"start": 5000, "factor": 0.25}]  # after the trip, but it sets the pace of the route clock
    assert trace_colony(relay(traffic=rush), "r").best.time == pytest.approx(25, abs=0.1)


def test_the_pheromone_follows_the_rules_given():
    def deposit(xp, pheromone, transfers, time):
        return xp.full(pheromone.shape, 0.25)

    trace = trace_colony(relay(), "r", method="paper", ants=2, rho=0.25, iterations=2, deposit=deposit)
    first, second = (each.pheromone for each in trace.iterations)
    assert first.vehicles == pytest.approx({"v1": 1.25, "v2": 1.25}, rel=0.02)  # both ants lay on both
    assert first.forward == first.backward == pytest.approx({"B": 1.0}, rel=0.02)
    assert second.vehicles["v1"] == pytest.approx(0.75 * 1.25 + 0.5, rel=0.02)


def test_an_ant_with_no_edge_of_any_weight_dies_in_its_vehicle():
    trace = trace_colony(relay(), "r", method="paper", transition=lambda xp, pheromone, time: 0 * time)
    assert set(trace.iterations[0].paths) == {
        AntPath("forward", ("A", None), ("v1",), None),
        AntPath("backward", (None, "C"), ("v2",), None),
    }
    assert (trace.best, trace.journeys) == (None, [])


def proposed_by_solve(problem, rider, **choices):
    """What the fused colony proposes, when `solve` has set it up, and the moves that it makes."""
    found = []

    def only_the_colony(search, transfer_search, *_):
        proposals = transfer_search.propose(search.routes, np.array([problem.riders.id.index(rider)]))
        for row in proposals.itineraries:
            row = row[row >= 0]
            vehicles = tuple(problem.vehicles.id[each] for each in search.frame.vehicle_rows[row[::2]])
            found.append((vehicles, tuple(problem.network.id[each] for each in row[1::2])))

    with mock.patch.multiple("gpu_aco.search.run", run_paper=only_the_colony, run_waves=only_the_colony):
        plan = gpu_aco.solve(problem, backend="numpy", quiet=True, **choices)
    return found, plan.summary.ant_moves


@pytest.mark.parametrize("method", ["joint", "paper"])
@pytest.mark.parametrize("search", ["one-way", "two-way"])
def test_it_is_the_colony_that_solve_runs(city, method, search):
    choices, compared = {"method": method, "search": search, "seed": 3, "iterations": 4}, 0
    for rider in city.riders.id[-4:]:
        trace, (proposed, moves) = (
            trace_colony(city, rider, **choices),
            proposed_by_solve(city, rider, **choices),
        )
        paths = [path for each in trace.iterations for path in each.paths]
        # A move is a boarding, or a ride to a hub.
        assert sum(2 * len(p.vehicles) - (p.time is not None or None in p.nodes) for p in paths) == moves
        journeys = [(path.vehicles, path.nodes[1:-1]) for path in trace.journeys]
        assert journeys == [each for each in proposed if each in journeys]
        assert proposed[:1] == ([(trace.best.vehicles, trace.best.nodes[1:-1])] if trace.best else [])
        compared += len(journeys)
    assert compared > 4


def test_the_best_is_the_best_of_the_paths_so_far_under_any_rules():
    with_journeys = 0
    for seed in range(10, 22):
        problem = ruled_problem(seed, relay=True)
        for row in np.flatnonzero(prepare_search(problem, 0, 1).may_transfer)[:2]:
            trace, least = trace_colony(problem, problem.riders.id[row], iterations=3), (math.inf,)
            for each in trace.iterations:
                least = min([least, *((p.transfers, p.time) for p in each.paths if p.time is not None)])
                assert least == ((each.best.transfers, each.best.time) if each.best else (math.inf,))
            assert all(a.transfers <= b.transfers for a, b in pairwise(trace.journeys))
            with_journeys += bool(trace.journeys)
    assert with_journeys >= 4


def test_the_papers_rider_is_traced_on_the_bookings_within_the_radius():
    problem = gpu_aco.read(EXAMPLE)
    trace = trace_colony(problem, 35, method="paper")
    assert str(trace.best) == "27 -[4]-> 51 -[10]-> 79"
    assert trace.iterations[-1].pheromone.forward["51"] > 1 > trace.iterations[-1].pheromone.forward["31"]
    near = trace_colony(problem, 35, method="paper", radius=0)
    assert not near.iterations and "the radius of 0" in near.note


def test_a_served_rider_gives_up_their_own_seat_and_nobody_else_does(tmp_path):
    problem = relay(riders=["r", "s"])
    plan = gpu_aco.solve(problem, waves=1, quiet=True)
    plan.save(tmp_path / "plan.json")
    (served,), (waiting,) = plan.riders, plan.unserved
    assert trace_colony(problem, served.id, tmp_path / "plan.json").journeys
    assert trace_colony(problem, waiting.id).journeys
    assert trace_colony(problem, waiting.id, plan).best is None


def test_a_plan_s_now_holds():
    problem = relay(riders=["r", "s"], capacity=2)
    plan = gpu_aco.solve(relay(capacity=2), waves=1, quiet=True)
    assert trace_colony(problem, "s", plan).journeys
    later = gpu_aco.solve(relay(capacity=2), from_plan=plan, now=1005, waves=1, quiet=True)
    missed = trace_colony(problem, "s", later)
    assert (missed.origin_nests, missed.iterations, missed.best) == ([], [], None)
    assert "come by the origin" in str(missed)
    with pytest.raises(InputError, match="has boarded"):
        trace_colony(problem, "r", later)


def test_a_trace_says_why_it_is_short():
    assert "party_too_large" in trace_colony(relay(demand=3), "r").note
    trace = trace_colony(gpu_aco.generate(200, nodes=100), "r399", method="paper")
    assert len(trace.iterations) < 20 and "stopped early" in trace.note


@pytest.mark.parametrize(
    ("rider", "choices", "message"),
    [
        ("nobody", {}, "no rider 'nobody'"),
        ("29", {}, "class 1"),
        ("35", {"max_transfers": 0}, "max_transfers of 0"),
        ("35", {"search": "exact"}, "no ants"),
        ("35", {"rho": 2}, "rho must be"),
        ("35", {"plan": 3}, "expected an earlier plan"),
        ("35", {"transition": lambda xp, pheromone, time: -time}, "negative"),
    ],
)
def test_what_cannot_be_traced_is_named(rider, choices, message):
    with pytest.raises(InputError, match=message):
        trace_colony(gpu_aco.read(EXAMPLE), rider, **choices)


def test_cupy_gives_the_same_trace(device, city):
    rider = city.riders.id[-1]
    trace = trace_colony(city, rider, backend="cupy", iterations=2)
    assert trace.iterations and trace == trace_colony(city, rider, backend="numpy", iterations=2)


def test_a_fault_of_the_gpu_is_named(device):
    trace_colony(relay(), "r", backend="cupy", iterations=1)  # so that the device has passed its test
    device.lasts = 50
    with pytest.raises(gpu_aco.UnavailableError, match="a GPU failed"):
        trace_colony(relay(), "r", backend="cupy")
