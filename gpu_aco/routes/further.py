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
OFFERED, NEEDED = np.inf, 1.0  # the amounts of a tag that is held as a kind of room


class Suitability(NamedTuple):
    offers: Ints  # (vehicles,) uint32, a bit for each tag
    needs: Ints  # (riders,)
    further: Floats  # (vehicles + riders, kinds), as Routes.further


def encode_suitability(problem: Problem, tags: list[str] | None = None) -> Suitability:
    """`tags` are those that matter, by default the needed ones with the most needed first."""
    vehicles, riders = problem.vehicles, problem.riders
    if tags is None:
        needed = Counter(tag for each in riders.needs.tolist() for tag in each)
        tags = sorted(needed, key=lambda tag: (-needed[tag], tag))
    offers, capacities = encode_rows(tags, vehicles.offers, vehicles.further_capacity, OFFERED)
    needs, demands = encode_rows(tags, riders.needs, riders.further_demand, NEEDED)
    return Suitability(offers, needs, np.ascontiguousarray(np.vstack([capacities, demands])))


def encode_rows(tags: list[str], column: Objects, amounts: Floats, tag_amount: float) -> tuple[Ints, Floats]:
    """A mask and further amounts for each row. The first tags get a bit, and any other is a kind of room."""
    if not tags:
        return np.zeros(len(column), np.uint32), amounts
    bits, rows = {tag: 1 << bit for bit, tag in enumerate(tags[:_TAG_BITS])}, column.tolist()
    masks = {each: sum(bits.get(tag, 0) for tag in each) for each in set(rows)}
    has = np.array([[tag in each for each in rows] for tag in tags[_TAG_BITS:]], bool)
    beyond_bits = np.where(has.reshape(len(has), len(rows)).T, tag_amount, 0.0)
    return np.array([masks[each] for each in rows], np.uint32), np.hstack([amounts, beyond_bits])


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
