"""A rider goes from A to C: in v1 to B from 1000 to 1010, and on in v2 from 1015 to 1025."""

import gpu_aco

ROADS = [{"from": a, "to": b, "length": 100, "time": 10, "two_way": 1} for a, b in ("AB", "BC")]


def relay(riders=("r",), capacity=1, demand=1, first="v1", **tables):
    trips = (first, "A", "B", 1000), ("v2", "B", "C", 1015)
    vehicles = [
        {"id": name, "origin": a, "destination": b, "capacity": capacity}
        | {"depart_earliest": leaves, "arrive_latest": leaves + 10}
        for name, a, b, leaves in trips
    ]
    rows = [{"id": name, "origin": "A", "destination": "C", "class": 2, "demand": demand} for name in riders]
    return gpu_aco.from_tables(vehicles, rows, **{"edges": ROADS} | tables)
