"""Damaged input is either read into a sound problem or refused with a printable InputError."""

import random
import re

import numpy as np
import pytest

from gpu_aco.io.instance import read
from gpu_aco.io.maps.reading import read_map, settle_units
from gpu_aco.io.maps.tntp import read_trip_table
from gpu_aco.io.tables.schema import RIDERS, SETTINGS, VEHICLES
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import OPEN_END
from tests.io.map_samples import MAPS, write_maps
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
    *("id", "origin_lat", "1,234", "1.234", "%", "9" * 30),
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
    for nodes in (
        vehicles.origin,
        vehicles.destination[vehicles.destination != OPEN_END],
        riders.origin,
        riders.destination,
    ):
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


def test_damaged_matrices_traffic_and_further_rules(tmp_path):
    rng = random.Random(4)
    files = {
        "vehicles_csv": "id,origin,destination,capacity,date,depart_earliest,max_detour,capacity_bike\n"
        "v,A,,3,2026-03-02,08:00,10 min,1\n",
        "riders_csv": "id,origin,destination,date,pickup_latest,pax,own_vehicle\n"
        "r,A,B,2026-03-03,09:00,2,v\n",
        "matrix_csv": ",A,B\nA,0,60.5\nB,,0\n",
        "distances_csv": "from,to,length\nA,B,500\nB,A,\n",
        "traffic_csv": "start,factor\n07:00,0.5\n09:00,1\n",
        "settings_toml": 'stop_time = 30\n[columns]\npax = "demand"\n',
    }
    assert read(write_folder(tmp_path, edges_csv=None, **files)).traffic
    for _ in range(ROUNDS):
        name = rng.choice(list(files))
        write_folder(tmp_path, edges_csv=None, **files | {name: damage(files[name].encode(), rng)})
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


def damage_map(data, rng):
    """Mostly a value, since damage to the markup around it is refused before the reader sees much."""
    if rng.random() < 0.3:
        return damage(data, rng)
    value = rng.choice(list(re.finditer(rb'(?<=[>"\s])[\w.:-]+(?=[<";,\s])', data)))
    piece = rng.choice([*PIECES, "", "-1", "1e15", "0.5", "a", "node", "graph"])
    return data[: value.start()] + piece.encode() + data[value.end() :]


@pytest.mark.parametrize("name", MAPS)
def test_damaged_maps(tmp_path, name):
    rng, refused = random.Random(3), 0
    source = tmp_path / (name if name.startswith("town.") else f"{name.partition('_')[0]}_net.tntp")
    write_maps(tmp_path)
    for _ in range(ROUNDS // 2):
        (tmp_path / name).write_bytes(damage_map(MAPS[name].encode(), rng))
        try:
            network, notices = read_map(source)
            network, _ = settle_units(network, source, in_seconds=True)
            if "trips" in name:
                assert (read_trip_table(tmp_path / name, network).flow > 0).all()
        except InputError as error:
            assert str(error).isprintable()
            refused += 1
            continue
        edges = network.edges
        assert all(map(str.isprintable, notices)) and len(set(network.id)) == len(network)
        assert set(edges.tail) | set(edges.head) <= set(range(len(network)))
        for values in (edges.length, edges.length if edges.time is None else edges.time):
            assert (np.isfinite(values) & (values >= 0)).all()
    assert 0 < refused < ROUNDS // 2
