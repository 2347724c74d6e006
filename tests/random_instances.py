"""Small seeded instances that use every column and setting, in awkward combinations."""

import random
from itertools import pairwise

from gpu_aco import from_tables

KINDS = ("roads", "timed roads", "plane", "globe")
ANCHORS = ("pickup", "dropoff", "none")


def random_problem(seed, **options):
    return from_tables(**random_tables(seed, **options))


def relay_problem(seed, **options):
    return from_tables(**relay_tables(seed, **options))


def relay_tables(seed, vehicles=16, riders=12, nodes=8, **settings):
    """A line of nodes 5 apart. Each driver covers a link or two, so most riders have to change cars."""
    draw = _Draw(seed, None)
    fleet, requests = [], []
    for row in range(vehicles):
        start = row % (nodes - 1)
        end, leaves = min(start + draw.randint(1, 2), nodes - 1), 7 * start + draw.number(0, 8)
        fleet.append(
            {"id": f"v{row}", "origin": start, "destination": end, "capacity": draw.randint(1, 3)}
            | {"depart_earliest": leaves, "arrive_latest": leaves + 5 * (end - start) + draw.number(0, 11)}
            | draw.some(0.3, unit_cost=draw.number(0, 3), depart_latest=leaves + 2, speed=1.25)
        )
    for row in range(riders):
        start, end = sorted(draw.sample(range(nodes), 2))
        requests.append(
            {"id": f"r{row}", "origin": start, "destination": end, "class": 2}
            | draw.some(0.3, pickup_earliest=7 * start + draw.number(0, 6), dropoff_latest=7 * end + 12)
            | draw.some(0.2, service_time=draw.number(0, 1), demand=draw.number(0, 2))
            | draw.some(0.2, max_wait=draw.number(0, 5), max_ride_time=(end - start) * draw.number(5, 8))
        )
    drawn = {"max_transfers": draw.randint(1, 3)} | draw.some(0.3, min_transfer_time=1, max_wait=6)
    return dict(vehicles=fleet, riders=requests, edges=_line(nodes), settings=drawn | settings)


def random_tables(seed, kind=None, whole=None, booked=True, vehicles=(0, 9), riders=(0, 14), shift=0):
    """The arguments of `from_tables`. A trip across the map takes about 20; `shift` moves the clock."""
    draw = _Draw(seed, whole)
    kind = kind or draw.choice(KINDS)
    places = [f"n{number}" for number in range(draw.randint(2, 12))]
    pace = 10 if kind == "globe" else 1
    fleet = [_vehicle(draw, f"v{row}", places, pace, shift) for row in range(draw.randint(*vehicles))]
    requests = [random_rider(draw, f"r{row}", places, shift) for row in range(draw.randint(*riders))]
    if booked and fleet and draw.random() < 0.3:
        requests += [_companion(draw, f"b{row}", draw.choice(fleet)) for row in range(draw.randint(1, 3))]
    settings = {"max_transfers": draw.randint(0, 3)}
    settings |= draw.some(0.3, max_wait=draw.number(0, 15), min_transfer_time=draw.number(0, 3))
    settings |= draw.some(0.4, detour_cost=draw.choice([0, 0.5, 4]))
    settings |= draw.some(0.1, radius=draw.number(0, 10))
    edges = _edges(draw, places, kind == "timed roads") if "roads" in kind else None
    if edges is None:
        settings |= draw.some(0.3, road_factor=1.3)
    nodes = [_node(draw, place, kind) for place in places]
    fleet = fleet or {name: [] for name in ("id", "origin", "destination", "capacity")}
    requests = requests or {name: [] for name in ("id", "origin", "destination")}
    return readable(dict(vehicles=fleet, riders=requests, edges=edges, nodes=nodes, settings=settings))


def readable(tables):
    """On the globe, times are seconds. Rounds those of a table that would pass for fractions of a day."""
    if not any("lon" in node for node in tables.get("nodes", ())):
        return tables
    for rows in (tables[name] for name in ("vehicles", "riders") if isinstance(tables[name], list)):
        times = [{key: row[key] for key in row if key.endswith(("_earliest", "_latest"))} for row in rows]
        ends = [(min(each.values()), max(each.values())) for each in times if each]
        longest = max((last - first for first, last in ends), default=0)
        if ends and 0 < (longest or max(ends)[1] - min(ends)[0]) < 2 and max(ends)[1] < 1e5:
            for row, each in zip(rows, times, strict=True):
                row |= {key: round(time) for key, time in each.items()}
    return tables


