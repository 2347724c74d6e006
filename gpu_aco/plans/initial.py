"""Finds an earlier plan's journeys in the routes, after riders or vehicles came, changed or went."""

from typing import NamedTuple

import numpy as np

from gpu_aco.candidates.lists import itinerary_width
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.plan import Journey, Plan
from gpu_aco.model.problem import Problem
from gpu_aco.routes.build import Frame
from gpu_aco.routes.state import NONE, Routes


class InitialJourneys(NamedTuple):
    """The earlier journeys that the problem still allows, class 1 first."""

    riders: Ints
    itineraries: Ints
    follows: Ints  # (stops,) the earlier order of their stops, as `book_in_order` takes it
    times: Floats  # (stops,) in the earlier plan; NaN for a stop that it lacks
    vehicles: Ints  # (stops,) likewise, or NONE

    @property
    def in_order(self) -> tuple[Ints, Ints, Ints]:
        """The arguments of `book_in_order`."""
        return self.riders, self.itineraries, self.follows

    def only(self, rows: Ints) -> "InitialJourneys":
        return self._replace(riders=self.riders[rows], itineraries=self.itineraries[rows])


def vehicles_by_id(problem: Problem, frame: Frame) -> dict[str, int]:
    rows = enumerate(frame.vehicle_rows.tolist())
    return {problem.vehicles.id[row]: vehicle for vehicle, row in rows if row != NONE}


def initial_journeys(problem: Problem, frame: Frame, routes: Routes, plan: Plan) -> InitialJourneys:
    """Leaves out a journey whose rider, vehicle or transfer point is gone, or that now has too many legs,
    or a leg that goes nowhere."""
    rider_of = {name: row for row, name in enumerate(problem.riders.id)}
    vehicle_of = vehicles_by_id(problem, frame)
    hub_of = {problem.network.id[node]: node for node in np.flatnonzero(problem.network.transfer).tolist()}
    max_legs, width = routes.riders["max_legs"].tolist(), itinerary_width(routes)

    def itinerary(journey: Journey) -> list[int] | None:
        row = rider_of.get(journey.id)
        if row is None or not 0 < len(journey.legs) <= max_legs[row]:
            return None
        booked = problem.riders.vehicle[row]
        if booked != NONE and problem.vehicles.id[booked] != journey.legs[0].vehicle:
            return None
        steps = [
            step
            for leg in journey.legs
            for step in (hub_of.get(leg.origin, NONE), vehicle_of.get(leg.vehicle, NONE))
        ]
        ends = problem.riders.origin[row], problem.riders.destination[row]
        if NONE in steps[1:] or ends[0] == ends[1] or any(hub in ends for hub in steps[2::2]):
            return None
        return steps[1:] + [NONE] * (width + 1 - len(steps))

    kept = {rider_of[journey.id]: steps for journey in plan.riders if (steps := itinerary(journey))}
    riders = np.array(sorted(kept, key=lambda row: problem.riders.rider_class[row]), np.int64)
    itineraries = np.array([kept[row] for row in riders.tolist()], np.int32).reshape(len(riders), width)
    return InitialJourneys(riders, itineraries, *_find_stops(routes, plan, rider_of, vehicle_of, kept))


def _find_stops(
    routes: Routes,
    plan: Plan,
    rider_of: dict[str, int],
    vehicle_of: dict[str, int],
    kept: dict[int, list[int]],
) -> tuple[Ints, Floats, Ints]:
    first_stop = routes.riders["first_stop"].tolist()
    unplaced: dict[tuple[int, int], list[int]] = {}  # by rider and vehicle, in the order of the journey
    follows = np.zeros(len(routes.stops), np.int64)
    times, vehicles = np.full(len(follows), np.nan), np.full(len(follows), NONE)
    for rider, steps in kept.items():
        for column in range(0, len(steps), 2):
            if steps[column] != NONE:
                board = first_stop[rider] + column
                unplaced.setdefault((rider, steps[column]), []).extend((board, board + 1))
                follows[board], follows[board + 1] = 2 * steps[column], board
    for route in plan.vehicles:
        vehicle = vehicle_of.get(route.id, NONE)
        if vehicle == NONE or not route.stops:
            continue
        before = 2 * vehicle
        times[before : before + 2] = route.stops[0].time, route.stops[-1].time
        vehicles[before : before + 2] = vehicle
        for stop in route.stops:
            if own := unplaced.get((rider_of.get(stop.rider or "", NONE), vehicle)):
                index = own.pop(0)
                follows[index], before = before, index
                times[index], vehicles[index] = stop.time, vehicle
    return follows, times, vehicles
