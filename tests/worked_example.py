"""A small instance, and a valid plan for it in which every figure was worked out on paper.

    A --- B --- C --- D      Z is an island. Each road is 100 long and takes 10.
          |
          E

v1 goes from A to B and fetches `solo` from E on the way. `hopper` rides v1 to B, waits 8, and goes on in v2.
Waiting costs mean unit_cost (2) x mean speed (1 x 100 / 10) = 20.
"""

import copy
import json

from gpu_aco.model.plan import Plan
from tests.instances import problem

_TABLES = {
    "vehicles": [
        {"id": "v1", "origin": "A", "destination": "B", "capacity": 3, "load": 1, "unit_cost": 1},
        {"id": "v2", "origin": "B", "destination": "D", "capacity": 4, "unit_cost": 3},
        {"id": "idle", "origin": "D", "destination": "C", "capacity": 4, "unit_cost": 2},
        {"id": "stuck", "origin": "A", "destination": "Z", "capacity": 4, "unit_cost": 2},
    ],
    "riders": [
        {"id": "hopper", "origin": "A", "destination": "C", "class": 2, "service_time": 2},
        {"id": "solo", "origin": "E", "destination": "B"},
        {"id": "left", "origin": "D", "destination": "A", "class": 2},
    ],
    "edges": [
        {"from": a, "to": b, "length": 100, "time": 10, "two_way": 1} for a, b in ("AB", "BC", "CD", "BE")
    ],
    "nodes": [
        {"id": name, "x": x, "y": y}
        for name, x, y in zip("ABCDEZ", (0, 100, 200, 300, 100, 300), (0, 0, 0, 0, -100, -100), strict=True)
    ],
}


def _route(name, *stops):
    return {
        "id": name,
        "stops": [dict(zip(("node", "time", "action", "rider"), s, strict=False)) for s in stops],
    }


def _journey(name, cost, *legs):
    keys = ("vehicle", "from", "to", "board", "alight")
    return {"id": name, "cost": cost, "legs": [dict(zip(keys, leg, strict=True)) for leg in legs]}


def example_tables():
    """The instance, as keyword arguments of `tests.instances.problem`."""
    return copy.deepcopy(_TABLES)


def example_document():
    """The plan as JSON data, with only the fields that every program writes."""
    return {
        "format": 1,
        "summary": {
            "riders": {"1": 1, "2": 2},
            "served": {"1": 1, "2": 1},
            "transfers": 1,
            "cost": 1060,
            "detour_distance": 200,
            "backend": "numpy",
            "ant_moves": 120,
            "seconds": 0.01,
        },
        "vehicles": [
            _route(
                "v1",
                ("A", 0, "depart"),
                ("A", 0, "board", "hopper"),
                ("E", 22, "board", "solo"),
                ("B", 32, "alight", "solo"),
                ("B", 32, "alight", "hopper"),
                ("B", 34, "arrive"),
            ),
            _route(
                "v2",
                ("B", 40, "depart"),
                ("B", 40, "board", "hopper"),
                ("C", 52, "alight", "hopper"),
                ("D", 64, "arrive"),
            ),
            _route("idle", ("D", 5, "depart"), ("C", 15, "arrive")),
        ],
        "riders": [
            _journey("hopper", 760, ("v1", "A", "B", 0, 32), ("v2", "B", "C", 40, 52)),
            _journey("solo", 100, ("v1", "E", "B", 22, 32)),
        ],
        "unserved": [{"id": "left", "reason": "no_connection", "detail": "no journey was found"}],
        "skipped_vehicles": [{"id": "stuck", "reason": "unreachable", "detail": "no road leads to Z"}],
    }


def load_document(document, folder):
    """A Plan from JSON data, by way of a file in this folder."""
    path = folder / "given.json"
    path.write_text(json.dumps(document))
    return Plan.load(path)


def example(folder, **renamed):
    """The problem and its plan. Keyword arguments give vehicles, riders and nodes other ids."""
    text = json.dumps([example_tables(), example_document()])
    for old, new in renamed.items():
        text = text.replace(json.dumps(old), json.dumps(new))
    tables, document = json.loads(text)
    return problem(**tables), load_document(document, folder)
