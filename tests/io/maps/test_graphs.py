import networkx as nx
import pytest

from gpu_aco.io.maps.reading import read_map
from tests.io.map_samples import GRAPHML, read_text_as, roads_of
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
