"""A view without some riders is the same as a copy on which they are unbooked in turn."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

import gpu_aco
from gpu_aco.routes.booking import unbook
from gpu_aco.routes.fleet import forget_edits, open_fleet
from gpu_aco.routes.state import NONE
from gpu_aco.routes.views import booked_vehicles, without_riders
from gpu_aco.search.setup import prepare_search
from gpu_aco.warm_start.earlier_plan import EarlierPlan


def test_tasks_change_neither_the_view_nor_its_source(monkeypatch):
    for name, size in (("_RIDERS_AT_ONCE", 50), ("_STOPS_AT_ONCE", 300), ("_UNBOOKED_AT_ONCE", 8)):
        monkeypatch.setattr(f"gpu_aco.routes.views.{name}", size)
    problem = gpu_aco.generate(300, 400, nodes=100, seed=3)
    plan = gpu_aco.solve(problem, waves=2, backend="numpy", quiet=True)
    search = prepare_search(problem, 0, 1, EarlierPlan(plan, True))
    routes, oracle = search.routes, search.shared.roads.oracle()
    before, expected, gone = routes.copy(), routes.copy(), np.flatnonzero(routes.served)[::2]
    unbook(open_fleet(expected, oracle), gone)

    with ThreadPoolExecutor(3) as pool:
        booked = booked_vehicles(routes, pool.map)
        view = without_riders(routes, oracle, gone, booked, pool.map)
    assert ((booked[:, 0] != NONE) == routes.served).all() and (booked[gone, 1] != NONE).sum() > 10
    assert routes.stops.tobytes() == before.stops.tobytes()
    for each in (view, expected):
        forget_edits(each)
    assert view.stops.tobytes() == expected.stops.tobytes()
    assert view.vehicles.tobytes() == expected.vehicles.tobytes()
