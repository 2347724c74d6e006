"""How riders' journeys differ from those that they were given."""

from gpu_aco.model.clock import Clock
from gpu_aco.model.plan import Change, Leg, Plan
from gpu_aco.warm_start.promised_times import TOLERANCE

DROPPED, VEHICLE, TIME = "dropped", "vehicle", "time"


def changes_between(clock: Clock, earlier: Plan, later: Plan) -> list[Change]:
    """One for each rider of the earlier plan whose journey is not as it was, those dropped first."""
    legs = {journey.id: journey.legs for journey in later.riders}
    causes = {rider.id: f"{rider.reason}: {rider.detail}" for rider in later.unserved}
    found = [
        change_of(clock, name, old, legs[name])
        if name in legs
        else Change(name, DROPPED, causes.get(name, "is not among the instance's riders"))
        for name, _, old in earlier.riders
        if old
    ]
    return in_order([change for change in found if change])


def in_order(changes: list[Change]) -> list[Change]:
    """The gravest first."""
    return sorted(changes, key=lambda change: (DROPPED, VEHICLE, TIME).index(change.kind))


def change_of(clock: Clock, rider: str, old: list[Leg], new: list[Leg]) -> Change | None:
    """None if the two journeys are the same."""
    if old == new:
        return None
    if [leg[:3] for leg in old] != [leg[:3] for leg in new]:
        if len(old) == len(new) and _way(old) == _way(new):
            ends = f"from {new[0].origin} to {new[-1].destination}"
            return Change(rider, VEHICLE, f"rides {_way(new)} at {clock.show(new[0].board)}, now {ends}")
        detail = f"rides {_way(new)}, not {_way(old)}"
        moved = _moved(clock, "boards", old[0].board, new[0].board)
        return Change(rider, VEHICLE, f"{detail}; {moved}" if moved else detail)
    moves = []
    for before, after in zip(old, new, strict=True):
        vehicle = f" {after.vehicle}" if len(new) > 1 else ""
        moves.append(_moved(clock, f"boards{vehicle}", before.board, after.board))
        moves.append(_moved(clock, f"leaves{vehicle}" if vehicle else "alights", before.alight, after.alight))
    return Change(rider, TIME, "; ".join(filter(None, moves))) if any(moves) else None


def _way(legs: list[Leg]) -> str:
    return " and ".join([legs[0].vehicle, *(f"{leg.vehicle} from {leg.origin}" for leg in legs[1:])])


def _moved(clock: Clock, action: str, old: float, new: float) -> str:
    if abs(new - old) <= TOLERANCE:
        return ""
    if clock.show(new) == clock.show(old):
        return f"{action} at {clock.show(new)}, a moment {'later' if new > old else 'sooner'}"
    return f"{action} at {clock.show(new)}, not {clock.show(old)}"
