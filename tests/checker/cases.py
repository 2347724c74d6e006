"""Small instances, and plans that are written out stop by stop. No plan here comes from the solver.

A - B - C - D - E     Each road takes 10, and is 10 long.
"""

from gpu_aco.checker.check import check
from gpu_aco.io.instance import from_tables
from gpu_aco.model.plan import Break, Journey, Leg, MadeBy, Omission, Plan, Route, Stop, Summary
from gpu_aco.model.version import VERSION

EDGES = [{"from": a, "to": b, "length": 10, "two_way": 1} for a, b in ("AB", "BC", "CD", "DE")]
VEHICLE = {"id": "v", "origin": "A", "destination": "D", "capacity": 3}
SECOND = VEHICLE | {"id": "w"}
RIDERS = [{"id": name, "origin": "B", "destination": "C"} for name in "rs"]
BOTH = "A 0, B 10 +r, B 10 +s, C 20 -r, C 20 -s, D 30"
EMPTY = "A 0, D 30"
SEARCH = {"out_of_time", "crowded_out", "no_connection"}
REASONS = (
    *("drives", "same_place", "unreachable", "window_too_tight", "party_too_large", "no_suitable_vehicle"),
    *("no_pickup", "no_dropoff", "linked_unserved", *SEARCH),
)


def instance(vehicle=None, rider=None, *, fleet=(), riders=RIDERS, traffic=None, matrix=None, **settings):
    """Vehicle v and the first rider take the changes."""
    return from_tables(
        [VEHICLE | (vehicle or {}), *fleet],
        [riders[0] | (rider or {}), *riders[1:]],
        edges=None if matrix else EDGES,
        matrix=matrix,
        nodes=list("ABCDE") if matrix else None,
        traffic=traffic and {"start": list(traffic), "factor": list(traffic.values())},
        settings=settings,
    )


def written(unserved=None, skipped=None, penalty=None, *, now=None, **routes):
    """A plan from stops written as 'node time', with +rider to board, -rider to alight, or 'break'."""
    listed, legs, breaks = [], {}, {}
    for vehicle, text in routes.items():
        stops, boarded = [], {}
        for node, time, *change in map(str.split, text.split(",")):
            if change == ["break"]:
                breaks[vehicle] = Break(node, float(time))
                continue
            sign, rider = (change[0][0], change[0][1:]) if change else ("", None)
            action = {"+": "board", "-": "alight", "": "arrive" if stops else "depart"}[sign]
            stops.append(Stop(node, float(time), action, rider))
            if sign == "-":
                on = boarded[rider]
                legs.setdefault(rider, []).append(Leg(vehicle, on.node, node, on.time, float(time)))
            boarded[rider] = stops[-1]
        listed.append(Route(vehicle, stops))
    return Plan(
        Summary({}, {}, 0, 0, 0, penalty=penalty, now=now),
        listed,
        [Journey(rider, 0, own) for rider, own in legs.items()],
        [Omission(*each) for each in (unserved or {}).items()],
        [Omission(*each) for each in (skipped or {}).items()],
        made_by=MadeBy(VERSION, None, {}),
        breaks=breaks,
    )


def rules_of(problem, plan):
    """The rules that a written plan breaks, but for the figures that `written` leaves at 0."""
    return {v.rule for v in check(problem, plan)} - {"summary", "cost", "rider_cost", "detour_distance"}


def broken(problem, *omissions, **routes):
    return rules_of(problem, written(*omissions, **routes))


def accepted(problem, skipped=None, **routes):
    """The reasons that pass for rider r, who is the only one."""
    return {reason for reason in REASONS if not broken(problem, {"r": reason}, skipped, **routes)}


def alone(*changes, **more):
    return instance(*changes, riders=RIDERS[:1], **more)
