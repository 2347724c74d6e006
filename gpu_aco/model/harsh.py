"""Counts the journeys that keep every rule and that people would still object to."""

import math
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.plan import Harsh
from gpu_aco.model.problem import Problem, in_seconds

_RIDE_FACTOR = 2  # a ride is long beyond this many times the direct time
_DETOUR_SHARE = 0.5  # a detour is long beyond this share of the driver's direct time
_TOLERATED_MINUTES = 10  # a shorter loss of time is never harsh
_TOLERATED_SHARE = 0.5  # the same where the unit is unknown, as a share of the riders' mean direct time
_ROUNDING = 1e-6  # a plan's times hold to this


class Durations(NamedTuple):
    """How long a plan's rides, waits and trips take. Direct times are with no traffic."""

    riders: Ints  # the rows of the served riders
    ride: Floats  # from the first boarding to the last alighting
    direct_ride: Floats  # at the fleet's top speed
    transferring: Ints  # for each transfer, the row of its rider
    wait: Floats
    vehicles: Ints  # the rows of the vehicles that carry a rider
    trip: Floats  # from departure to arrival
    direct_trip: Floats  # at the vehicle's own speed


def count_harsh(problem: Problem, durations: Durations) -> list[Harsh]:
    """Long rides, long waits and long detours, in that order."""
    return [kind for kind, _ in find_harsh(problem, durations)]


def find_harsh(problem: Problem, durations: Durations) -> list[tuple[Harsh, Ints]]:
    """Each kind of harsh journey, and the rows of the riders or the vehicles that have one."""
    tolerated, shown, in_settings = _tolerated(problem, durations.direct_ride)
    riders, vehicles, settings = problem.riders, problem.vehicles, problem.settings

    lost, direct = durations.ride - durations.direct_ride, durations.direct_ride
    rides = durations.riders[lost > np.maximum((_RIDE_FACTOR - 1) * direct, tolerated) + _ROUNDING]
    waits = durations.transferring[durations.wait > tolerated + _ROUNDING]
    lost, direct = durations.trip - durations.direct_trip, durations.direct_trip
    has_own_trip = direct > 0  # unlike a van with no destination, or one that returns to its depot
    is_long = lost > np.maximum(_DETOUR_SHARE * direct, tolerated) + _ROUNDING
    detours = durations.vehicles[has_own_trip & is_long]

    own_detour = (vehicles.max_detour[detours] != settings.max_detour) | (
        vehicles.max_detour_share[detours] != settings.max_detour_share
    )
    long_ride = Harsh(
        "long_ride",
        len(rides),
        f"over {_RIDE_FACTOR} times the direct time, and over {shown} longer",
        _remedy(
            f"max_ride_factor = {_RIDE_FACTOR}", "max_ride_time", np.isfinite(riders.max_ride_time[rides])
        ),
    )
    long_wait = Harsh(
        "long_wait",
        len(waits),
        f"over {shown} at a transfer",
        _remedy(f"max_wait = {in_settings}", "max_wait", ~np.isnan(riders.max_wait[waits])),
    )
    long_detour = Harsh(
        "long_detour",
        len(detours),
        f"over {_DETOUR_SHARE:.0%} and over {shown} beyond the driver's direct time",
        _remedy(f'max_detour = "{_DETOUR_SHARE:.0%}"', "max_detour", own_detour),
    )
    return [(long_ride, rides), (long_wait, waits), (long_detour, detours)]


def _tolerated(problem: Problem, direct_rides: Floats) -> tuple[float, str, str]:
    """The longest loss of time that is never harsh, as a number, in words, and as settings.toml takes it."""
    if in_seconds(problem):
        return 60.0 * _TOLERATED_MINUTES, f"{_TOLERATED_MINUTES} min", f'"{_TOLERATED_MINUTES} min"'
    known = direct_rides[np.isfinite(direct_rides)]
    share = _TOLERATED_SHARE * math.fsum(known.tolist()) / max(len(known), 1)
    digits = np.format_float_positional(share, precision=2, fractional=False, trim="-")
    return float(digits), f"{digits} time units", digits


def _remedy(setting: str, column: str, has_own_limit: Bools) -> str:
    """A setting does not bind a rider or a vehicle whose row has a limit of its own."""
    if not has_own_limit.any():
        return f"the setting {setting}"
    if has_own_limit.all():
        return f"a lower {column} in their own rows"
    return f"the setting {setting}, with a lower {column} in the rows that have their own"
