"""The worked example on other kinds of network, and with the further rules."""

import dataclasses

import numpy as np

from gpu_aco.io.instance import from_tables
from gpu_aco.model.clock import Clock
from gpu_aco.model.network import UNNAMED, Bends, Edges, Streets
from gpu_aco.model.plan import Break, Journey, Leg, MadeBy, Omission, Plan, Route, Stop, Summary
from gpu_aco.roads.roads import build_roads
from tests.instances import problem
from tests.worked_example import example, example_tables

DEGREE = 1e5  # x and y are divided by this to give lon and lat
BENDS_TO_E = [(110, -30), (90, -70)]


def on_a_map(folder):
    """In degrees and seconds. A is Home, B to E bends, and a slower road with another bend runs beside it."""
    instance, plan = example(folder)
    node = instance.network.id.index
    roads = [("AB", 10, "High Street", []), ("BC", 10, "High Street", []), ("CD", 10, None, [])]
    roads += [("BE", 50, "Back Alley", [(150, -50)]), ("BE", 10, "Mill Lane", BENDS_TO_E)]
    roads += [(ends[::-1], time, street, bends[::-1]) for ends, time, street, bends in roads]
    ends, times, streets, bends = zip(*roads, strict=True)
    names = sorted(set(streets) - {None})
    edges = Edges(
        *(np.array([node(pair[end]) for pair in ends], np.int32) for end in (0, 1)),
        length=np.full(len(roads), 100.0),
        time=np.array(times, float),
        streets=Streets(names, np.array([names.index(name) if name else UNNAMED for name in streets])),
        bends=Bends(
            np.cumsum([0, *map(len, bends)]), np.array([xy for line in bends for xy in line]) / DEGREE
        ),
    )
    network = dataclasses.replace(
        instance.network,
        xy=instance.network.xy / DEGREE,
        geographic=True,
        edges=edges,
        own_names={node("A"): "Home"},
    )
    return dataclasses.replace(instance, network=network, clock=Clock("24-hour", in_seconds=True)), plan


def on_a_matrix(folder, nodes):
    """With the roads' times as a matrix with no lengths, and these rows of nodes."""
    instance, plan = example(folder)
    every, tables = np.arange(len(instance.network)), example_tables()
    times = build_roads(instance.network).matrix(every, every)
    return from_tables(tables["vehicles"], tables["riders"], nodes=nodes, matrix=times), plan


def with_further_rules(folder):
    """v1 has no destination, solo has a wheelchair and leaves `idle` at home, and `left` drives v2."""
    tables, plan = example_tables(), example(folder)[1]
    tables["vehicles"][0] |= {"destination": None, "capacity_wheelchair": 1, "offers": "ramp"}
    tables["riders"][1] |= {"own_vehicle": "idle", "demand_wheelchair": 1, "needs": "ramp"}
    tables["riders"][2] |= {"own_vehicle": "v2"}
    return problem(**tables), dataclasses.replace(
        plan,
        vehicles=plan.vehicles[:2],
        unserved=[Omission("left", "drives")],
        skipped_vehicles=[*plan.skipped_vehicles, Omission("idle", "driver_rides")],
    )


def with_a_break(node="B", minute=10):
    """`van` takes Ann from A to B at 08:00 and is back at 08:50, with 30 minutes' rest. `spare` stays."""
    shift = {"origin": "A", "destination": "A", "capacity": 3, "fixed_cost": 500, "break_duration": "30 min"}
    shift |= {"break_earliest": "07:00", "break_latest": "09:00"}
    instance = problem(
        [shift | {"id": "van"}, shift | {"id": "spare"}],
        [{"id": "Ann", "origin": "A", "destination": "B", "alone": "yes"}],
        [{"from": "A", "to": "B", "time": 600, "length": 6000, "two_way": 1}],
    )
    start, counts = 8 * 3600, {"1": 1, "2": 0}
    ride = [Stop("A", start, "board", "Ann"), Stop("B", start + 600, "alight", "Ann")]
    depart = Stop("A", start, "depart")
    return instance, Plan(
        Summary(counts, counts, 0, 18000, 12000, penalty=0, fixed_cost=500, vehicles_used=1),
        [
            Route("van", [depart, *ride, Stop("A", start + 3000, "arrive")], 12000, 12500),
            Route("spare", [depart, Stop("A", start, "arrive")]),
        ],
        [Journey("Ann", 6000, [Leg("van", "A", "B", start, start + 600)])],
        [],
        [],
        made_by=MadeBy("0.2.0", 0, {}),
        breaks={"van": Break(node, start + 60 * minute)},
    )
