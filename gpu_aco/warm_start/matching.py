"""Finds an earlier plan's journeys in the routes, after riders or vehicles came, changed or went."""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import Network
from gpu_aco.model.plan import Leg, Plan
from gpu_aco.model.problem import NO_VEHICLE, Problem
from gpu_aco.routes.frame import Frame, vehicles_by_id
from gpu_aco.routes.orders import StopOrder, itinerary_width
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import arrivals, departures
from gpu_aco.warm_start.promised_times import last_made, tolerance


class Matched(NamedTuple):
    """The earlier journeys that the problem still allows, class 1 first."""

    order: StopOrder  # an itinerary ends at a hub if the later legs are not allowed
    legs: Ints  # how many are
    begun: Ints
    planned: Ints
    times: Floats  # (stops,) in the earlier plan; NaN for a stop that it lacks
    vehicles: Ints  # (stops,) likewise, or NONE
    nodes: Ints

    def between(self, rows: Ints, first: Ints, end: Ints) -> StopOrder:
        """These journeys' legs from `first` up to `end`, both by journey."""
        order = self.order.only(rows)
        columns = np.arange(order.itineraries.shape[1]) + 2 * first[rows, None]
        steps = np.take_along_axis(order.itineraries, columns % columns.shape[1], axis=1)
        return order._replace(itineraries=np.where(columns < 2 * end[rows, None], steps, NONE))


def match(problem: Problem, frame: Frame, routes: Routes, plan: Plan, now: float = -math.inf) -> Matched:
    """A leg is not allowed if its vehicle or transfer point is gone, it is one too many, or it goes nowhere.

    Raises InputError if such a leg has begun.
    """
    riders, rider_of = problem.riders, {name: row for row, name in enumerate(problem.riders.id)}
    vehicle_of, node_of = vehicles_by_id(problem, frame), node_numbers(problem.network)
    max_legs, width, kept = routes.riders["max_legs"].tolist(), itinerary_width(routes), {}

    def allowed(row: int, legs: list[Leg]) -> list[int]:
        ends, booked, steps = (riders.origin[row], riders.destination[row]), riders.vehicle[row], list[int]()
        if ends[0] == ends[1] or (booked != NO_VEHICLE and problem.vehicles.id[booked] != legs[0].vehicle):
            return steps
        for number, leg in enumerate(legs[: max_legs[row]], 1):
            hub = NONE if number == len(legs) else node_of.get(leg.destination, ends[0])
            is_hub = hub == NONE or (
                number < max_legs[row] and hub not in ends and problem.network.transfer[hub]
            )
            if leg.vehicle not in vehicle_of or not is_hub:
                break
            steps += vehicle_of[leg.vehicle], hub
        return steps

    for name, _, legs in plan.riders:
        if name in rider_of and legs:
            steps, begun = allowed(rider_of[name], legs), sum(leg.board <= last_made(now) for leg in legs)
            if len(steps) < 2 * begun:
                raise InputError(
                    f"rider {name!r} had boarded by {problem.clock.show(now)}, but the instance no longer "
                    "allows that journey. Put back their row and their vehicle's, or take the rider out"
                )
            if begun or len(steps) == 2 * len(legs):
                kept[rider_of[name]] = [len(steps) // 2, begun, len(legs), *(steps + [NONE] * width)[:width]]
    rows = np.array(sorted(kept, key=lambda row: riders.rider_class[row]), np.int64)
    table = np.array([kept[row] for row in rows.tolist()], np.int32).reshape(len(rows), 3 + width)
    count = len(routes.stops)
    order = StopOrder(rows, table[:, 3:], np.zeros(count, np.int64))
    found = Matched._make([order, *table.T[:3], np.full(count, np.nan), *np.full((2, count), NONE)])

    unplaced: dict[tuple[str | None, int], list[int]] = {}  # by rider and vehicle, in the journey's order
    for row, first in zip(rows.tolist(), routes.riders["first_stop"][rows].tolist(), strict=True):
        for leg, vehicle in enumerate(kept[row][3::2][: kept[row][0]]):
            board = first + 2 * leg
            unplaced.setdefault((riders.id[row], vehicle), []).extend((board, board + 1))
            order.follows[board], order.follows[board + 1] = departures(vehicle), board
    for route in plan.vehicles:
        if route.id in vehicle_of and route.stops:
            vehicle = vehicle_of[route.id]
            own = [
                (unplaced[key].pop(0), stop)
                for stop in route.stops
                if unplaced.get(key := (stop.rider, vehicle))
            ]
            before = departures(vehicle)
            for index, stop in [(before, route.stops[0]), *own, (arrivals(vehicle), route.stops[-1])]:
                order.follows[index], before = before, index
                found.times[index], found.vehicles[index] = stop.time, vehicle
                found.nodes[index] = node_of.get(stop.node, NONE)
    return found


def node_numbers(network: Network) -> dict[str, int]:
    return {name: node for node, name in enumerate(network.id)}


def outside_windows(problem: Problem, frame: Frame, routes: Routes, found: Matched, times: Floats) -> Bools:
    """The stops whose windows, as the instance gives them, do not hold these times."""
    outside, riders, vehicles = np.zeros(len(times), np.bool_), problem.riders, problem.vehicles
    numbers, rows = np.flatnonzero(frame.vehicle_rows != NONE), found.order.riders
    first = routes.riders["first_stop"][rows]
    whole = found.legs == found.planned
    driven = frame.vehicle_rows[numbers]
    for ids, of, earliest, latest in (
        (departures(numbers), driven, vehicles.depart_earliest, vehicles.depart_latest),
        (arrivals(numbers), driven, vehicles.arrive_earliest, vehicles.arrive_latest),
        (first, rows, riders.pickup_earliest, riders.pickup_latest),
        ((first + 2 * found.legs - 1)[whole], rows[whole], riders.dropoff_earliest, riders.dropoff_latest),
    ):
        margin = tolerance(times[ids])
        outside[ids] = (times[ids] < earliest[of] - margin) | (times[ids] > latest[of] + margin)
    return outside
