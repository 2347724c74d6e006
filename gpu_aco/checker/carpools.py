"""The rules for people who may drive or ride, and for riders who go together."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.checker.replay import Replay
from gpu_aco.checker.violation import Violation
from gpu_aco.model.problem import NO_VEHICLE

DRIVER_RIDES = "driver_rides"


def check_carpools(replay: Replay) -> Iterator[Violation]:
    """The rules `own_vehicle` and `linked`."""
    yield from _own_vehicles(replay)
    yield from _links(replay)


def _own_vehicles(replay: Replay) -> Iterator[Violation]:
    riders, vehicles = replay.problem.riders, replay.problem.vehicles
    listed = [skipped.id for skipped in replay.plan.skipped_vehicles if skipped.reason == DRIVER_RIDES]
    said_to_stay = set(listed)
    for row in np.flatnonzero(replay.served & (riders.own_vehicle != NO_VEHICLE)):
        name, vehicle = riders.id[row], vehicles.id[riders.own_vehicle[row]]
        if vehicle not in said_to_stay:
            message = (
                f"rider {name} is served, so their own vehicle {vehicle} must be skipped as {DRIVER_RIDES}"
            )
            yield Violation("own_vehicle", message, (name, vehicle))
    for vehicle, row in zip(listed, replay.vehicles.of(listed), strict=True):
        if vehicle in replay.vehicles and not replay.at_home[row]:
            message = f"vehicle {vehicle} is skipped as {DRIVER_RIDES}, but is no served rider's own_vehicle"
            yield Violation("own_vehicle", message, (vehicle,))


def _links(replay: Replay) -> Iterator[Violation]:
    riders = replay.problem.riders
    linked = riders.linked != ""
    served = {riders.linked[row]: riders.id[row] for row in np.flatnonzero(linked & replay.served)}
    for row in np.flatnonzero(linked & ~replay.served):
        if other := served.get(riders.linked[row]):
            name = riders.id[row]
            message = f"rider {name} is unserved, but is linked to rider {other}, who is served"
            yield Violation("linked", message, (name, other))
