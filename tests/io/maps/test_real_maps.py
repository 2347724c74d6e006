"""The readers on files that other programs wrote."""

import networkx as nx
import numpy as np
import pytest

from gpu_aco.io.coordinates import metres_between
from gpu_aco.io.instance import from_tables, read
from gpu_aco.io.maps.reading import read_map
from gpu_aco.roads.roads import build_roads
from tests.instances import shared_instance
from tests.io.samples import CASES, refusal


@pytest.mark.parametrize(
    ("name", "nodes", "edges", "centroids"),
    [("Anaheim", 416, 914, 38), ("ChicagoSketch", 933, 2950, 0), ("SiouxFalls", 24, 76, 0)],
)
def test_tntp_networks_have_their_published_sizes(name, nodes, edges, centroids):
    network, _ = read_map(shared_instance(f"raw/{name}_net.tntp"))
    assert (len(network), len(network.edges.tail), (~network.through).sum()) == (nodes, edges, centroids)


@pytest.mark.parametrize(
    ("name", "start", "end"),
    [
        ("Helsinki.osm.pbf", (60.1665, 24.9400), (60.1740, 24.9500)),
        ("West-Oakland.osm.bz2", (37.8065, -122.3020), (37.8085, -122.2990)),
        ("Delft.graphml", (52.0116, 4.3571), (51.9990, 4.3730)),
        ("Anaheim_net.tntp", (33.8500, -117.9500), (33.7800, -117.8500)),
    ],
)
def test_a_trip_by_latitude_and_longitude_can_be_driven(tmp_path, name, start, end):
    header = "id,origin_lat,origin_lon,destination_lat,destination_lon"
    trip = ",".join(map(str, (*start, *end)))
    (tmp_path / "vehicles.csv").write_text(f"{header},capacity,depart_earliest\nv,{trip},3,08:00\n")
    (tmp_path / "riders.csv").write_text(f"{header}\nr,{trip}\n")
    problem = read(tmp_path, network=shared_instance(f"raw/{name}"))
    (time,), (length,) = build_roads(problem.network).pairs(problem.riders.origin, problem.riders.destination)
    (straight,) = metres_between(np.array([start[::-1]]), np.array([end[::-1]]))
    assert 0.8 * straight < length < 3 * straight and 15 < length / time * 3.6 < 110


def test_an_osmnx_file_has_the_roads_that_networkx_finds_in_it():
    path = shared_instance("raw/Delft.graphml")
    network, _ = read_map(path)
    edges = network.edges
    rows = zip(edges.tail, edges.head, edges.length, strict=True)
    roads = nx.read_graphml(path).edges(data=True)
    expected = [(a, b, float(data["length"])) for a, b, data in roads if data.get("access") != "no"]
    assert sorted((network.id[a], network.id[b], length) for a, b, length in rows) == sorted(expected)


def test_a_table_with_its_own_column_names_is_told_what_to_rename():
    message = refusal(from_tables, [], shared_instance("raw/Ridesharing_S_1.csv"))
    assert "'Latesttime'. Did you mean dropoff_latest?" in message and "the column id is missing" in message


def test_every_stop_of_the_delft_commute_is_on_a_named_street_where_a_car_may_stop():
    path = shared_instance("raw/Delft.graphml")
    problem, barred = read(CASES / "delft-commute", network=path), set()
    for a, b, data in nx.read_graphml(path).edges(data=True):
        if "motorway" in data["highway"] or "tunnel" in data:
            barred |= {a, b}
    network, riders = problem.network, problem.riders
    stops = np.concatenate([riders.origin, riders.destination, np.flatnonzero(network.transfer)])
    assert barred and barred.isdisjoint(network.id[node] for node in stops)
    assert not network.edges.no_stopping[np.isin(network.edges.tail, stops)].any()
    assert all(any(map(str.isalpha, name)) for name in network.names(stops))
    assert np.isfinite(build_roads(network).pairs(riders.origin, riders.destination)[0]).all()
