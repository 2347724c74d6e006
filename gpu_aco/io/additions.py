"""Reads one more rider, vehicle, time or duration, as a problem's own files would have been read."""

from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from gpu_aco.compat.releases import release_named
from gpu_aco.io import rules, windows
from gpu_aco.io.dates import on_dates, with_dates
from gpu_aco.io.findings import Findings, quote
from gpu_aco.io.places import Places
from gpu_aco.io.rereading import read_around_optional
from gpu_aco.io.tables import midnight, schema, units
from gpu_aco.io.tables.cells import numbers
from gpu_aco.io.tables.frames import grid_from_row
from gpu_aco.io.tables.grid import cell_text
from gpu_aco.io.tables.known import known_table
from gpu_aco.io.tables.numerals import CellError, Marks
from gpu_aco.io.tables.renames import Renames
from gpu_aco.io.tables.table import Table
from gpu_aco.io.tables.times import has_unit, parse_moment
from gpu_aco.io.traffic import each_day
from gpu_aco.io.trips import check_one_owner_each, read_riders, read_vehicles
from gpu_aco.model.arrays import Floats
from gpu_aco.model.clock import DAY
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import Problem, Riders, Vehicles, in_seconds

Trips = TypeVar("Trips", Vehicles, Riders)


def with_rider(problem: Problem, row: Mapping[str, Any], ids: Collection[str] | None = None) -> Problem:
    """The problem with one more rider at the end, given as a row of the riders table.

    A new latitude and longitude may become a new node, and a new kind of room a new column. No index moves.
    `ids` are the riders whom `after` may name, if those are not the problem's.
    """
    read = partial(_with_rider, problem, row, problem.riders.id if ids is None else ids)
    return read_around_optional(read, release_named(problem.tables_of))[0]


def _with_rider(
    problem: Problem, row: Mapping[str, Any], ids: Collection[str], findings: Findings
) -> Problem:
    table, places = _open_row(problem, "rider", row, findings, ids), Places(problem.network, live=True)
    problem, bounds = _ready_for(problem, table)
    rider = read_riders(table, places, bounds, problem.vehicles, problem.settings, problem.capacity_names)
    riders = _append(table, problem.riders, rider)
    check_one_owner_each(table, riders)
    if (after := rider.after[0]) and after != rider.id[0] and after not in ids:
        table.reject([0], lambda _: f"{table.cell('after', 0)} is an unknown rider")
    return _finish(replace(problem, riders=riders), table, places)


def with_vehicle(problem: Problem, row: Mapping[str, Any]) -> Problem:
    """The problem with one more vehicle at the end, as `with_rider` adds a rider.

    Traffic that repeats each day is laid over the vehicle's days too.
    """
    return read_around_optional(partial(_with_vehicle, problem, row), release_named(problem.tables_of))[0]


def _with_vehicle(problem: Problem, row: Mapping[str, Any], findings: Findings) -> Problem:
    table, places = _open_row(problem, "vehicle", row, findings), Places(problem.network, live=True)
    table.columns.setdefault("destination", [""])  # a single row leaves a cell blank by leaving it out
    problem, bounds = _ready_for(problem, table)
    if in_seconds(problem):
        units.check_detour_is_a_time(table)
    speed = units.read_speeds(table, problem.network, problem.clock.in_seconds)
    vehicle = read_vehicles(table, places, bounds, speed, problem.settings, problem.capacity_names)
    problem = _finish(replace(problem, vehicles=_append(table, problem.vehicles, vehicle)), table, places)
    if problem.traffic and problem.traffic.daily:
        times = windows.finite_bounds(problem.vehicles, problem.riders)
        return replace(problem, traffic=each_day(problem.traffic.daily, problem.clock, times))
    return problem


def read_time(problem: Problem, value: object, name: str) -> float:
    """A moment in the problem's own unit and origin. A plain number is that already.

    `name` is what errors call it. A time of day suits timestamps too, if all trips start on one day.
    """
    text, clock = cell_text(value).strip(), problem.clock
    try:
        moment = parse_moment(text, Marks(point=True, comma=None))
    except CellError as error:
        raise InputError(f"{name} {quote(text)} {error}") from error
    if not np.isfinite(moment.seconds):
        raise InputError(f"{name} {quote(text)} must be finite")
    if moment.form == "number":
        return moment.seconds
    if moment.form == "timestamp":
        if clock.form == "timestamp" and (moment.offset is None or clock.offset is not None):
            return moment.seconds - ((clock.offset or 0) if moment.offset is None else 0)
    elif clock.form == "timestamp":
        if len(days := _starting_days(problem)) == 1:
            return float(days[0]) + moment.seconds
    elif clock.form != "number" or (in_seconds(problem) and _within_days(problem)):
        return moment.seconds + DAY * (moment.seconds < clock.day_start)
    times = windows.finite_bounds(problem.vehicles, problem.riders)
    example = clock.show(float(times.min()) if len(times) else 0)
    raise InputError(f"{name} {quote(text)} must be written as the instance's times are, such as {example}")


