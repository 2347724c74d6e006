"""Divides the stops into shares that no route or time lag joins, so that each can be timed alone."""

from itertools import pairwise

import numpy as np

from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.model.threads import spread
from gpu_aco.routes.state import NONE

_STOPS = 16_384  # in a share, unless time lags join more. Their records then stay in the cache


def unconnected_shares(stops: Records, threads: int) -> list[Ints]:
    """The stops that have a vehicle. Each share is in rising order."""
    vehicles, paired = np.empty((2, len(stops)), np.int32)

    def read(part: slice) -> None:
        vehicles[part], paired[part] = stops["vehicle"][part], stops["paired"][part]

    spread(read, len(stops), 2 * _STOPS, threads)
    leaders, ids = np.arange(vehicles.max(initial=NONE) + 1), np.empty(len(stops), np.int64)
    ends = np.zeros(len(stops) // _STOPS + 2, np.int64)
    _divide(vehicles, paired, leaders, ends, ids)
    return [ids[start:end] for start, end in pairwise([0, *ends[:-1].tolist()])]


@inline
def leader_of(leaders: Ints, vehicle: int) -> int:
    """The first of the vehicles known to be joined to this one."""
    while leaders[vehicle] != vehicle:
        leaders[vehicle] = leaders[leaders[vehicle]]
        vehicle = leaders[vehicle]
    return vehicle


@kernel
def _divide(vehicles: Ints, paired: Ints, leaders: Ints, ends: Ints, ids: Ints) -> None:
    """Sort the stops into `ids`, share by share. All but the last of `ends` are where the shares end."""
    for index in range(len(vehicles)):
        if paired[index] != NONE and vehicles[index] != NONE and vehicles[paired[index]] != NONE:
            one, other = leader_of(leaders, vehicles[index]), leader_of(leaders, vehicles[paired[index]])
            leaders[max(one, other)] = min(one, other)
    for vehicle in range(len(leaders)):  # from here on, `leaders` holds each vehicle's share
        leads = leaders[vehicle] == vehicle
        leaders[vehicle] = vehicle * (len(ends) - 1) // len(leaders) if leads else leaders[leaders[vehicle]]
    for index in range(len(vehicles)):
        if vehicles[index] != NONE:
            ends[leaders[vehicles[index]] + 1] += 1
    for share in range(1, len(ends)):
        ends[share] += ends[share - 1]
    for index in range(len(vehicles)):
        if vehicles[index] != NONE:
            share = leaders[vehicles[index]]
            ids[ends[share]] = index
            ends[share] += 1