def operator_tables(seed, vehicles=2, riders=3, nodes=4):
    """A line of nodes 5 apart, with time for most riders, so that the operators' rules decide the plan."""
    draw, fleet, requests = _Draw(seed, None), [], []
    for row in range(vehicles):
        origin, opens = draw.randrange(nodes), draw.number(0, 40)
        end = draw.choice([None, origin, draw.randrange(nodes)])
        rest = {"break_earliest": opens, "break_latest": opens + draw.number(0, 10), "break_duration": 6}
        fleet.append(
            {"id": f"v{row}", "origin": origin, "destination": end, "capacity": draw.randint(1, 3)}
            | {"depart_earliest": 0, "arrive_latest": draw.number(50, 90)}
            | (rest if draw.random() < 0.6 else {})
            | draw.some(0.5, fixed_cost=draw.number(0, 40), detour_cost=draw.choice([0, 0.5, 3]))
            | draw.some(0.3, max_duration=draw.number(20, 50), max_distance=draw.number(20, 50))
            | draw.some(0.2, stop_time=draw.number(0, 2), depart_latest=draw.number(0, 20))
        )
    for row in range(riders):
        start, end = draw.sample(range(nodes), 2)
        ready, follows = draw.number(0, 30), {"after": f"r{draw.randint(0, max(row - 1, 0))}"}
        requests.append(
            {"id": f"r{row}", "origin": start, "destination": end, "class": draw.choice([1, 1, 2])}
            | draw.some(0.6, pickup_earliest=ready, dropoff_latest=ready + draw.number(15, 50))
            | draw.some(0.3, service_time=1, alight_service_time=draw.number(0, 3))
            | draw.some(0.2, alone="yes", anchor=draw.choice(ANCHORS), max_ride_time=20)
            | (follows | {"min_stay": draw.number(0, 10)} if row and draw.random() < 0.35 else {})
        )
    return dict(vehicles=fleet, riders=requests, edges=_line(nodes), settings={"max_transfers": 1})


def ruled_problem(seed, **options):
    return from_tables(**ruled_tables(seed, **options))


def ruled_tables(seed, relay=False, gaps=0.1, **options):
    """Tables that draw all the further rules together. Some have a matrix in place of roads."""
    tables = relay_tables(seed, **options) if relay else random_tables(seed, booked=False, **options)
    draw = _Draw(seed + 1, options.get("whole"))
    fleet, requests = (
        rows if isinstance(rows, list) else [] for rows in (tables["vehicles"], tables["riders"])
    )
    for vehicle in fleet:
        vehicle |= vehicle_rules(draw, vehicle, options.get("shift", 0))
    owned = draw.sample(fleet, len(fleet))
    order = draw.sample(requests, len(requests))
    for place, rider in enumerate(order):
        rider |= rider_rules(draw, [each["id"] for each in order[:place]])
        rider |= draw.some(0.25, linked=draw.choice("abc"))
        if owned and draw.random() < 0.15:
            rider["own_vehicle"] = owned.pop()["id"]
    tables["settings"] |= draw.some(0.15, max_detour=draw.choice([9, "80%"]), stop_time=draw.number(0, 1))
    tables["settings"] |= draw.some(
        0.2, max_ride_factor=draw.number(2, 4), transfer_penalty=draw.number(0, 9)
    )
    tables["settings"] |= draw.some(0.07, max_duration=draw.number(20, 60), max_distance=draw.number(20, 400))
    tables["settings"] |= draw.some(0.1, anchor=draw.choice(ANCHORS))
    if draw.random() < 0.4:
        starts = sorted(draw.sample(range(-5, 70), draw.randint(1, 4)))
        tables["traffic"] = [
            {"start": start, "factor": draw.choice([0.5, 0.8, 1, 1.3, 2])} for start in starts
        ]
    if not relay and draw.random() < 0.25:
        places = [node["id"] for node in tables["nodes"]]
        pairs = [(a, b) for a in places for b in places if a != b and draw.random() < 1 - gaps] or [
            places[:2]
        ]
        tables["matrix"] = [
            {"from": a, "to": b, "time": draw.number(1, 9), "length": draw.number(1, 9)} for a, b in pairs
        ]
        tables["edges"], tables["nodes"] = (
            None,
            [{"id": each["id"], "transfer": each["transfer"]} for each in tables["nodes"]],
        )
        tables["settings"].pop("road_factor", None)
    return readable(tables)


def vehicle_rules(draw, vehicle, shift=0):
    """Further columns for a row of the vehicles table, whose times are counted from `shift`."""
    rules = draw.some(0.15, max_detour=draw.choice([0, 6, 20, "50%"]))
    if draw.random() < 0.3:
        rules["destination"] = draw.choice([None, vehicle["origin"]])
    rules |= draw.some(0.6 if "destination" in rules else 0.2, fixed_cost=draw.choice([3, 20, 200]))
    rules |= draw.some(0.2, max_riders=draw.randint(0, 3), stop_time=draw.number(0, 2))
    rules |= draw.some(0.2, detour_cost=draw.choice([0, 0.5, 3]))
    pace = 10 if vehicle.get("speed", 1) >= 4 else 1
    rules |= draw.some(0.15, max_duration=draw.number(5, 40), max_distance=pace * draw.number(5, 40))
    if draw.random() < 0.25:
        opens = vehicle.get("depart_earliest", shift) + draw.randint(-5, 25)
        closes = opens + draw.choice([0, draw.number(2, 15)])
        rules |= {"break_earliest": opens, "break_latest": closes, "break_duration": draw.number(1, 8)}
    return rules | draw.some(0.6, capacity_bike=draw.randint(0, 2), offers=draw.choice(["a", "B", "a, b"]))


