import pytest

from gpu_aco.io.additions import with_rider
from gpu_aco.io.instance import from_tables
from tests.io.map_samples import read_case
from tests.io.samples import CASES, notices, refusal

COLUMNS = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")
FRANKFURT, BERLIN, KENTUCKY = (50.1, 8.7), (52.5, 13.4), (38.2, -84.9)


def rider(key, destination, origin=(50, 8.01)):
    return {"id": key, **dict(zip(COLUMNS, (*origin, *destination), strict=True))}


LOCAL = [rider(k, (50, 8.02 + k / 100)) for k in range(4)]


def test_the_case_of_a_failed_geocode():
    message = refusal(read_case, "failed-geocode")
    assert "riders.csv, row 3 (id 'failed')" in message and "geocoder" in message


@pytest.mark.parametrize("network", [None, CASES / "tunnel/map.osm"])
@pytest.mark.parametrize("point", [(0, 0), KENTUCKY, (0, 8), (-50, 8)])
def test_a_failed_geocode_is_an_error_that_names_the_row(network, point):
    assert "(id 'lost')" in refusal(from_tables, [], [*LOCAL, rider("lost", point)], network=network)
    assert "(id 'lost')" in refusal(with_rider, from_tables([], LOCAL, network=network), rider("lost", point))


def test_zeros_are_caught_also_when_they_are_most_places():
    assert "4 errors" in refusal(from_tables, [], [rider(k, (0, 0), (0, 0)) for k in "ab"])


@pytest.mark.parametrize("point", [(0, 0), KENTUCKY])
def test_a_nodes_table_is_checked_too(point):
    nodes = [{"id": k, "lat": lat, "lon": lon} for k, (lat, lon) in enumerate([*[FRANKFURT] * 4, point])]
    assert "(id '4')" in refusal(from_tables, [], [], nodes=nodes)


def test_long_trips_are_no_errors():
    assert "check" not in notices(from_tables([], [rider(k, (41.9, 12.5)) for k in range(3)]))
    assert "(id 'far'): check" in notices(from_tables([], [*LOCAL, rider("far", BERLIN)]))
