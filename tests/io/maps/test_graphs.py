import networkx as nx
import pytest

from gpu_aco.io.maps.reading import read_map
from tests.io.map_samples import GRAPHML, read_case, read_text_as, roads_of
from tests.io.samples import refusal


def test_graphml_follows_defaults_directions_and_osmnx_lists(tmp_path):
    network, notices = read_text_as(tmp_path / "town.graphml", GRAPHML)
    assert roads_of(network) == {
        ("a", "b"): pytest.approx((700, 84)),
        ("b", "a"): pytest.approx((700, 84)),
        ("b", "c"): pytest.approx((800, 72)),
    }
    assert network.geographic and network.xy[1].tolist() == [4.01, 52]
    assert "left out 1 edge for walking" in notices[0] and "residential 30" in notices[1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("</graphml>", "", "not well-formed XML"),
        (">700<", ">-7<", "edge from 'a' to 'b': length is '-7', which is negative"),
        ('target="c"', 'target="z"', "an edge ends at 'z', which is no node"),
        ('<node id="c">', '<node id="b">', "two nodes have the id 'b'"),
        ('<data key="m">', '<data key="q">', "line 12: the key 'q' was not declared"),
        (">4.02<", ">402<", "node 'c': lon 402"),
        ("</graph>", "<hyperedge/></graph>", "one plain graph"),
        ("<graphml ", '<!DOCTYPE graphml [<!ENTITY a "b">]><graphml ', "XML entity"),
    ],
)
def test_faulty_graphml_is_refused_with_its_cause(tmp_path, old, new, cause):
    assert cause in refusal(read_text_as, tmp_path / "town.graphml", GRAPHML.replace(old, new))


def test_a_projected_graph_is_not_taken_for_degrees(tmp_path):
    network, notices = read_text_as(tmp_path / "town.graphml", GRAPHML.replace("4326", "32631"))
    assert not network.geographic and any("projected" in notice for notice in notices)


def test_a_graph_and_its_graphml_agree_and_prefer_times_to_speeds(tmp_path):
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    graph.add_nodes_from((node, {"x": 4 + node / 100, "y": 52.0}) for node in range(3))
    graph.add_edge(0, 1, length=700.0, travel_time=50.0, speed_kph=10.0)
    graph.add_edge(1, 2, length=700.0, speed_kph=36.0, maxspeed="100")
    graph.add_edge(2, 0, length=1400.0, maxspeed="72", highway="primary")
    nx.write_graphml(graph, tmp_path / "town.graphml")
    for source in (graph, tmp_path / "town.graphml"):
        network, notices = read_map(source)
        assert network.edges.time == pytest.approx([50, 70, 70]) and network.geographic and not notices


def test_a_plain_undirected_graph_goes_both_ways_by_its_weights():
    network, notices = read_map(nx.Graph([(1, 2, {"weight": 5})]))
    assert roads_of(network) == {("1", "2"): (5, None), ("2", "1"): (5, None)} and "weight" in notices[0]


def test_what_is_no_map_is_refused(tmp_path):
    assert "no length" in refusal(read_map, nx.path_graph(2))
    assert "two nodes have the id '1'" in refusal(read_map, nx.Graph([(1, "1", {"length": 1})]))
    assert "not a known kind of map" in refusal(read_map, "roads.shp")
    assert "cannot read" in refusal(read_map, tmp_path / "absent.graphml")
    assert "not this int" in refusal(read_map, 7)


def street(**attributes):
    """Two-way from a to b and on to c, with the attributes on the second half."""
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    graph.add_nodes_from((node, {"x": 4 + i / 100, "y": 52.0}) for i, node in enumerate("abc"))
    graph.add_edges_from(["ab", "ba"], length=700, highway="residential")
    graph.add_edge("b", "c", **{"length": 700, "highway": "residential", "reversed": False} | attributes)
    graph.add_edge("c", "b", **{"length": 700, "highway": "residential", "reversed": True} | attributes)
    return graph


def test_the_case_of_closed_roads():
    assert "no drivable roads" in refusal(read_case, "graphml-closed-roads")


@pytest.mark.parametrize(
    ("attributes", "kept"),
    [
        ({"access": "no"}, ""),
        ({"access": ["yes", "no"]}, ""),
        ({"highway": ["steps", "service"]}, ""),
        ({"highway": "busway"}, ""),
        ({"highway": "track"}, ""),
        ({"service": "emergency_access"}, ""),
        ({"motor_vehicle:forward": "no"}, "cb"),
        ({"access": "no", "motorcar": "yes"}, "bc cb"),
        ({"highway": "boulevard"}, "bc cb"),
    ],
)
def test_graphs_have_openstreetmaps_rules_of_access(attributes, kept):
    network, notices = read_map(street(**attributes))
    assert set(map("".join, roads_of(network))) == {"ab", "ba", *kept.split()}
    assert any("closed to cars" in notice for notice in notices) == (len(kept) < 5)


def test_graphs_have_private_roads_barriers_tunnels_and_names():
    graph = street(access="private", tunnel="yes", name=["Mill Lane", "King's Road"])
    graph.nodes["a"]["barrier"] = "bollard"
    network, _ = read_map(graph)
    assert network.edges.private.tolist() == network.edges.no_stopping.tolist() == [False, False, True, True]
    assert network.through.tolist() == [False, True, True] and not network.transfer.any()
    assert network.edges.street(2) == "King's Road / Mill Lane"


def test_geometry_is_kept_in_each_edges_direction():
    network, _ = read_map(street(geometry="LINESTRING (4.01 52, 4.012 52.001, 4.018 52.002, 4.02 52)"))
    line = [[4.01, 52], [4.012, 52.001], [4.018, 52.002], [4.02, 52]]
    assert network.edge_points(2).tolist() == line == network.edge_points(3)[::-1].tolist()


@pytest.mark.parametrize("line", ["POINT (4 52)", "LINESTRING (1 1, 2 x)", "LINESTRING (1 1, 1 2, 2 2)"])
def test_geometry_that_is_no_line_between_the_ends_gets_a_notice(line):
    network, notices = read_map(street(geometry=line))
    assert network.edges.bends is None and any("ignored the geometry of 2 edges" in each for each in notices)


def test_a_projected_graphs_geometry_is_put_into_degrees():
    graph = nx.Graph(crs="EPSG:32631")
    for node, (x, y) in enumerate([(0, 0), (685, 0), (0, 1112)]):
        graph.add_node(node, x=5e5 + x, y=57e5 + y, lon=4 + x / 68_500, lat=52 + y / 111_200)
    graph.add_edge(0, 1, length=1900, geometry="LINESTRING (500000 5700000, 500685 5701112, 500685 5700000)")
    assert read_map(graph)[0].edge_points(0)[1] == pytest.approx([4.01, 52.01])
