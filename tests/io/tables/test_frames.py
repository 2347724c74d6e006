from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

from gpu_aco.io.additions import with_rider
from gpu_aco.io.instance import from_tables
from tests.io.samples import EDGE, RIDER, VEHICLE, assert_same, refusal

FLEET = [VEHICLE | {"id": "7"}]
COLUMNS = {
    "id": [1, 2],
    "Origin": ["A", "B"],
    "destination": ["B", "A"],
    "vehicle": [7.0, None],
    "pickup_latest": [datetime(2025, 3, 1, 8, 15, tzinfo=UTC), None],
    "max_wait": [None, timedelta(minutes=10)],
}
AS_TEXT = [
    RIDER | {"id": "1", "vehicle": "7", "pickup_latest": "2025-03-01T09:15+01:00"},
    {"id": "2", "origin": "B", "destination": "A", "max_wait": "600"},
]


def with_riders(riders):
    return from_tables(FLEET, riders, edges=[EDGE])


@pytest.mark.parametrize(
    "make",
    [
        dict,
        pd.DataFrame,
        lambda columns: pd.DataFrame(columns).set_index("id"),
        lambda columns: pd.DataFrame(columns).convert_dtypes(),
        pl.DataFrame,
        pl.LazyFrame,
    ],
)
def test_every_kind_of_table_gives_the_same_problem(make):
    assert_same(with_riders(make(COLUMNS)), with_riders(AS_TEXT))


def test_numpy_columns_keep_their_meaning():
    columns = {name: np.array([value]) for name, value in RIDER.items()}
    columns |= {
        "max_wait": np.array([600 * 10**9], "m8[ns]"),
        "pickup_latest": np.array(["1970-01-02"], "M8[ns]"),
    }
    riders = with_riders(columns).riders
    assert (riders.max_wait, riders.pickup_latest) == (600, 86_400)


def test_a_row_of_a_frame_can_be_a_new_rider():
    frame = pd.DataFrame(COLUMNS)
    assert_same(with_rider(with_riders(frame[:1]), frame.iloc[1]), with_riders(frame))


@pytest.mark.parametrize(
    ("riders", "cause"),
    [
        (None, "must be a path"),
        ([[1, 2]], "list of dicts"),
        (RIDER, "For one row"),
        ({"id": [1], "origin": []}, "length"),
    ],
)
def test_what_is_no_table_is_refused(riders, cause):
    assert cause in refusal(with_riders, riders)
