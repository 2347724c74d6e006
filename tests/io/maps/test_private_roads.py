"""Private roads and gates lead to a trip's own end, and are never a short cut."""

from itertools import pairwise

import numpy as np
import pytest

from gpu_aco import check, solve
from gpu_aco.io.instance import from_tables
from gpu_aco.roads import roads as road_kinds
from gpu_aco.roads.roads import build_roads
from tests.io.map_samples import read_case, town, trip
from tests.io.samples import notices

# The public way from 1 to 4 goes round by 2 and 3. The straight one leads through an estate: 5, 6, 7 and 8.
POINTS = {1: (0, 0), 2: (0, 1000), 3: (1000, 1000), 4: (1000, 0)} | {k + 4: (200 * k, 0) for k in range(1, 5)}
PUBLIC, ESTATE = ([1, 2, 3, 4], {}), [1, 5, 6, 7, 8, 4]
GATES = [
    {"barrier": "gate", "access": "private"},
    {"barrier": "gate", "locked": "yes"},
    {"barrier": "lift_gate"},
    {"barrier": "bollard", "motor_vehicle": "permit"},
]
MAPS = [
    *(town(POINTS, PUBLIC, (ESTATE, {}), barriers={5: gate, 8: gate}) for gate in GATES),
    *(town(POINTS, PUBLIC, (ESTATE, {"access": value})) for value in ("private", "destination", "customers")),
]


def read(tmp_path, text, *riders):
    (tmp_path / "town.osm").write_text(text)
    return from_tables([], list(riders), network=tmp_path / "town.osm")


def drives(problem):
    """The length of each rider's path, which must agree with its nodes."""
    roads, ends, edges = (
        build_roads(problem.network),
        (problem.riders.origin, problem.riders.destination),
        problem.network.edges,
    )
    length = dict(zip(zip(edges.tail, edges.head, strict=True), edges.length, strict=True))
    starts, nodes = roads.paths(*ends)
    walked = [sum(map(length.get, pairwise(path))) for path in np.split(nodes, starts[1:-1])]
    assert walked == pytest.approx(roads.pairs(*ends)[1])
    return np.round(walked).tolist()


@pytest.mark.parametrize(
    ("text", "table_nodes"), [*((text, 2_500) for text in MAPS), (MAPS[0], 0), (MAPS[-1], 0)], ids=range(9)
)
def test_an_estate_is_entered_and_left_but_not_crossed(tmp_path, monkeypatch, text, table_nodes):
    monkeypatch.setattr(road_kinds, "TABLE_NODES", table_nodes)
    ends = [(1, 4), (4, 1), (1, (500, 9)), ((500, 9), 4), (6, 7), (7, 7), (3, 6), (6, 2)]
    problem = read(tmp_path, text, *(trip(i, *pair) for i, pair in enumerate(ends)))
    assert drives(problem) == [3000, 3000, 500, 500, 200, 0, 1600, 1400]
    assert problem.network.transfer[:8].tolist() == [True] * 4 + [False] * 4
    assert "only to start or end a trip" in notices(problem)


def test_a_car_park_with_a_gate_to_enter_and_a_free_exit(tmp_path):
    text = town(POINTS, PUBLIC, (ESTATE, {"oneway": "yes"}), barriers={5: GATES[0]})
    assert drives(read(tmp_path, text, trip(1, 1, 7), trip(2, 7, 4), trip(3, 1, 4))) == [600, 400, 3000]


def test_a_gate_is_no_short_cut_among_one_way_streets(tmp_path):
    one_way = {"oneway": "yes"}
    text = town(POINTS, ([1, 2, 3, 4], one_way), (ESTATE, one_way), barriers={5: GATES[0]})
    assert drives(read(tmp_path, text, trip(1, 1, 4))) == [3000]


def test_a_home_by_the_street_is_not_put_on_a_neighbours_drive(tmp_path):
    problem = read(tmp_path, MAPS[4], trip("r", (25, 15), 3))
    assert problem.network.id[problem.riders.origin[0]] == "1~2+15m" and "private" not in notices(problem)


def test_the_case_of_a_workplace_behind_a_gate():
    problem = read_case("gate")
    plan = solve(problem, waves=1)
    assert drives(problem) == [2573] and len(plan.vehicles) == 2 and len(plan.riders) == 1
    assert check(problem, plan) == []
    assert "the destination is behind the private gate at node '31' (50.00000, 8.04050)" in notices(problem)
