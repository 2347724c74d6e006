"""Damaged input is either read into a sound problem or refused with a printable InputError."""

import random

import numpy as np

from gpu_aco.io.instance import read
from gpu_aco.io.schema import RIDERS, SETTINGS, VEHICLES
from gpu_aco.model.errors import InputError
from tests.io.samples import FILES, one_each, write_folder

ROUNDS = 300
PIECES = [
    *',;\t"\n\r .:-+e0179\0\x1b=[]\xa0\u0663\xb2TZ',
    *(
        "nan",
        "inf",
        "1e999",
        "08:15",
        "23:59",
        " PM",
        "2025-03-01T08:15",
        "0001-01-01 0:00",
        "+23:59",
        " min",
    ),
    *("id", "origin_lat", "1,234", "1.234", "9" * 30),
]


def assert_sound_or_refused(action, *arguments, **keywords):
    try:
        problem = action(*arguments, **keywords)
    except InputError as error:
        assert str(error).replace("\n", "").isprintable()
        return
    vehicles, riders = problem.vehicles, problem.riders
    assert all(notice.isprintable() for notice in problem.notices)
    assert (vehicles.speed > 0).all() and (vehicles.load <= vehicles.capacity).all()
    assert (riders.pickup_earliest <= riders.pickup_latest).all() and np.isfinite(riders.demand).all()
    for nodes in (vehicles.origin, vehicles.destination, riders.origin, riders.destination):
        assert ((nodes >= 0) & (nodes < len(problem.network))).all()
    assert all(map(problem.clock.show, riders.pickup_latest))


def damage(data, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        piece = rng.choice([rng.choice(PIECES).encode(), rng.choice(PIECES).encode(), rng.randbytes(1), b""])
        data = data[:at] + piece + data[at + rng.choice([0, 0, 1, 5, 200]) :]
    return data


def test_damaged_files(tmp_path):
    rng = random.Random(1)
    for _ in range(ROUNDS):
        name = rng.choice(list(FILES))
        (write_folder(tmp_path) / name).write_bytes(damage(FILES[name].encode(), rng))
        assert_sound_or_refused(read, tmp_path)


def test_odd_cells():
    rng = random.Random(2)

    def cells(schema, count):
        return {
            name: "".join(rng.choices(PIECES, k=rng.randint(1, 3)))
            for name in rng.sample(list(schema), count)
        }

    for _ in range(ROUNDS):
        vehicle, rider = cells(VEHICLES, rng.randint(0, 1)), cells(RIDERS, rng.randint(1, 2))
        assert_sound_or_refused(one_each, vehicle, rider, **cells(SETTINGS, rng.random() < 0.2))
