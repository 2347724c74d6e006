"""Copies of the routes with some riders taken out, made on all threads."""

from dataclasses import replace

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.model.threads import Map, slices
from gpu_aco.roads.oracle import Oracle
from gpu_aco.routes.booking import unbook
from gpu_aco.routes.fleet import forget_edits, open_fleet
from gpu_aco.routes.orders import booked_itineraries, itinerary_width
from gpu_aco.routes.records import new_records
from gpu_aco.routes.shares import leader_of
from gpu_aco.routes.state import NONE, Routes

_RIDERS_AT_ONCE, _STOPS_AT_ONCE = 8192, 16_384  # that one task reads, and copies
_UNBOOKED_AT_ONCE, _MOST_TASKS = 256, 64


def booked_vehicles(routes: Routes, spread: Map = map) -> Ints:
    """(riders, legs): each rider's vehicles, and then NONE."""
    rows, width = np.arange(len(routes.riders)), itinerary_width(routes)
    vehicles = np.empty((len(rows), width // 2 + 1), np.int32)

    def read(part: slice) -> None:
        vehicles[part] = booked_itineraries(routes, rows[part], width)[:, ::2]

    list(spread(read, slices(len(rows), _RIDERS_AT_ONCE)))
    return vehicles


def without_riders(routes: Routes, oracle: Oracle, gone: Ints, booked: Ints, spread: Map = map) -> Routes:
    """The same as a copy on which `gone` are unbooked in turn. `booked` is `booked_vehicles(routes)`.

    It shares the riders' records with `routes`, so it is only for reading.
    """
    view = _copy_for_editing(routes, spread)
    # An edit reaches only the routes that riders join, so each task takes whole groups of those.
    tasks = 1 if routes.uses.stays else min(len(gone) // _UNBOOKED_AT_ONCE + 1, _MOST_TASKS)
    leaders = np.arange(len(routes.vehicles))
    _join_vehicles(booked, leaders)
    task_of = leaders[booked[gone, 0]] % tasks

    def unbook_some(task: int) -> None:
        unbook(open_fleet(view, oracle, shared=True), gone[task_of == task])

    list(spread(unbook_some, range(tasks)))
    return view


def _copy_for_editing(routes: Routes, spread: Map) -> Routes:
    stops, vehicles = (new_records(len(each), each.dtype) for each in (routes.stops, routes.vehicles))
    tasks = len(stops) // _STOPS_AT_ONCE + 1

    def copy_part(source: Records, target: Records, task: int) -> Records:
        part = slice(len(source) * task // tasks, len(source) * (task + 1) // tasks)
        target[part].view(np.uint8)[:] = source[part].view(np.uint8)
        return target[part]

    def copy(task: int) -> None:
        copied = copy_part(routes.stops, stops, task), copy_part(routes.vehicles, vehicles, task)
        forget_edits(replace(routes, stops=copied[0], vehicles=copied[1]))

    list(spread(copy, range(tasks)))
    return replace(routes, stops=stops, vehicles=vehicles)


@kernel
def _join_vehicles(booked: Ints, leaders: Ints) -> None:
    """Give each vehicle the first of those that transfers join it to. Each starts as its own leader."""
    for rider in range(len(booked)):
        for leg in range(1, booked.shape[1]):
            if booked[rider, leg] != NONE:
                one, other = leader_of(leaders, booked[rider, 0]), leader_of(leaders, booked[rider, leg])
                leaders[max(one, other)] = min(one, other)
    for vehicle in range(len(leaders)):
        leaders[vehicle] = leaders[leaders[vehicle]]
