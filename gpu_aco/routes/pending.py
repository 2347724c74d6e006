"""What an edit leaves to be done: stops to retime, and vehicles whose lost time is out of date."""

from gpu_aco.jit.decorators import inline
from gpu_aco.routes.fleet import Fleet
from gpu_aco.routes.state import NOT_LISTED


@inline
def enqueue(fleet: Fleet, stop: int) -> None:
    """Have `propagate` work out a stop's times again."""
    state = fleet.state[0]
    fleet.queue[state.queued] = stop
    state.queued += 1


@inline
def note_retimed(fleet: Fleet, vehicle: int) -> None:
    if fleet.retimed[vehicle] == NOT_LISTED:
        fleet.retimed[vehicle], fleet.state[0].last_retimed = fleet.state[0].last_retimed, vehicle