def read_seconds(value: object, name: str) -> float:
    """A length of time: a plain number as it is, or such as '10 min' in seconds. It may be inf."""
    findings, column = Findings(), schema.Column("duration", schema.LIMIT, required=True)
    table = Table(grid_from_row("the option", {name: cell_text(value).strip()}), {name: column}, findings)
    duration = float(numbers(table, name)[0])
    findings.stop_if_faulty()
    return duration


def read_duration(problem: Problem, value: object, name: str) -> float:
    """The same in the problem's own unit, so a unit may be named only where that is the second."""
    text, duration = cell_text(value).strip(), read_seconds(value, name)
    if has_unit(text) and not in_seconds(problem):
        raise InputError(
            f"{name} {quote(text)} has a unit, but the instance's times have none."
            " Give a plain number in their unit"
        )
    return duration


def _open_row(
    problem: Problem, noun: str, row: Mapping[str, Any], findings: Findings, ids: Collection[str] = ()
) -> Table:
    table = f"{noun}s"
    own_names = Renames(problem.settings.columns).of_table(table)
    return known_table(grid_from_row(f"the new {noun}", row), table, own_names, findings, ids)


def _ready_for(problem: Problem, table: Table) -> tuple[Problem, dict[str, Floats]]:
    """The problem with the clock and the kinds of room that a new row needs, and the row's windows."""
    times, clock = windows.read_times(table), problem.clock
    if not _has_times(problem):
        (times,) = with_dates([times])
        inferred = windows.infer_clock([times], None)
        clock = inferred if inferred.in_seconds else clock
    elif clock.form == "timestamp" and table.has("date"):
        times = on_dates(times, clock.offset)
    elif table.has("date"):
        table.findings.notice(f"{table.name}: ignored date, as the instance's times have none")
    kinds = rules.further_kinds(problem.capacity_names, table)
    if added := len(kinds) - len(problem.capacity_names):
        vehicles, riders, padding = problem.vehicles, problem.riders, ((0, 0), (0, added))
        problem = replace(
            problem,
            vehicles=replace(vehicles, further_capacity=np.pad(vehicles.further_capacity, padding)),
            riders=replace(riders, further_demand=np.pad(riders.further_demand, padding)),
        )
    problem = replace(problem, clock=clock, capacity_names=kinds)
    units.settle_header_units(table, problem.network, in_seconds(problem))
    units.check_distances(table, problem.network, in_seconds(problem))
    return problem, windows.settle_windows(times, clock)


def _finish(problem: Problem, table: Table, places: Places) -> Problem:
    network = places.network()
    table.findings.stop_if_faulty()
    notices = tuple(dict.fromkeys((*problem.notices, *table.findings.notices)))
    return replace(problem, network=network, notices=notices)


def _has_times(problem: Problem) -> bool:
    """Whether the problem has settled on a way to write times."""
    if problem.clock.form != "number" or problem.traffic:
        return True
    return any(np.isfinite(bound).any() for bound in windows.bounds_of(problem.vehicles, problem.riders))


def _starting_days(problem: Problem) -> Floats:
    """The midnights before the trips' first times."""
    offset, bounds = problem.clock.offset or 0.0, windows.bounds_of(problem.vehicles, problem.riders)
    starts = np.concatenate(
        [midnight.first_times(np.column_stack(each)) for each in (bounds[:-4], bounds[-4:])]
    )
    return np.unique((starts[np.isfinite(starts)] + offset) // DAY) * DAY - offset


def _within_days(problem: Problem) -> bool:
    """Whether plain seconds count from a midnight, and not from 1970."""
    return bool(
        windows.finite_bounds(problem.vehicles, problem.riders).max(initial=0) < windows.SMALLEST_UNIX_TIME
    )


def _append(table: Table, trips: Trips, more: Trips) -> Trips:
    if more.id[0] in trips.id:
        table.reject([0], lambda _: "duplicate id: the problem has it already")
    names = [field.name for field in fields(trips) if field.name != "id"]
    columns = {name: np.concatenate([getattr(trips, name), getattr(more, name)]) for name in names}
    return type(trips)(id=trips.id + more.id, **columns)
