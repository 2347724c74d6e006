"""Places go to the nearest point of a road at which a vehicle may stop, and have names."""

import networkx as nx
import numpy as np
import pytest

from gpu_aco import solve
from gpu_aco.io.additions import with_rider
from gpu_aco.io.instance import from_tables
from gpu_aco.model.sphere import metres_between
from gpu_aco.roads.roads import build_roads
from tests.io.map_samples import degrees, read_case, town, trip
from tests.io.samples import notices, refusal

BLOCK = {1: (0, 0), 2: (1000, 0), 3: (1000, 600), 4: (0, 600)}
HIGH_STREET, ROUND_THE_BACK = ([1, 2], {"name": "High Street"}), ([2, 3, 4, 1], {"name": "Mill Lane"})


@pytest.fixture
def on_map(tmp_path):
    def read(riders, *ways, points=BLOCK, barriers=None, **tables):
        (tmp_path / "town.osm").write_text(
            town(points, *(ways or (HIGH_STREET, ROUND_THE_BACK)), barriers=barriers)
        )
        return from_tables(tables.pop("vehicles", []), riders, network=tmp_path / "town.osm", **tables)

    return read


def origins(problem):
    return [problem.network.id[node] for node in problem.riders.origin]


def lengths(problem):
    return build_roads(problem.network).pairs(problem.riders.origin, problem.riders.destination)[1].tolist()


def test_a_place_goes_to_the_nearest_point_of_a_road(on_map):
    problem = on_map([trip("r", (300, 40), (700, -20)), trip("back", (700, 10), (300, 0))])
    assert origins(problem) == ["1~2+300m", "1~2+700m"] and len(problem.network) == 6
    assert problem.network.xy[problem.riders.origin[0]] == pytest.approx(degrees(300, 0)[::-1], abs=1e-6)
    assert lengths(problem) == pytest.approx([400, 400], abs=0.1)
    assert not problem.network.transfer[problem.riders.origin].any()


@pytest.mark.parametrize(("oneway", "expected"), [("yes", [400, 2800]), ("-1", [2800, 400])])
def test_one_way_rules_hold_from_there(on_map, oneway, expected):
    riders = [trip("east", (300, 9), (700, 9)), trip("west", (700, 9), (300, 9))]
    problem = on_map(riders, ([1, 2], {"oneway": oneway}), ROUND_THE_BACK)
    assert lengths(problem) == pytest.approx(expected, abs=0.1)


def test_ids_and_drives_do_not_depend_on_other_places(on_map):
    rider, others = (
        trip("r", (300, 40), (990, 300)),
        [trip(k, (k, 5), (1000, k / 2)) for k in range(100, 900, 70)],
    )
    alone, among = on_map([rider]), on_map([*others, rider])
    assert origins(alone)[0] == origins(among)[-1] and lengths(alone)[0] == pytest.approx(
        lengths(among)[-1], rel=1e-12
    )


@pytest.mark.parametrize(
    "tags", [{"highway": "motorway"}, {"highway": "motorway_link"}, {"tunnel": "yes"}, {"motorroad": "yes"}]
)
def test_nobody_stops_on_a_motorway_or_in_a_tunnel(on_map, tags):
    riders = [trip("beside", (400, 10), 3), trip("at its end", (1000, 0), 3), trip("by id", 2, 3)]
    problem = on_map(riders, ([1, 2], tags), ROUND_THE_BACK, vehicles=[trip("v", 1, 3, capacity=1)])
    assert origins(problem) == ["1~4+10m", "2~3+5m", "2~3+5m"] and problem.vehicles.origin == 0
    assert problem.network.transfer[:4].tolist() == [False, False, True, True]
    assert "the origin '2' is on a motorway or in a tunnel, and was moved about 5 m" in notices(problem)


def test_a_map_with_nowhere_to_stop_is_refused(on_map):
    assert "may stop" in refusal(on_map, [trip("r", (300, 0), (600, 0))], ([1, 2], {"highway": "motorway"}))


def test_the_case_of_a_home_over_a_tunnel():
    problem = read_case("tunnel")
    assert origins(problem) == ["16"] and lengths(problem) == pytest.approx([1072], abs=1)
    summary = solve(problem, waves=1).summary
    assert summary.served["1"] == 1 and summary.detour_distance == pytest.approx(0, abs=1e-6)


