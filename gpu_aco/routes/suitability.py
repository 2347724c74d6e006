"""Skills and load dimensions: which vehicles suit a rider, and where a route has room for them.

Skills are the tags of `offers` and `needs`. Load dimensions are the kinds of room other than seats.
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Floats, Ints, Objects, Record
from gpu_aco.model.problem import Problem, Riders, Vehicles
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.state import DEPART, EPSILON, NONE, POSITION, Routes
from gpu_aco.routes.stops import is_boarding, is_for_rider

_SKILL_BITS = 32
_OFFERED, _NEEDED = np.inf, 1.0  # the amounts of a skill that is held as a load dimension


class Encoding(NamedTuple):
    """The skills and load dimensions that routes know. The first skills get a bit, and others a dimension."""

    skills: list[str]
    dimensions: tuple[str, ...]

    @staticmethod
    def of(problem: Problem, with_offered: bool = False) -> "Encoding":
        """The most needed skills come first. Those that nobody needs matter only for riders yet to come."""
        needed = Counter(skill for each in problem.riders.needs.tolist() for skill in each)
        skills = set(needed).union(*problem.vehicles.offers) if with_offered else needed
        return Encoding(sorted(skills, key=lambda skill: (-needed[skill], skill)), problem.capacity_names)

    @property
    def width(self) -> int:
        """Of Routes.loads."""
        return len(self.dimensions) + len(self.skills[_SKILL_BITS:])

    def covers(self, problem: Problem, row: int) -> bool:
        """Whether a rider asks only for skills and load dimensions that are known."""
        riders = problem.riders
        unknown = riders.further_demand[row, len(self.dimensions) :]
        return riders.needs[row].issubset(self.skills) and not unknown.any()

    def set_vehicles(self, routes: Routes, numbers: Ints, given: Vehicles, rows: Ints) -> None:
        """Give these records the skills and capacities of these rows."""
        codes = self._encoded(given.offers[rows], given.further_capacity[rows], _OFFERED)
        routes.vehicles["offers"][numbers], routes.loads[numbers] = codes

    def set_riders(self, routes: Routes | Fleet, numbers: Ints, given: Riders, rows: Ints) -> None:
        """Give these records the needs and demands of these rows."""
        needs, demands = self._encoded(given.needs[rows], given.further_demand[rows], _NEEDED)
        load_rows = len(routes.vehicles) + numbers
        routes.riders["needs"][numbers], routes.loads[load_rows] = needs, demands
        routes.riders["load_row"][numbers] = np.where(demands.any(axis=1), load_rows, NONE)

    def _encoded(self, column: Objects, amounts: Floats, skill_amount: float) -> tuple[Ints, Floats]:
        amounts = amounts[:, : len(self.dimensions)]
        if not self.skills:
            return np.zeros(len(column), np.uint32), amounts
        bits, rows = {skill: 1 << bit for bit, skill in enumerate(self.skills[:_SKILL_BITS])}, column.tolist()
        masks = {each: sum(bits.get(skill, 0) for skill in each) for each in set(rows)}
        has = np.array([[skill in each for each in rows] for skill in self.skills[_SKILL_BITS:]], bool)
        beyond_bits = np.where(has.reshape(len(has), len(rows)).T, skill_amount, 0.0)
        return np.array([masks[each] for each in rows], np.uint32), np.hstack([amounts, beyond_bits])


def encoded(routes: Routes, problem: Problem, vehicle_rows: Ints, encoding: Encoding) -> Routes:
    """The routes with a new table of loads, and with the skills in their records set to match."""
    routes = replace(routes, loads=np.zeros((len(routes.vehicles) + len(routes.riders), encoding.width)))
    in_use, everyone = np.flatnonzero(vehicle_rows != NONE), np.arange(len(routes.riders))
    encoding.set_vehicles(routes, in_use, problem.vehicles, vehicle_rows[in_use])
    encoding.set_riders(routes, everyone, problem.riders, everyone)
    return routes


@inline
def suits(loads: Floats, vehicle: Record, rider: Record) -> bool:
    """Whether a vehicle could carry a rider if it were empty, times and seats apart."""
    if rider.needs & ~vehicle.offers or rider.own_vehicle == vehicle.id:
        return False
    if rider.load_row != NONE:
        for dimension in range(loads.shape[1]):
            if loads[rider.load_row, dimension] > loads[vehicle.id, dimension] + EPSILON:
                return False
    return True


@inner
def fits_load_dimensions(fleet: Fleet, stop: Record, rider: Record) -> bool:
    """Whether the rider's demands fit beside those aboard when the vehicle leaves a stop."""
    loads = fleet.loads
    for dimension in range(loads.shape[1]):
        load, before = loads[rider.load_row, dimension], stop
        if load == 0:
            continue
        while before.role != DEPART:
            if before.role == POSITION:
                before = fleet.stops[fleet.progress[before.vehicle].last_made]
                continue
            row = fleet.riders[before.rider].load_row if is_for_rider(before) else NONE
            if row != NONE:
                load += loads[row, dimension] if is_boarding(before) else -loads[row, dimension]
            before = fleet.stops[before.previous]
        if load > loads[stop.vehicle, dimension] + EPSILON:
            return False
    return True


@inner
def keeps_load_dimensions(fleet: Fleet, vehicle: Record) -> bool:
    """Whether a whole route does."""
    stop = fleet.stops[vehicle.start]
    while stop.next != NONE:
        before, stop = stop, fleet.stops[stop.next]
        checked = is_boarding(stop) and fleet.riders[stop.rider].load_row != NONE
        if checked and not fits_load_dimensions(fleet, before, fleet.riders[stop.rider]):
            return False
    return True


@inline
def has_room(fleet: Fleet, stop: Record, rider: Record) -> bool:
    """For the rider, on the drive from this stop."""
    if stop.free < rider.demand - EPSILON:
        return False
    if (
        fleet.state[0].uses_alone
        and stop.aboard
        and (rider.alone or (is_boarding(stop) and fleet.riders[stop.rider].alone))
    ):
        return False
    return rider.load_row == NONE or fits_load_dimensions(fleet, stop, rider)
