import pytest

from gpu_aco.io.instance import from_tables
from gpu_aco.io.maps.reading import read_map, settle_units
from gpu_aco.io.maps.tntp import read_trip_table
from gpu_aco.roads.roads import build_roads
from tests.instances import shared_instance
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


def link_in(path, header, **settings):
    network, _ = read_text_as(path, f"<NUMBER OF LINKS> 1\n{header}\n1 2 900 3 2 ;")
    return roads_of(settle_units(network, path, True, settings)[0])["1", "2"]


@pytest.mark.parametrize(
    ("header", "settings", "expected"),
    [
        ("~ length (km) fftt(min)", {}, (3000, 120)),
        ("<ORIGINAL HEADER> Length [ft] Free Flow Time [sec] Speed (ft/min)", {}, (0.9144, 2)),
        ("~ Length (m) Free Flow Time (0.01 h)", {}, (3, 72)),
        ("<LENGTH UNIT> miles\n<TIME UNIT> hours", {}, (4828.032, 7200)),
        ("~ length (km) time (min)", {"map_length_unit": "metres"}, (3, 120)),
        ("", {"map_length_unit": "Km", "map_time_unit": "2 s"}, (3000, 4)),
    ],
)
def test_units_come_from_a_setting_or_the_file(path, header, settings, expected):
    assert link_in(path, header, **settings) == pytest.approx(expected)


def test_units_are_never_guessed(path):
    message = refusal(link_in, path, "~ length (km) time")
    assert "map_time_unit" in message and "map_length_unit" not in message
    assert "map_length_unit is 'furlongs'" in refusal(link_in, path, "", map_length_unit="furlongs")


def test_a_link_with_an_infinite_time_is_left_out(path):
    network, said = read_text_as(path, NET.replace("\t3\t4\t900\t3\t5", "\t3\t4\t900\t3\tinf"))
    assert ("3", "4") not in roads_of(network) and "left out 1 link" in said[0]


@pytest.mark.parametrize("name", ["EMA", "friedrichshain-center", "munich"])
def test_public_networks_that_state_no_units_are_asked_for_them(name):
    path = shared_instance(f"../cases/tntp/{name}_net.tntp")
    network, said = read_map(path)
    assert "map_length_unit" in refusal(settle_units, network, path, True)
    assert any("left out 97 links" in notice for notice in said) == (name == "munich")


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
