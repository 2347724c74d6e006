import csv
import dataclasses
import json

import numpy as np
import pytest

from gpu_aco.model.clock import Clock
from gpu_aco.model.errors import InputError
from gpu_aco.outputs.export import export
from gpu_aco.outputs.tables import journeys_table, stops_table
from gpu_aco.outputs.words import describe_journey
from tests.instances import problem
from tests.outputs.examples import BENDS_TO_E, DEGREE, on_a_map, on_a_matrix
from tests.worked_example import example, example_tables


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_journeys_file_has_every_leg_and_every_unserved_rider(tmp_path):
    export(*example(tmp_path), journeys=tmp_path / "journeys.csv")
    assert (tmp_path / "journeys.csv").read_text().splitlines() == [
        "rider,class,leg,vehicle,from,to,board,alight,wait,distance,cost,reason,detail,"
        "from_name,from_lat,from_lon,to_name,to_lat,to_lon",
        "hopper,2,1,v1,A,B,0,32,,300,300,,,,,,,,",
        "hopper,2,2,v2,B,C,40,52,8,100,460,,,,,,,,",
        "solo,1,1,v1,E,B,22,32,,100,100,,,,,,,,",
        "left,2,,,D,A,,,,,,no_connection,no journey was found,,,,,,",
    ]


def test_the_frames_hold_numbers_and_unchanged_ids(tmp_path):
    instance, plan = example(tmp_path, solo="007")
    stops = stops_table(instance, plan).query("vehicle == 'v1'")
    assert stops["load"].tolist() == [1, 2, 3, 2, 1, 1]
    assert stops["distance"].tolist() == [0, 0, 200, 300, 300, 300]
    costs = journeys_table(instance, plan).groupby("rider")["cost"].sum()
    assert costs.to_dict() == {"hopper": 760, "007": 100, "left": 0}


def test_times_are_shown_as_they_were_given(tmp_path):
    instance, plan = example(tmp_path)
    instance = dataclasses.replace(instance, clock=Clock("24-hour", in_seconds=True))
    export(instance, plan, stops=tmp_path / "stops.csv")
    assert rows(tmp_path / "stops.csv")[2]["time"] == "00:00:22"


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("@x", "'@x"),
        ("+1", "'+1"),
        ("-1+1", "'-1+1"),
        ("-12", "-12"),
        ('济,"南', '济,"南'),
    ],
)
def test_no_cell_runs_as_a_formula(tmp_path, name, cell):
    export(*example(tmp_path, hopper=name), journeys=tmp_path / "journeys.csv")
    assert rows(tmp_path / "journeys.csv")[0]["rider"] == cell


def test_geojson_follows_the_roads(tmp_path):
    export(*example(tmp_path), geojson=tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    shapes = {}
    for feature in features:
        shapes.setdefault(feature["properties"]["kind"], []).append(feature["geometry"]["coordinates"])
    assert shapes["vehicle"][0] == [[0, 0], [100, 0], [100, -100], [100, 0]]
    assert shapes["leg"][1:] == [[[100, 0], [200, 0]], [[100, -100], [100, 0]]]
    assert shapes["transfer"] == [[100, 0]]
    assert shapes["unserved"] == [[300, 0]]


def test_geojson_with_no_coordinates_is_refused_before_anything_is_written(tmp_path):
    instance = problem(**example_tables() | {"nodes": [{"id": name} for name in "ABCDEZ"]})
    with pytest.raises(InputError, match="needs coordinates"):
        export(instance, example(tmp_path)[1], stops=tmp_path / "stops.csv", geojson=tmp_path / "map.json")
    assert not (tmp_path / "stops.csv").exists()


def test_two_outputs_may_not_share_a_path(tmp_path):
    with pytest.raises(InputError, match="both be written"):
        export(*example(tmp_path), journeys=tmp_path / "a.csv", stops=tmp_path / "a.csv")


@pytest.mark.parametrize("renamed", [{"v2": "other"}, {"left": "other"}, {"E": "other"}])
def test_a_plan_for_another_instance_is_refused(tmp_path, renamed):
    with pytest.raises(InputError, match=r"does not belong.*other"):
        stops_table(example(tmp_path)[0], example(tmp_path, **renamed)[1])


def test_a_plan_for_other_trips_under_the_same_ids_is_refused(tmp_path):
    tables = example_tables()
    tables["riders"][1]["origin"] = "A"
    with pytest.raises(InputError, match=r"does not belong.*solo"):
        stops_table(problem(**tables), example(tmp_path)[1])


def test_a_journey_is_told_in_words(tmp_path):
    instance, plan = example(tmp_path)
    assert describe_journey(instance, plan.riders[0], {}) == (
        "Rider hopper boards vehicle v1 at node A (time 0), changes to vehicle v2 at node B "
        "(time 40, after a wait of 8) and alights at node C (time 52)."
    )


def test_the_tables_name_and_locate_every_place(tmp_path):
    export(*on_a_map(tmp_path), journeys=tmp_path / "journeys.csv", stops=tmp_path / "stops.csv")
    places = [list(row.values())[-6:] for row in rows(tmp_path / "journeys.csv")]
    assert places[1] == ["Back Alley & High Street", "0", "0.001", "High Street", "0", "0.002"]
    assert places[-1] == ["near High Street", "0", "0.003", "Home", "0", "0"]
    stop = rows(tmp_path / "stops.csv")[2]
    assert (stop["name"], stop["lat"], stop["lon"]) == ("Back Alley & Mill Lane", "-0.001", "0.001")


def test_geojson_follows_the_bends_of_the_fastest_road_and_names_places(tmp_path):
    export(*on_a_map(tmp_path), geojson=tmp_path / "plan.geojson")
    first, second, *_ = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    out = [(100, 0), *BENDS_TO_E, (100, -100)]
    assert np.allclose(np.multiply(first["geometry"]["coordinates"], DEGREE), [(0, 0), *out, *out[-2::-1]])
    assert np.allclose(np.multiply(second["geometry"]["coordinates"], DEGREE), [(100, 0), (200, 0), (300, 0)])
    assert first["properties"]["from_name"] == "Home"


def test_a_matrix_gives_straight_lines(tmp_path):
    export(*on_a_matrix(tmp_path, example_tables()["nodes"]), geojson=tmp_path / "plan.geojson")
    first = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]
    assert first["geometry"]["coordinates"] == [[0, 0], [100, -100], [100, 0]]
    assert "from_name" not in first["properties"]
