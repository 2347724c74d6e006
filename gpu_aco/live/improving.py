"""Takes up what a search found while the live plan went on."""

from dataclasses import replace

import numpy as np

from gpu_aco.live.day import Day
from gpu_aco.live.riders import group_of
from gpu_aco.model.arrays import Ints
from gpu_aco.model.plan import Change, Plan
from gpu_aco.plans.initial import initial_journeys
from gpu_aco.routes.booking import book_each, book_in_order
from gpu_aco.routes.state import NONE


def adopt(day: Day, found: Plan, waiting: dict[str, int], unchanged: bool) -> list[Change]:
    """Book the journeys found for riders who were unserved when the search began, given with their rows.

    If the routes are `unchanged` since, each goes in the place that the search gave it.
    """
    waiting = {
        name: row for name, row in waiting.items() if day.rows.get(name) == row and not len(day.stops_of(row))
    }
    day.note_search([each for each in found.unserved if each.id in waiting])
    new = [journey for journey in found.riders if journey.id in waiting]
    rows = np.array([waiting[journey.id] for journey in new], np.int64)
    day.describe_again(rows)
    rows = rows[[not day.drives(own) for own in day.routes.riders["own_vehicle"][rows].tolist()]]
    if not len(rows):
        return []
    used = {leg.vehicle for journey in new for leg in journey.legs}
    routes = [route for route in found.vehicles if route.id in used]
    aboard = {stop.rider for route in routes for stop in route.stops}
    part = replace(found, vehicles=routes, riders=[each for each in found.riders if each.id in aboard])
    journeys = initial_journeys(day.problem, day.frame, day.routes, part)
    journeys = journeys.only(np.flatnonzero(np.isin(journeys.riders, rows)))
    day.roads.prepare(np.unique(journeys.itineraries[:, 1::2][journeys.itineraries[:, 1::2] != NONE]))
    undo = day.undoing(needed=bool((day.problem.riders.linked[rows] != "").any()))
    if unchanged:
        book_in_order(day.fleet, *journeys.in_order)
    book_each(day.fleet, journeys.riders, journeys.itineraries)
    if len(partly := _partly_served(day, rows)) and not day.try_unbook(partly):
        undo()
    booked = rows[day.routes.served[rows]].tolist()
    vehicles = day.routes.stops["vehicle"][np.concatenate([rows[:0], *map(day.stops_of, booked)])]
    return day.publish(vehicles.tolist(), {row: [] for row in booked})


def _partly_served(day: Day, rows: Ints) -> Ints:
    served, linked = day.routes.served, day.problem.riders.linked
    return rows[[served[row] and not served[group_of(day, linked[row])].all() for row in rows.tolist()]]
