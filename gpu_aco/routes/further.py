"""Further capacities and tags: which vehicles suit a rider, and where a route has room for them."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Floats, Ints, Objects, Record, Records
from gpu_aco.model.problem import Problem
from gpu_aco.routes.schedule import is_boarding
from gpu_aco.routes.state import EPSILON, NONE

_TAG_BITS = 32


class Suitability(NamedTuple):
    offers: Ints  # (vehicles,) uint32, a bit for each tag
    needs: Ints  # (riders,)
    further: Floats  # (vehicles + riders, kinds), as Routes.further


def encode_suitability(problem: Problem) -> Suitability:
    """The most needed tags get a bit each. Any other becomes a kind of capacity, with no limit if offered."""
    vehicles, riders = problem.vehicles, problem.riders
    needed = Counter(tag for tags in riders.needs.tolist() for tag in tags)
    ranked = sorted(needed, key=lambda tag: (-needed[tag], tag))
    bits = {tag: 1 << bit for bit, tag in enumerate(ranked[:_TAG_BITS])}

    def masks(column: Objects) -> Ints:
        if not bits:
            return np.zeros(len(column), np.uint32)
        known = {tags: sum(bits.get(tag, 0) for tag in tags) for tags in set(column.tolist())}
        return np.array([known[tags] for tags in column.tolist()], np.uint32)

    def amounts(column: Objects, amount: float) -> Floats:
        has = [[tag in tags for tags in column.tolist()] for tag in ranked[_TAG_BITS:]]
        return np.where(np.array(has, bool).reshape(len(has), len(column)).T, amount, 0.0)

    further = np.block(
        [
            [vehicles.further_capacity, amounts(vehicles.offers, np.inf)],
            [riders.further_demand, amounts(riders.needs, 1.0)],
        ]
    )
    return Suitability(masks(vehicles.offers), masks(riders.needs), np.ascontiguousarray(further))


@inline
def suits(further: Floats, vehicle: Record, rider: Record) -> bool:
    """Whether a vehicle could carry a rider if it were empty, times apart."""
    if rider.needs & ~vehicle.offers or rider.own_vehicle == vehicle.id:
        return False
    if rider.further != NONE:
        for kind in range(further.shape[1]):
            if further[rider.further, kind] > further[vehicle.further, kind] + EPSILON:
                return False
    return True


@inner
def has_further_room(
    stops: Records, riders: Records, further: Floats, vehicle: Record, stop: Record, rider: Record
) -> bool:
    """Whether the rider's further demands fit beside those aboard when the vehicle leaves a stop."""
    for kind in range(further.shape[1]):
        load, before = further[rider.further, kind], stop
        if load == 0:
            continue
        while before.rider != NONE:
            row = riders[before.rider].further
            if row != NONE:
                load += further[row, kind] if is_boarding(before) else -further[row, kind]
            before = stops[before.previous]
        if load > further[vehicle.further, kind] + EPSILON:
            return False
    return True


@inner
def keeps_further_capacities(stops: Records, riders: Records, further: Floats, vehicle: Record) -> bool:
    """Whether a whole route does."""
    stop = stops[2 * vehicle.id]
    while stop.next != NONE:
        before, stop = stop, stops[stop.next]
        checked = is_boarding(stop) and riders[stop.rider].further != NONE
        if checked and not has_further_room(stops, riders, further, vehicle, before, riders[stop.rider]):
            return False
    return True
