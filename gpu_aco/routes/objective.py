"""The objective, cost + penalty + fixed cost: the price of a drive, and the sums over stops and journeys."""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import inline, kernel, reference
from gpu_aco.model.arrays import Floats, Ints, Record, Records
from gpu_aco.routes.clock import elapsed
from gpu_aco.routes.drives import ready_at_next
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.lost_time import booked_short_leg_time
from gpu_aco.routes.state import NONE, POSITION, TRANSFER_IN, Prices
from gpu_aco.routes.stops import booked_legs, carries_nobody, is_boarding, is_for_rider
from gpu_aco.routes.undo import save_vehicle

_BY_BOUNDS = np.empty(0)


class Totals(NamedTuple):
    """What the objective is made of. Times are real."""

    fares: float  # unit_cost x distance, over all legs
    driving: float  # detour_cost x distance, over all drives
    transfers: int
    waits: float  # at transfers
    lost: float  # idle aboard, too early and late
    short_legs: float  # what the search adds for them. By the bounds on lost time, it is in `lost`

    def cost(self, prices: Prices, direct_driving: float = 0.0) -> float:
        return self.fares + prices.time_price * self.waits + (self.driving - direct_driving)

    def penalty(self, prices: Prices) -> float:
        return prices.time_price * (self.transfers * prices.transfer_penalty + self.lost)


def driving_cost(vehicles: Records, distances: Floats) -> float:
    return float((vehicles["detour_cost"] * distances).sum())


def fixed_cost(vehicles: Records) -> float:
    """Of those that drive."""
    return float((vehicles["fixed_cost"] - vehicles["opening_cost"]).sum())


@inline
def update_use(fleet: Fleet, vehicle: Record) -> None:
    """Charge a vehicle's fixed cost just if it drives."""
    if vehicle.fixed_cost:
        is_unused = vehicle.at_home or (not vehicle.has_trip and carries_nobody(fleet, vehicle.id))
        save_vehicle(fleet, vehicle)
        fleet.state[0].objective += vehicle.opening_cost - vehicle.fixed_cost * is_unused
        vehicle.opening_cost = vehicle.fixed_cost * is_unused


@inline
def drive_rate(vehicle: Record, stop: Record) -> float:
    """What a unit of distance adds to the cost, on the drive from a stop."""
    return vehicle.detour_cost + vehicle.unit_cost * stop.aboard


def totals(fleet: Fleet, times: Floats = _BY_BOUNDS, ids: Ints | None = None) -> Totals:
    """Over some stops or all, as a plan lists them. With no `times`, the bounds on lost time stand in."""
    return Totals(*_add_up(fleet, times, np.arange(len(fleet.stops)) if ids is None else ids))


def rider_costs(fleet: Fleet, riders: Ints, shown: Floats) -> Floats:
    """Of booked riders, given each stop's time in the instance's terms."""
    costs = np.zeros(len(riders))
    _price_journeys(fleet, riders, shown, costs)
    return costs


@kernel
def _add_up(fleet: Fleet, times: Floats, ids: Ints) -> tuple[float, float, int, float, float, float]:
    fleet = reference(fleet)
    fares, driving, transfers, waits, lost, short_legs = 0.0, 0.0, 0, 0.0, 0.0, 0.0
    for index in ids:
        stop = fleet.stops[index]
        if stop.vehicle == NONE or stop.role == POSITION:
            continue
        vehicle, transfers = fleet.vehicles[stop.vehicle], transfers + (stop.role == TRANSFER_IN)
        driving += vehicle.detour_cost * stop.length
        fares += vehicle.unit_cost * stop.aboard * stop.length
        if len(times) == 0:
            if stop.role == TRANSFER_IN:
                waits += stop.lost - fleet.state[0].transfer_penalty
            else:
                lost += stop.lost
            continue
        if stop.aboard:
            ready = ready_at_next(fleet, stop, times[index])
            lost += stop.aboard * max(elapsed(fleet.periods, ready, times[stop.next]), 0.0)
        if stop.role == TRANSFER_IN:
            waits += elapsed(fleet.periods, times[index - 1], times[index])
        if stop.leaning and is_for_rider(stop):
            lost += max(
                stop.leaning * elapsed(fleet.periods, times[index], fleet.riders[stop.rider].wanted_at), 0.0
            )
        if is_boarding(stop):
            short_legs += booked_short_leg_time(fleet, stop)
    return fares, driving, transfers, waits, lost, short_legs


@kernel
def _price_journeys(fleet: Fleet, riders: Ints, shown: Floats, costs: Floats) -> None:
    fleet = reference(fleet)
    for row in range(len(riders)):
        rider = fleet.riders[riders[row]]
        for board in range(rider.first_stop, rider.first_stop + 2 * booked_legs(fleet, rider), 2):
            stop, ridden = fleet.stops[board], 0.0
            while stop.id != board + 1:
                stop, ridden = fleet.stops[stop.next], ridden + stop.length
            wait = shown[board] - shown[board - 1] if board > rider.first_stop else 0.0
            costs[row] += fleet.vehicles[stop.vehicle].unit_cost * ridden + fleet.state[0].time_price * wait
