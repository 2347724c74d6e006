import pytest

from gpu_aco.io.instance import from_tables
from gpu_aco.io.maps.reading import read_map, settle_units
from gpu_aco.io.maps.tntp import read_trip_table
from gpu_aco.roads.roads import build_roads
from tests.io.map_samples import NET, read_text_as, roads_of, write_maps
from tests.io.samples import notices, refusal


@pytest.fixture
def path(tmp_path):
    return tmp_path / "town_net.tntp"


@pytest.mark.parametrize(("first", "three_to_four"), [(3, 5), (1, 2)])
def test_a_route_may_end_at_a_centroid_but_not_pass_through(path, first, three_to_four):
    network, _ = read_text_as(path, NET.replace("NODE> 3", f"NODE> {first}"))
    assert build_roads(network).pairs([2, 2, 0], [3, 0, 1])[0].tolist() == [three_to_four, 1, 3]


def test_units_are_the_files_own_unless_the_trips_name_some(path):
    path.write_text(NET)
    rider = {"id": "r", "origin": 1, "destination": 2}
    plain = from_tables([], [rider | {"pickup_earliest": 495}], network=path)
    assert roads_of(plain.network)["3", "4"] == (3, 5) and "own units" in notices(plain)
    clocked = from_tables([], [rider | {"pickup_earliest": "08:15"}], network=path)
    assert roads_of(clocked.network)["3", "4"] == pytest.approx((4828.032, 300))
    assert "taken as miles and times as minutes" in notices(clocked)


def test_units_that_are_not_named_are_those_of_a_likely_speed(path):
    network, _ = read_text_as(path, "<NUMBER OF LINKS> 1\n1 2 900 3000 3 ;")
    assert roads_of(settle_units(network, path, in_seconds=True)[0])["1", "2"] == (3000, 180)


@pytest.mark.parametrize("name", ["town", "Village"])
def test_a_file_of_nodes_beside_the_network_gives_coordinates(tmp_path, name):
    network, _ = read_map(write_maps(tmp_path) / f"{name}_net.tntp")
    assert network.geographic and network.xy[2].tolist() == [4, 52]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("LINKS> 7", "LINKS> 8", "has 7 links, and <NUMBER OF LINKS> says 8"),
        ("<NUMBER OF LINKS> 7", "", "not a TNTP network"),
        ("NODES> 4", "NODES> 1e12", "too large"),
        ("\t3\t4\t900\t3\t5", "\t3\t4\t900\t3\tnan", "line 10: the free-flow time is 'nan'"),
        ("\t3\t4\t900", "\t3.5\t4\t900", "line 10: the init node is '3.5'"),
    ],
)
def test_a_faulty_network_is_refused_with_its_cause(path, old, new, cause):
    assert cause in refusal(read_text_as, path, NET.replace(old, new))


def test_a_trip_table_gives_its_positive_flows(path):
    trips = write_maps(path.parent) / "town_trips.tntp"
    network, _ = read_map(path)
    assert [column.tolist() for column in read_trip_table(trips, network)] == [[0, 1], [1, 0], [300, 100]]
    trips.write_text("Origin 1\n 9 : 1;")
    assert "line 2: the zone '9' is no node" in refusal(read_trip_table, trips, network)
