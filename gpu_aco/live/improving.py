"""Takes up what a search found while the live plan went on."""

from dataclasses import replace

import numpy as np

from gpu_aco.live.publishing import publish
from gpu_aco.live.state import LiveState
from gpu_aco.model.plan import Change, Plan
from gpu_aco.routes.booking import book_each, book_in_order
from gpu_aco.routes.groups import partly_served
from gpu_aco.routes.state import NONE
from gpu_aco.routes.together import rearrange
from gpu_aco.warm_start.matching import match


def adopt(state: LiveState, found: Plan, waiting: set[str]) -> list[Change]:
    """Book the journeys found for the riders who were unserved when the search began, and still are.

    Each goes in the place that the search gave it, if it still fits there.
    """
    waiting = waiting & {state.problem.riders.id[row] for row in state.unserved_rows().tolist()}
    state.note_search([each for each in found.unserved if each.id in waiting])
    new = [journey for journey in found.riders if journey.id in waiting]
    if not new:
        return []
    rows, routes = np.array([state.rows[journey.id] for journey in new]), state.routes
    state.renew_terms(rows)
    used = {leg.vehicle for journey in new for leg in journey.legs}
    listed = [route for route in found.vehicles if route.id in used]
    aboard = {stop.rider for route in listed for stop in route.stops}
    part = replace(found, vehicles=listed, riders=[each for each in found.riders if each.id in aboard])
    order = match(state.problem, state.frame, routes, part).order
    order = order.only(np.isin(order.riders, rows))
    hubs = order.itineraries[:, 1::2]
    state.roads.prepare(np.unique(hubs[hubs != NONE]))
    before = routes.copy() if (routes.riders["next_linked"][rows] != NONE).any() else routes
    if not rearrange(state.fleet, rows[:0], order):
        book_in_order(state.fleet, order)
    book_each(state.fleet, order.riders, order.itineraries)
    if len(partly := partly_served(routes)) and not state.try_unbook(partly):
        routes.restore(before)
    booked = rows[routes.served[rows]].tolist()
    return publish(state, state.vehicles_of(booked), {row: [] for row in booked})
