"""Lays out a kernel's arguments as the structs of kernels/arguments.cu, which CuPy passes by value."""

from typing import Any, NamedTuple

import numpy as np

from gpu_aco.colony.flat import Array
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.params import VEHICLE_SLOTS, Rules
from gpu_aco.colony.state import BestPaths, Nests

Layout = tuple[tuple[int, ...], type]  # the shape of one rider's part of an array, and its dtype

_EXTENTS = {2: ["width"], 3: ["rows", "width"]}  # all but the first, by an array's number of dimensions


class Workspace(NamedTuple):
    """Each array has a row for each rider. A trail is numbered `nest x rules.edges + column`."""

    running: Array  # 1 while the rider's colony goes on
    pheromone: Array  # as Colony.pheromone
    gain: Array  # this iteration's deposits, as fixed-point shares
    visits: Array  # and the ants that came by in it
    last_trail: Array  # by direction and hub: the head of a list
    marked: Array  # the slices of the trails in that list
    next_trail: Array  # by trail
    has_trails: Array  # by nest
    first_point: Array  # of a nest's rides
    nest_of: Array  # by ant, as are the rest
    rank: Array  # of its journey
    place: Array  # that its journey competes for; NONE if it has none
    itineraries: Array


class Batch(NamedTuple):
    graph: TransferGraph
    rules: Rules
    requests: Array
    nests: Nests
    store: Array
    best: BestPaths
    space: Workspace


def workspace_layout(graph: TransferGraph, rules: Rules, width: int) -> list[Layout]:
    """`width` is that of an itinerary."""
    hubs, nests, ants = graph.times.shape[2], 2 * rules.nests, rules.directions * rules.ants
    by_slot: Layout = (VEHICLE_SLOTS + 2 * hubs,), np.int32
    return list(
        Workspace(
            running=((), np.int32),
            pheromone=by_slot,
            gain=by_slot,
            visits=by_slot,
            last_trail=((2, hubs), np.int32),
            marked=((2, hubs), np.uint32),
            next_trail=((nests * rules.edges,), np.uint16),
            has_trails=((nests,), np.int32),
            first_point=((nests,), np.int32),
            nest_of=((ants,), np.int32),
            rank=((ants,), np.int64),
            place=((ants,), np.int32),
            itineraries=((ants, width), np.int32),
        )
    )


def nests_layout(nests: int) -> list[Layout]:
    return [(array.shape[1:], array.dtype.type) for array in Nests.empty(0, nests)]


def best_paths_layout(rules: Rules, max_transfers: int) -> list[Layout]:
    return [
        (array.shape[1:], array.dtype.type) for array in BestPaths.empty(0, rules.proposals, max_transfers)
    ]


def by_value(argument: Any) -> np.ndarray:
    """A named tuple or a device array as one struct. It holds addresses, so keep the arrays alive."""
    dtype, value = _flattened(argument)
    return np.array([value], dtype)


def _flattened(value: Any) -> tuple[np.dtype, Any]:
    if isinstance(value, tuple):
        dtypes, values = zip(*map(_flattened, value), strict=True)
        return np.dtype(list(zip(value._fields, dtypes, strict=True)), align=True), values  # type: ignore[attr-defined]
    if isinstance(value, np.float32 | int):
        return np.dtype(np.int32 if isinstance(value, int) else np.float32), value
    if value.ndim == 1:
        return np.dtype(np.uint64), value.data.ptr
    fields = [("data", "u8"), *((name, "i8") for name in _EXTENTS[value.ndim])]
    return np.dtype(fields, align=True), (value.data.ptr, *value.shape[1:])
