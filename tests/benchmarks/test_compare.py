import os
import time

import pytest

from benchmarks.compare import main, overtaking
from benchmarks.peers.plans import make_plan
from benchmarks.peers.runs import PEERS, Run, isolated, run_peer
from benchmarks.peers.task import Visit, make_task
from gpu_aco.checker.check import check
from gpu_aco.io.writing import write_instance
from gpu_aco.model.plan import Milestone
from gpu_aco.roads.roads import build_roads
from tests.instances import problem
from tests.worked_example import example


@pytest.fixture
def one_seat():
    """One seat, wanted at one time by both classes, with awkward numbers. Class 1 is the longer detour."""
    places = {"A": (0, 0), "B": (10, 1), "C": (3, 3)}
    car = {"origin": "A", "destination": "B", "capacity": 1, "depart_earliest": 0.1}
    rider = {"origin": "A", "pickup_latest": 0.3, "service_time": 0.1}
    return problem(
        [car | {"id": "car", "speed": 1.5, "arrive_latest": 9}, car | {"id": "late", "arrive_latest": 9}],
        [
            rider | {"id": "second", "destination": "B", "class": 2},
            rider | {"id": "first", "destination": "C"},
            rider | {"id": "home", "destination": "A"},
        ],
        nodes=[{"id": name, "x": x, "y": y} for name, (x, y) in places.items()],
    )


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_serves_class_1_first_in_a_valid_plan(one_seat, peer):
    pytest.importorskip(peer, reason="the peers extra is not installed")
    plan = isolated(120, run_peer, one_seat, 0.3, 1, peer).plan
    assert [journey.id for journey in plan.riders] == ["first"]
    assert check(one_seat, plan) == []


def test_the_command_prints_a_checked_row_for_each_solver(one_seat, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("benchmarks.compare.isolated", lambda _, solver, *arguments: solver(*arguments))
    write_instance(one_seat, tmp_path / "instance")
    assert main([str(tmp_path / "instance"), "--time-limit", "0.3", "--threads", "1", "--peers"]) == 0
    rows = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()[2:]]
    assert [(row[0], row[-1]) for row in rows] == [("gpu-aco", "valid"), ("gpu-aco, no transfers", "valid")]


def test_a_bad_tour_is_passed_on_for_the_checker_to_catch(one_seat):
    roads = build_roads(one_seat.network)
    task = make_task(one_seat, roads)
    (car,), (second, first) = task.cars, task.requests
    tour = [Visit(first, True), Visit(second, True), Visit(first, False), Visit(second, False)]
    plan = make_plan(one_seat, roads, task, {car: tour}, name="peer", seconds=0)
    assert [violation.rule for violation in check(one_seat, plan)] == ["capacity"]


def test_a_solver_that_hangs_or_dies_gets_a_remark():
    assert isolated(0.1, time.sleep, 60) == "no answer in 0.1 s"
    assert isolated(60, os._exit, 1) == "its process died"


def test_vroom_is_passed_by_the_first_step_that_serves_more(tmp_path):
    _, plan = example(tmp_path)
    history = [(0.1, Milestone(0, 0, 9, 0)), (0.2, Milestone(1, 1, 1, 0)), (0.5, Milestone(2, 1, 2, 0))]
    assert "after 0.500 s: 1/60.0" in overtaking(Run(plan, 1, history), Run(plan, 30, []))
    assert "did not pass" in overtaking(Run(plan, 1, history[:2]), Run(plan, 30, []))