def rider_rules(draw, others=()):
    """Further columns for a row of the riders table. Its `after` is one of the ids in `others`."""
    rules = draw.some(0.2, demand_bike=draw.randint(1, 2), needs=draw.choice(["A", "b", "a;b", "c"]))
    rules |= draw.some(0.2, alight_service_time=draw.number(0, 3), anchor=draw.choice(ANCHORS))
    rules |= draw.some(0.1, companions=draw.randint(0, 2), alone="yes")
    if others and draw.random() < 0.2:
        rules |= {"after": draw.choice(others)} | draw.some(0.6, min_stay=draw.number(0, 10))
    return rules


def random_riders(seed, problem, count):
    """Further rows of the riders table for a random problem."""
    draw = _Draw(seed, None)
    return [random_rider(draw, f"new{row}", problem.network.id, 0) for row in range(count)]


class _Draw(random.Random):
    def __init__(self, seed, whole):
        super().__init__(seed)
        self.whole = self.random() < 0.5 if whole is None else whole
        self.open_share = self.choice([0, 0, 0.1, 0.5, 1])

    def number(self, low, high):
        return self.randint(low, high) if self.whole else round(self.uniform(low, high), 5)

    def some(self, chance, **values):
        return {name: value for name, value in values.items() if self.random() < chance}


def _node(draw, name, kind):
    node = {"id": name, "transfer": int(draw.random() < 0.8)}
    if kind == "plane":
        return node | {"x": draw.number(0, 15), "y": draw.number(0, 15)}
    if kind == "globe":
        return node | {"lon": 13 + draw.uniform(0, 0.002), "lat": 52 + draw.uniform(0, 0.0015)}
    return node


def _line(nodes):
    return [{"from": node, "to": node + 1, "length": 5, "two_way": 1} for node in range(nodes - 1)]


def _edges(draw, places, timed):
    """A chain with gaps and one-way links, and then loops, short cuts and parallel edges."""
    pairs = [pair for pair in pairwise(places) if draw.random() < 0.95]
    pairs += [(draw.choice(places), draw.choice(places)) for _ in range(draw.randint(1, len(places)))]
    return [
        {"from": a, "to": b, "length": draw.number(1, 8) * (draw.random() < 0.9)}
        | {"two_way": int(draw.random() < 0.8)}
        | ({"time": draw.number(0, 8)} if timed else {})
        for a, b in pairs
    ]


def _windows(draw, first, second, shift):
    start, allowed = shift + draw.number(0, 30), draw.number(5, 60)
    bounds = {
        f"{first}_earliest": start,
        f"{first}_latest": start + draw.number(0, 30),
        f"{second}_earliest": start + draw.number(0, 5) + draw.choice([0, 0, allowed - 5]),
        f"{second}_latest": start + allowed + 1,
    }
    return draw.some(1 - draw.open_share, **bounds)


def _vehicle(draw, name, places, pace, shift):
    capacity = draw.number(1, 4)
    return (
        {"id": name, "origin": draw.choice(places), "destination": draw.choice(places), "capacity": capacity}
        | _windows(draw, "depart", "arrive", shift)
        | {"speed": pace * (draw.choice([1, 1, 0.5, 2]) if draw.whole else draw.uniform(0.5, 2))}
        | draw.some(0.2, load=1, unit_cost=draw.number(0, 3), fixed_cost=5)
    )


def random_rider(draw, name, places, shift):
    ends = draw.sample(places, 2) if draw.random() < 0.97 else [places[0]] * 2
    rider = {"id": name, "origin": ends[0], "destination": ends[1], "class": draw.choice([1, 2, 2, 2])}
    rider |= _windows(draw, "pickup", "dropoff", shift)
    rider |= draw.some(0.2, demand=draw.number(0, 4), service_time=draw.number(0, 2))
    rider |= draw.some(0.2, max_ride_time=draw.number(5, 30), max_wait=draw.number(0, 10))
    return rider | draw.some(0.2 * (rider["class"] == 2), max_transfers=draw.randint(0, 3))


def _companion(draw, name, vehicle):
    """A booking that can usually be kept."""
    ends = {end: vehicle[end] for end in ("origin", "destination")}
    return {"id": name, "class": draw.randint(1, 2), "demand": 0.5, "vehicle": vehicle["id"], **ends}
