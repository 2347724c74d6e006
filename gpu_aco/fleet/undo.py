"""The undo log, which lets the search try a change and take it back."""

from cpu_fallback.jit import inline, kernel
from gpu_aco.fleet.state import Fleet
from gpu_aco.model.arrays import Record

Mark = tuple[int, float]


@inline
def mark(fleet: Fleet) -> Mark:
    """Start an edit, and return the point to which `roll_back` can return."""
    ledger = fleet.ledger[0]
    ledger.edit += 1
    return ledger.log_length, ledger.cost


@inline
def has_room(fleet: Fleet) -> bool:
    """Whether the log can take one more edit, however far it spreads."""
    return fleet.ledger[0].log_length + len(fleet.stops) <= len(fleet.log)


@inline
def save(fleet: Fleet, stop: Record) -> None:
    """Call before changing a stop."""
    ledger = fleet.ledger[0]
    if stop.logged != ledger.edit:
        fleet.log[ledger.log_length] = stop
        ledger.log_length += 1
        stop.logged = ledger.edit


@inline
def roll_back(fleet: Fleet, to: Mark) -> None:
    """Undo every edit since a mark."""
    ledger = fleet.ledger[0]
    while ledger.log_length > to[0]:
        ledger.log_length -= 1
        old = fleet.log[ledger.log_length]
        fleet.stops[old.id] = old
    ledger.cost = to[1]


@kernel
def take_back(fleet: Fleet, cost: float) -> None:
    """Undo every edit that is not final. `cost` is what the ledger then held."""
    roll_back(fleet, (0, cost))


@inline
def keep(fleet: Fleet) -> None:
    """Make every edit so far final."""
    fleet.ledger[0].log_length = 0
