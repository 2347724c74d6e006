"""The undo log, which lets the search try a change and take it back."""

from gpu_aco.jit.decorators import inline, kernel
from gpu_aco.model.arrays import Record
from gpu_aco.routes.state import Fleet

Mark = tuple[int, float]


@inline
def mark(fleet: Fleet) -> Mark:
    """Start an edit, and return the point to which `roll_back` can return."""
    edit_state = fleet.edit_state[0]
    edit_state.edit += 1
    return edit_state.log_length, edit_state.cost


@inline
def has_room(fleet: Fleet) -> bool:
    """Whether the log can take one more edit, however far it spreads."""
    return fleet.edit_state[0].log_length + len(fleet.stops) <= len(fleet.log)


@inline
def save(fleet: Fleet, stop: Record) -> None:
    """Call before changing a stop."""
    edit_state = fleet.edit_state[0]
    if stop.logged != edit_state.edit:
        fleet.log[edit_state.log_length] = stop
        edit_state.log_length += 1
        stop.logged = edit_state.edit


@inline
def roll_back(fleet: Fleet, to: Mark) -> None:
    """Undo every edit since a mark."""
    edit_state = fleet.edit_state[0]
    while edit_state.log_length > to[0]:
        edit_state.log_length -= 1
        old = fleet.log[edit_state.log_length]
        fleet.stops[old.id] = old
    edit_state.cost = to[1]


@kernel
def take_back(fleet: Fleet, cost: float) -> None:
    """Undo every edit that is not final. `cost` is what the ledger then held."""
    roll_back(fleet, (0, cost))


@inline
def commit(fleet: Fleet) -> None:
    """Make every edit so far final."""
    fleet.edit_state[0].log_length = 0
