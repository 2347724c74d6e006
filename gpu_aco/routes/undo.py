"""The undo logs and snapshots, which let the search try a change and take it back."""

from typing import NamedTuple

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record, Records
from gpu_aco.routes.fleet import Fleet

_EDIT_WORK = 16  # as against looking at one place in a route


class Mark(NamedTuple):
    """A state to which `roll_back` can return."""

    stops: int  # the lengths of the logs
    vehicles: int
    objective: float


@inline
def mark(fleet: Fleet) -> Mark:
    """Start an edit."""
    state = fleet.state[0]
    state.edit += 1
    state.work += _EDIT_WORK
    return Mark(state.logged_stops, state.logged_vehicles, state.objective)


@inline
def log_has_room(fleet: Fleet) -> bool:
    """Whether the logs can take one more edit, however far it spreads."""
    state = fleet.state[0]
    return (state.logged_stops + len(fleet.stops) <= len(fleet.stop_log)) & (
        state.logged_vehicles + len(fleet.vehicles) <= len(fleet.vehicle_log)
    )


@inline
def save(fleet: Fleet, stop: Record) -> None:
    """Call before changing a stop. Until the first `mark`, nothing is saved."""
    state = fleet.state[0]
    if stop.logged != state.edit:
        fleet.stop_log[state.logged_stops] = stop
        state.logged_stops += 1
        stop.logged = state.edit


@inline
def save_vehicle(fleet: Fleet, vehicle: Record) -> None:
    state = fleet.state[0]
    if vehicle.logged != state.edit:
        fleet.vehicle_log[state.logged_vehicles] = vehicle
        state.logged_vehicles += 1
        vehicle.logged = state.edit


@inner
def roll_back(fleet: Fleet, to: Mark) -> None:
    """Undo every edit since a mark."""
    state = fleet.state[0]
    for entry in range(state.logged_stops - 1, to.stops - 1, -1):
        stop = fleet.stop_log[entry]
        fleet.stops[stop.id] = stop
    for entry in range(state.logged_vehicles - 1, to.vehicles - 1, -1):
        vehicle = fleet.vehicle_log[entry]
        fleet.vehicles[vehicle.id] = vehicle
    state.logged_stops, state.logged_vehicles, state.objective = to


@inline
def commit(fleet: Fleet) -> None:
    """Make every edit so far final."""
    fleet.state[0].logged_stops = fleet.state[0].logged_vehicles = 0


def commit_edits(fleet: Fleet) -> None:
    """`commit`, from Python."""
    fleet.state["logged_stops"] = fleet.state["logged_vehicles"] = 0


class Snapshot(NamedTuple):
    """A copy of the records that edits change. Empty arrays keep none."""

    stops: Records
    vehicles: Records


def no_snapshot(fleet: Fleet) -> Snapshot:
    return Snapshot(fleet.stops[:0], fleet.vehicles[:0])


@inline
def take_snapshot(fleet: Fleet, snapshot: Snapshot) -> None:
    for index in range(len(snapshot.stops)):
        snapshot.stops[index] = fleet.stops[index]
    for index in range(len(snapshot.vehicles)):
        snapshot.vehicles[index] = fleet.vehicles[index]


def begin_edit(fleet: Fleet) -> None:
    """From Python: have the undo log take whatever changes from now on."""
    fleet.state["edit"] += 1
