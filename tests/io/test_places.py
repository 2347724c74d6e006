import networkx as nx
import pytest

from gpu_aco.io.additions import with_rider
from gpu_aco.io.instance import from_tables
from tests.instances import problem
from tests.io.samples import EDGE, RIDER, notices, refusal

# A street from A to B, a one-way stub beside B, and an island 2 km to the north.
POINTS = {"A": (52, 4), "B": (52, 4.01), "stub": (52.0005, 4.01), "I": (52.02, 4), "J": (52.02, 4.01)}
NODES = [{"id": key, "lat": lat, "lon": lon} for key, (lat, lon) in POINTS.items()]
EDGES = [
    {"from": a, "to": b, "length": 700, "two_way": both}
    for a, b, both in (("A", "B", 1), ("B", "stub", 0), ("I", "J", 0))
]


def trip(origin, destination=(52, 4), **cells):
    names = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")
    return {"id": "r", **dict(zip(names, (*origin, *destination), strict=True)), **cells}


def on_roads(rider):
    return problem([], [rider], EDGES, NODES)


def origin_of(read_problem):
    return read_problem.network.id[read_problem.riders.origin[-1]]


def test_with_no_network_each_distinct_point_is_a_node():
    lines = problem([trip((52.1, 4.3), capacity=3)], [trip((52.2, 4.4))])
    assert lines.network.id == ["52.1,4.3", "52.0,4.0", "52.2,4.4"]
    assert lines.network.xy.tolist() == [[4.3, 52.1], [4, 52], [4.4, 52.2]]
    assert lines.riders.destination == lines.vehicles.destination == 1
    assert lines.vehicles.speed == 10 and "default speed of 10 m/s" in notices(lines)


def test_a_new_riders_new_point_is_appended():
    before = problem([], [trip((52.1, 4.3))])
    after = with_rider(before, trip((52.2, 4.4), id="new"))
    assert after.network.id == [*before.network.id, "52.2,4.4"]
    assert (after.riders.origin.tolist(), after.riders.destination.tolist()) == ([0, 2], [1, 1])


@pytest.mark.parametrize(
    ("point", "node"), [((52.0001, 4.00002), "A"), (POINTS["stub"], "B"), (POINTS["J"], "J")]
)
def test_a_place_snaps_to_the_main_network_unless_another_road_is_much_nearer(point, node):
    assert origin_of(on_roads(trip(point))) == node
    assert origin_of(with_rider(on_roads(RIDER), trip(point, id="new"))) == node


def test_a_far_place_is_reported_with_its_distance():
    assert "(id 'r'): the origin is 1.1 km from the nearest road" in notices(on_roads(trip((51.99, 4))))
    assert "is 111.2 km from the nearest road" in refusal(on_roads, trip((51, 4)))


def test_swapped_coordinates_are_caught():
    assert "swapped" in refusal(on_roads, trip((4, 52)))
    assert "swapped" in refusal(problem, [], [trip((144.7, -37.9), (144.8, -37.8))])
    assert "swapped" in refusal(problem, [trip((52.1, 4.3), capacity=3)], [trip((4.3, 52.1), (4, 52))])
    assert "swapped" in refusal(with_rider, problem([], [trip((52.1, 4.3))]), trip((4.3, 52.1), id="new"))


def test_a_known_id_goes_before_coordinates_unless_they_disagree():
    assert origin_of(on_roads(trip(POINTS["B"]) | {"origin": "stub"})) == "stub"
    assert origin_of(on_roads(trip(POINTS["B"]) | {"origin": "Home"})) == "B"
    assert "is a node 2.2 km from" in refusal(on_roads, trip(POINTS["I"]) | {"origin": "A"})


def test_unusable_coordinates_are_refused():
    assert "origin_lon is blank" in refusal(on_roads, trip((52, None)))
    assert "the nodes have no lon and lat" in refusal(problem, [], [trip((52, 4))], [EDGE])


def street_map():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((key, {"y": POINTS[key][0], "x": POINTS[key][1]}) for key in "AB")
    graph.add_edges_from(["AB", "BA"], length=700, travel_time=70)
    return graph


def test_a_map_replaces_the_edges_and_a_nodes_table_adds_to_it():
    nodes = [{"id": "A", "transfer": 0}, {"id": "Station", "lat": 52.0001, "lon": 4.0101}]
    mapped = from_tables([], [RIDER | {"origin": "Station"}], edges=EDGES, nodes=nodes, network=street_map())
    network, edges = mapped.network, mapped.network.edges
    assert dict(zip(network.id, network.transfer, strict=True)) == {"A": False, "B": True, "Station": True}
    links = {
        (network.id[a], network.id[b]): t for a, b, t in zip(edges.tail, edges.head, edges.time, strict=True)
    }
    assert links == {("A", "B"): 70, ("B", "A"): 70, ("B", "Station"): 0, ("Station", "B"): 0}
    assert "ignored the edges table" in notices(mapped)
    assert "unknown node on the map" in refusal(
        from_tables, [], [], nodes=[{"id": "Z"}], network=street_map()
    )
