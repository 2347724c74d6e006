"""Edits the rows of a problem's riders and vehicles. A problem that was handed out never changes."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from gpu_aco.model.arrays import Ints
from gpu_aco.model.problem import NO_VEHICLE, Problem, Riders, Vehicles

Trips = TypeVar("Trips", Vehicles, Riders)


def only(trips: Trips, rows: Ints | list[int]) -> Trips:
    columns = {each.name: getattr(trips, each.name)[rows] for each in fields(trips) if each.name != "id"}
    return type(trips)(id=[trips.id[row] for row in np.asarray(rows).tolist()], **columns)


def edited(trips: Trips, rows: Ints | int, **cells: Any) -> Trips:
    columns = {name: getattr(trips, name).copy() for name in cells}
    for name, value in cells.items():
        columns[name][rows] = value
    return replace(trips, **columns)


def without_vehicle(problem: Problem, row: int) -> Problem:
    """Bookings on it, and owners of it, lose that value."""
    riders = problem.riders
    booked, own = (
        np.where(each == row, NO_VEHICLE, each - (each > row)).astype(each.dtype)
        for each in (riders.vehicle, riders.own_vehicle)
    )
    vehicles = only(problem.vehicles, np.delete(np.arange(len(problem.vehicles)), row))
    return replace(problem, vehicles=vehicles, riders=replace(riders, vehicle=booked, own_vehicle=own))


def abridged(problem: Problem) -> Problem:
    """Reads a new rider as the problem would, with no long columns to copy.

    It keeps one rider who has a time, if any has, since that settles how times are written.
    """
    riders = problem.riders
    bounds = riders.pickup_earliest, riders.pickup_latest, riders.dropoff_earliest, riders.dropoff_latest
    timed = np.isfinite(bounds).any(axis=0)
    kept = only(riders, [int(timed.argmax())] if timed.any() else [])
    return replace(
        problem,
        riders=replace(
            edited(kept, np.arange(len(kept)), own_vehicle=NO_VEHICLE, after=""), id=[""] * len(kept)
        ),
    )
