"""`after`, and the notices for trips that may need it or `linked`."""

import pytest

from gpu_aco.io.instance import read
from tests.instances import problem
from tests.io.samples import CASES, EDGE, RIDER, VEHICLE, notices, refusal

BACK = {"origin": "B", "destination": "A"}


def trips(*rows):
    vehicles = [VEHICLE | {"id": f"v{i}"} for i in range(1, 5)]
    return problem(vehicles, [RIDER | {"id": f"r{i}"} | row for i, row in enumerate(rows, 1)], [EDGE])


def test_after_names_a_rider_in_any_row():
    loaded = trips({"Previous trip ID": "r3", "Min stay": 5}, {"Previous trip ID": "-"}, {}).riders
    assert (loaded.after.tolist(), loaded.min_stay.tolist()) == (["r3", "", ""], [5, 0, 0])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([{"after": "r2"}, {"after": "ghost"}], "row 2 (id 'r2'): after 'ghost' is an unknown rider"),
        ([{}, {"after": "R1"}], "row 2 (id 'r2'): after 'R1' is an unknown rider. Did you mean 'r1'?"),
        ([{}, {"after": "r9"}], "row 2 (id 'r2'): after 'r9' is an unknown rider"),
        ([{}, {"after": "ghost"}], "row 2 (id 'r2'): after 'ghost' is an unknown rider"),
        ([{"after": "ghost"}], "row 1 (id 'r1'): after 'ghost' is an unknown rider"),
        ([{"id": 1}, {"id": 2, "after": 99}], "row 2 (id '2'): after '99' is an unknown rider"),
        ([{"after": "r1"}], "row 1 (id 'r1'): after 'r1' is the rider's own id"),
        ([{"after": "r3"}, {"after": "r3"}, {"after": "r2"}], "row 2 (id 'r2'): after 'r3' makes a circle"),
    ],
)
def test_an_impossible_order_is_refused_with_its_row(rows, cause):
    assert refusal(trips, *rows).startswith(f"riders, {cause}")


def test_a_stay_in_a_row_with_no_after_is_ignored_with_a_notice():
    loaded = trips({"min_stay": 5}, {"after": "r1", "min_stay": 7})
    assert loaded.riders.min_stay.tolist() == [0, 7]
    assert "row 1 (id 'r1'), and any rider like it: ignored min_stay" in notices(loaded)


@pytest.mark.parametrize(
    "cells",
    [
        (None, "08:30"),
        (None, "15min"),
        (None, 15),
        (None, "yes"),
        (None, "School"),
        (None, "call her son"),
        ("dialysis", "physio"),
    ],
    ids=str,
)
def test_an_after_that_holds_something_else_is_ignored(cells):
    loaded = trips(*({"after": cell} for cell in cells))
    assert not any(loaded.riders.after) and "ignored the column 'after'" in notices(loaded)


def test_an_after_that_names_riders_by_chance_is_no_error():
    def numbered(*cells):
        return trips(*({"id": i, "after": cell} for i, cell in enumerate(cells, 1)))

    minutes = numbered(15, 30, 45, 1)
    assert minutes.riders.after.tolist() == ["", "", "", "1"]
    assert "'15' is no rider's id" in notices(minutes) and "read 'after' as after" in notices(minutes)
    flags = numbered(1, 0, 1, 1)
    assert not any(flags.riders.after) and "ignored 'after', which could not be read" in notices(flags)
    assert "row 3 (id '3'): after '9' is an unknown rider" in refusal(numbered, None, 1, 9)


def test_a_trip_that_cannot_follow_in_time_gets_a_notice():
    out, back = {"pickup_earliest": 100}, {"after": "r1", "pickup_latest": 150}
    assert "cannot both be served" in notices(trips(out, back | {"min_stay": 60}))
    assert not trips(out, back | {"min_stay": 40}).notices


def test_linked_trips_that_may_run_in_the_wrong_order_get_a_notice():
    forced = "row 2 (id 'out') and row 3 (id 'back') are linked, and their windows make the second run before"
    assert forced in notices(read(CASES / "back-before-out"))
    out, back = {"linked": "a", "pickup_latest": 100}, BACK | {"linked": "a", "pickup_earliest": 50}
    assert "let the second run before the first" in notices(trips(out, back))
    for other in (
        {"pickup_earliest": 100},
        {"after": "r1"},
        {"linked": "b"},
        {"origin": "A", "destination": "B"},
    ):
        assert not trips(out, back | other).notices


def test_own_vehicles_with_reversed_ends_get_one_notice_unless_linked():
    assert "(id 'Ben in') and row 3 (id 'Ben home') have own" in notices(read(CASES / "car-left-at-home"))
    out, back = {"pickup_latest": 10}, BACK | {"pickup_earliest": 50}
    rows = [row | {"own_vehicle": f"v{i}"} for i, row in enumerate([out, out, back, back], 1)]
    (notice,) = trips(*rows).notices
    assert "not linked. The same holds for 1 more pair" in notice
    assert not trips(*(row | {"linked": link} for row, link in zip(rows, "abab", strict=True))).notices
