"""How long it takes from one stop to the next: the service, the drive and the stop_time."""

import math

from gpu_aco.jit.decorators import inline, inner
from gpu_aco.model.arrays import Record
from gpu_aco.model.problem import OPEN_END
from gpu_aco.roads.oracle import travel
from gpu_aco.routes.clock import shifted
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.state import NONE, TIE
from gpu_aco.routes.stops import is_for_rider
from gpu_aco.routes.undo import save


@inline
def stop_time(vehicle: Record, node: int, place: int) -> float:
    """What a vehicle loses on coming from a node to a place where riders board or alight."""
    return vehicle.stop_time * (node != place)


@inline
def _stop_time_before(vehicle: Record, node: int, stop: Record) -> float:
    return stop_time(vehicle, node, stop.node) * (is_for_rider(stop) | (stop.role == TIE))


@inline
def drive_to_place(fleet: Fleet, vehicle: Record, node: int, place: int) -> tuple[float, float]:
    """The time, with the stop_time, and the length of the way to where a rider boards or alights."""
    time, length = travel(fleet.oracle, node, place)
    return time * vehicle.pace + stop_time(vehicle, node, place), length


@inline
def drive_to_stop(fleet: Fleet, vehicle: Record, node: int, stop: Record) -> tuple[float, float]:
    time, length = travel(fleet.oracle, node, stop.node)
    return time * vehicle.pace + _stop_time_before(vehicle, node, stop), length


@inner
def _across_in_traffic(fleet: Fleet, stop: Record, time: float, forward: bool) -> float:
    """From the start of an action to that of the next, or back."""
    lost = _stop_time_before(fleet.vehicles[stop.vehicle], stop.node, fleet.stops[stop.next])
    first, drive, last = stop.service, stop.drive - lost, lost
    if not forward:
        first, drive, last = -last, -drive, -first
    return shifted(fleet.periods, shifted(fleet.periods, time, first) + drive, last)


@inline
def ready_at_next(fleet: Fleet, stop: Record, start: float) -> float:
    """When the next action can begin, if this one begins at `start`."""
    if len(fleet.periods) == 0 or stop.next == NONE:
        return start + stop.service + stop.drive
    return _across_in_traffic(fleet, stop, start, True)


@inline
def latest_start(fleet: Fleet, stop: Record, next_start: float) -> float:
    """The reverse of `ready_at_next`."""
    if len(fleet.periods) == 0 or stop.next == NONE:
        return next_start - stop.drive - stop.service
    return _across_in_traffic(fleet, stop, next_start, False)


@inner
def measure_from_position(fleet: Fleet, position: Record) -> None:
    """Set the drive from a position to the next stop, and lead the last stop made to that one too.

    A plan names only stops, so the next must also be in time on the direct way from the last one made.
    """
    vehicle, progress = fleet.vehicles[position.vehicle], fleet.progress[position.vehicle]
    last, following, ready = fleet.stops[progress.last_made], fleet.stops[position.next], position.opens
    save(fleet, last)
    last.next = following.id
    last.drive, last.length = drive_to_stop(fleet, vehicle, last.node, following)

    lost = _stop_time_before(vehicle, position.node, following)
    drive, position.length = drive_to_stop(fleet, vehicle, position.node, following)
    if following.node == OPEN_END:  # the route ends at the last stop made, so it turns back if it can
        back = travel(fleet.oracle, position.node, last.node)[0] * vehicle.pace
        start = min(ready + back, following.closes) if back < math.inf else ready
    elif following.node == position.node:  # the stop_time runs from when it came here
        start = shifted(fleet.periods, progress.reached, _stop_time_before(vehicle, last.node, following))
    else:
        start = shifted(fleet.periods, ready + drive - lost, lost)
    start = max(max(start, ready), ready_at_next(fleet, last, last.opens))
    position.drive = shifted(fleet.periods, start, -lost) - ready + lost
