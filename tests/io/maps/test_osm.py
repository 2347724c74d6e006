import bz2
import gzip
import re
import sys

import osmium
import pytest

from gpu_aco.io.instance import from_tables
from gpu_aco.io.maps.reading import read_map
from gpu_aco.model.errors import UnavailableError
from tests.io.map_samples import osm, read_case, read_text_as, roads_of
from tests.io.samples import CASES, refusal

ALONG, AGAINST = {("1", "2"), ("2", "3")}, {("2", "1"), ("3", "2")}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "town.osm"


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, ALONG | AGAINST),
        ({"oneway": "yes"}, ALONG),
        ({"oneway": "-1"}, AGAINST),
        ({"oneway": "alternating"}, ALONG | AGAINST),
        ({"junction": "roundabout"}, ALONG),
        ({"highway": "motorway"}, ALONG),
        ({"highway": "motorway", "oneway": "no"}, ALONG | AGAINST),
        ({"oneway": "yes", "oneway:bicycle": "no"}, ALONG),
        ({"oneway:motor_vehicle": "yes"}, ALONG),
        ({"access": "no", "motorcar": "destination"}, ALONG | AGAINST),
        ({"motor_vehicle:forward": "no"}, AGAINST),
        ({"access:backward": "no"}, ALONG),
        ({"vehicle": "no", "vehicle:forward": "yes"}, ALONG),
        ({"vehicle:forward": "no", "motorcar": "yes"}, ALONG | AGAINST),
        ({"motor_vehicle": "agricultural;destination"}, ALONG | AGAINST),
    ],
)
def test_directions_follow_the_tags(path, tags, expected):
    assert set(roads_of(read_text_as(path, osm(**tags))[0])) == expected


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "footway"},
        {"highway": "construction"},
        {"access": "private"},
        {"access": "yes", "motor_vehicle": "agricultural;forestry"},
        {"area": "yes"},
        {"oneway": "reversible"},
    ],
)
def test_ways_that_cars_cannot_use_are_left_out(path, tags):
    assert "no drivable roads" in refusal(read_text_as, path, osm(**tags))


@pytest.mark.parametrize(
    ("tags", "along", "against", "default"),
    [
        ({"maxspeed": "50"}, 50, 50, False),
        ({"maxspeed": "25 mph"}, 40.2336, 40.2336, False),
        ({"maxspeed": "DE:zone20"}, 20, 20, False),
        ({"maxspeed": "50", "maxspeed:backward": "70"}, 50, 70, False),
        ({"maxspeed": "none", "highway": "trunk"}, 80, 80, True),
        ({"maxspeed": "0"}, 30, 30, True),
    ],
)
def test_times_come_from_the_limit_or_the_class(path, tags, along, against, default):
    network, notices = read_text_as(path, osm(**tags))
    roads, metres = roads_of(network), 1111.95
    assert roads["1", "2"] == pytest.approx((metres, metres / along * 3.6), rel=1e-5)
    assert roads["2", "1"] == pytest.approx((metres, metres / against * 3.6), rel=1e-5)
    assert any("default speeds" in notice for notice in notices) == default


@pytest.mark.parametrize(
    ("tags", "passable"),
    [
        ({"barrier": "bollard"}, False),
        ({"barrier": "bollard", "motorcar": "yes"}, True),
        ({"barrier": "gate"}, True),
        ({"barrier": "gate", "access": "no"}, False),
        ({"barrier": "toll_booth"}, True),
        ({"barrier": "kerb"}, True),
        ({"barrier": "kerb", "kerb": "raised"}, False),
        *(({"barrier": kind}, False) for kind in ("stile", "kissing_gate", "wall", "debris", "yes")),
    ],
)
def test_a_barrier_closes_its_node(path, tags, passable):
    assert read_text_as(path, osm(tags))[0].through.tolist() == [True, passable, True]


def test_a_place_is_not_snapped_to_a_barrier_near_the_main_roads(path):
    path.write_text(osm({"barrier": "bollard"}).replace('lat="52.00"', 'lat="52.009"'))
    rider = {"id": "r", "origin_lat": 52.01, "origin_lon": 4, "destination": "1"}
    problem = from_tables([], [rider], network=path)
    assert problem.network.id[problem.riders.origin[0]] != "2"


@pytest.mark.parametrize("ending", ["osm.pbf", "osm.bz2", "osm.gz"])
def test_every_container_gives_the_same_roads(path, ending):
    expected, packed = roads_of(read_text_as(path, osm(oneway="yes"))[0]), path.with_name(f"town.{ending}")
    if ending == "osm.pbf":
        with osmium.SimpleWriter(str(packed)) as writer:
            for item in osmium.FileProcessor(str(path)):
                writer.add(item)
    else:
        packed.write_bytes((bz2 if ending == "osm.bz2" else gzip).compress(path.read_bytes()))
    assert roads_of(read_map(packed)[0]) == expected
    packed.write_bytes(packed.read_bytes()[:-30])
    assert "cannot be read as OpenStreetMap data" in refusal(read_map, packed)


def test_a_way_that_leaves_the_extract_is_cut_there(path):
    network, notices = read_text_as(path, osm(oneway="yes").replace('ref="3"', 'ref="4"'))
    assert set(roads_of(network)) == {("1", "2")} and "left out 1 road segment" in notices[-1]


def test_an_editors_new_nodes_are_located(path):
    network, _ = read_text_as(path, osm(oneway="yes").replace('"3"', '"-3"'))
    assert roads_of(network)["2", "-3"][0] == pytest.approx(1111.95, rel=1e-5)


def test_the_case_of_access_in_one_direction():
    assert set(roads_of(read_case("osm-directional-access").network)) == AGAINST


def test_overpass_writes_coordinates_on_each_nd(path):
    roads = roads_of(read_case("osm-overpass-geom").network)
    assert set(roads) == ALONG | AGAINST and roads["1", "2"][0] == pytest.approx(684.6, abs=0.1)
    without_ids = re.sub(r'ref="\d" ', "", (CASES / "osm-overpass-geom/map.osm").read_text())
    network, _ = read_text_as(path, without_ids)
    assert len(network) == 3 and sorted(roads_of(network).values()) == sorted(roads.values())


def test_conditional_rules_get_a_notice(path):
    _, notices = read_text_as(path, osm(**{"motor_vehicle:conditional": "no @ (07:00-09:00)"}))
    assert "ignored the conditional access rules of 1 road" in notices[-1]


def test_a_missing_extra_is_named(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(UnavailableError, match=r"\[osm\]"):
        read_text_as(path, osm())