def test_a_road_that_cannot_be_left_is_taken_only_if_much_nearer(on_map):
    riders = [trip("near", (-200, -5), 3), trip("far", (-600, 5), 3)]
    problem = on_map(
        riders, HIGH_STREET, ROUND_THE_BACK, ([1, 5], {"oneway": "yes"}), points=BLOCK | {5: (-900, 0)}
    )
    assert origins(problem) == ["1", "1~5+600m"]
    assert "(id 'far'): the origin is on a road with no way" in notices(problem)


def test_a_place_stays_on_its_own_side_of_a_bollard(on_map):
    riders = [trip("r", (499, 3), (501, 3))]
    points, barriers = BLOCK | {5: (500, 0)}, {5: {"barrier": "bollard"}}
    problem = on_map(riders, ([1, 5, 2], {}), ROUND_THE_BACK, points=points, barriers=barriers)
    assert lengths(problem) == pytest.approx([3190], abs=0.1)


def test_a_live_place_takes_its_point_if_that_is_a_node_or_else_the_nearest_stopping_node(on_map):
    before = on_map([trip("r", (0, 200), 3)], ([1, 2], {"tunnel": "yes"}), ROUND_THE_BACK)
    after = with_rider(with_rider(before, trip("same", (9, 200), 3)), trip("new", (0, 100), 3))
    assert origins(after) == ["1~4+200m", "1~4+200m", "4"] and after.network is before.network


def test_a_stop_is_named_by_its_street_or_junction(on_map):
    riders = [trip(1, (300, 9), 3), trip(2, 1, 3), trip(3, (1300, 600), 3)]
    problem = on_map(riders, HIGH_STREET, ROUND_THE_BACK, ([3, 5], {}), points=BLOCK | {5: (1500, 600)})
    assert problem.network.names(problem.riders.origin) == [
        "High Street",
        "High Street & Mill Lane",
        "near Mill Lane",
    ]
    unnamed = read_case("tunnel")
    assert unnamed.network.names(unnamed.riders.origin) == ["50.00000, 8.01500"]


def test_the_users_own_names_come_first(on_map):
    riders = [
        trip(1, (300, 9), "Depot", origin_name="12 High Street"),
        trip(2, (300, -9), 2, origin_name="13 High Street"),
        trip(3, (600, 9), 3) | {"origin": "School"},
    ]
    nodes = [
        {"id": 2, "name": "Market"},
        dict(zip(("id", "lat", "lon"), ("Depot", *degrees(20, 300)), strict=True)),
    ]
    problem = on_map(riders, nodes=nodes)
    assert problem.network.names(problem.riders.origin) == [
        *["12 High Street / 13 High Street"] * 2,
        "School",
    ]
    assert problem.network.names(problem.riders.destination) == ["Depot", "Market", "Mill Lane"]
    assert lengths(problem)[0] == pytest.approx(600, abs=0.1)


def test_on_a_tangle_of_curved_roads_each_place_gets_the_nearest_point_and_the_roads_stay_whole():
    random, graph = np.random.default_rng(0), nx.MultiDiGraph(crs="epsg:4326")
    points = random.uniform(0, 0.02, (12, 2)) + np.array([4, 60])
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in enumerate(points))
    pairs, dense = [(a, (a + 1) % 12) for a in range(12)] + [(3, 3), (4, 5), (7, 2)], []
    for a, b in pairs:
        line = np.vstack(
            [points[a], points[a] + random.normal(0, 0.002, (random.integers(2, 5), 2)), points[b]]
        )
        length = metres_between(line[1:], line[:-1]).sum()
        graph.add_edge(a, b, length=length, geometry=line.tolist())
        if a % 3 != 1:
            graph.add_edge(b, a, length=length, geometry=line[::-1].tolist())
        dense.append(np.linspace(line[:-1], line[1:], 600).reshape(-1, 2))
    places, dense = random.uniform(0, 0.02, (60, 2)) + np.array([4, 60]), np.vstack(dense)
    riders = [
        {"id": i, "origin_lon": x, "origin_lat": y, "destination": 0} for i, (x, y) in enumerate(places)
    ]
    problem, whole = from_tables([], riders, network=graph), from_tables([], [], network=graph)
    network = problem.network

    least = [metres_between(dense, place[None]).min() for place in places]
    assert metres_between(places, network.xy[problem.riders.origin]) == pytest.approx(least, abs=3)
    lines = map(network.edge_points, range(len(network.edges.tail)))
    drawn = [metres_between(line[1:], line[:-1]).sum() for line in lines]
    assert drawn == pytest.approx(network.edges.length, abs=0.01) and len(set(network.id)) == len(network)
    before, after = (build_roads(each.network).matrix(range(12), range(12)) for each in (whole, problem))
    assert after == pytest.approx(before)
