import networkx as nx
import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gpu_aco.io.instance import read
from gpu_aco.io.writing import write_instance
from gpu_aco.roads.roads import build_roads
from gpu_aco.synthetic.city import build_city
from gpu_aco.synthetic.instance import generate
from tests.io.map_samples import write_maps
from tests.io.samples import assert_same, refusal


def test_a_city_of_any_size_is_strongly_connected():
    for nodes in (*range(2, 150), 901, 250_000):
        city = build_city(nodes, np.random.default_rng(nodes))
        edges = city.edges
        graph = coo_array((edges.time, (edges.tail, edges.head)), shape=(nodes, nodes))
        assert len(city) == nodes and (edges.time > 0).all()
        assert connected_components(graph, connection="strong")[0] == 1


def test_the_seed_decides_the_instance():
    first = generate(30, nodes=100, seed=1)
    assert_same(first, generate(30, nodes=100, seed=1))
    assert (first.riders.origin != generate(30, nodes=100, seed=2).riders.origin).any()


@pytest.mark.parametrize(
    ("vehicles", "riders", "classes"), [(40, None, [40, 40]), (0, 3, [2, 1]), (3, 0, [0, 0])]
)
def test_counts_are_as_asked_and_survive_writing(tmp_path, vehicles, riders, classes):
    problem = generate(vehicles, riders, nodes=50)
    assert len(problem.vehicles) == vehicles
    assert [(problem.riders.rider_class == number).sum() for number in (1, 2)] == classes
    write_instance(problem, tmp_path)
    assert_same(read(tmp_path), problem)


@pytest.mark.parametrize("name", [None, "town.osm", "town.graphml", "town_net.tntp"])
def test_everyone_could_drive_their_own_trip_in_time(tmp_path, name):
    problem = generate(100, network=name and write_maps(tmp_path) / name)
    roads, vehicles, riders = build_roads(problem.network), problem.vehicles, problem.riders
    for trips, window in (
        (vehicles, vehicles.arrive_latest - vehicles.depart_latest),
        (riders, riders.dropoff_latest - riders.pickup_earliest),
    ):
        time, _ = roads.pairs(trips.origin, trips.destination)
        assert ((time > 0) & (time <= window) & np.isfinite(window)).all()


def test_trips_follow_a_trip_table(tmp_path):
    write_maps(tmp_path)
    net = tmp_path / "town_net.tntp"
    net.write_text("<NUMBER OF LINKS> 2\n1 2 900 20 30 ;\n2 1 900 20 30 ;")
    units = {"map_length_unit": "km", "map_time_unit": "min"}
    problem = generate(2000, 0, network=net, trips=tmp_path / "town_trips.tntp", **units)
    assert (problem.vehicles.origin == 0).mean() == pytest.approx(0.75, abs=0.03)
    assert problem.network.edges.time.tolist() == [1800, 1800]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"vehicles": -1}, "vehicles must be a whole number"),
        ({"riders": 1.5}, "riders must be a whole number"),
        ({"nodes": 1}, "nodes must be a whole number from 2"),
        ({"seed": -1}, "seed must be"),
        ({"nodes": 9, "network": "town.osm"}, "not both"),
        ({"trips": "town_trips.tntp"}, "needs the network"),
        ({"network": nx.DiGraph([(1, 1, {"length": 1})])}, "too few trips can be driven"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    assert cause in refusal(generate, **arguments)
