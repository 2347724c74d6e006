"""The values that shape a step of ruin and recreate."""

from typing import NamedTuple

from gpu_aco.routes.state import Routes

_LONG_ROUTE = 8.0  # stops for riders, on average


class Tuning(NamedTuple):
    """The defaults are for short routes, as drivers with trips of their own have."""

    unserved_seeds: float = 0.8  # the largest share of steps that start from an unserved rider
    unserved_weight: float = 50.0  # below that share, each is this much likelier than a served rider
    most_removed: int = 6  # a step goes on to further vehicles until it has removed up to this many riders
    longest_string: int = 6  # of stops removed from one route
    vehicles_compared: int = 1  # for each further string, to find a stop near a removed rider's trip
    direct_only: float = 0.2  # the chance that a ruin follows a rider's direct candidates alone
    push_in: float = 1.0  # the chance that an unserved seed rider is booked before the removed ones
    move: float = 0.3  # the same for a served one
    joint: float = 0.3  # the chance that the removed riders may share the seed rider's transfer
    compared: int = 1000  # an insertion looks at this many candidates, from the first that fits
    blink: float = 0.02  # the chance that an insertion overlooks a candidate
    transfer_chance: float = 0.2  # that transfers are priced when a direct ride fits; they are seldom cheaper
    hopefuls: int = 16  # candidates of unserved riders that are tried on the ruined vehicles
    most_lost: int = 2  # a step gives up when this many riders of a priority have not fitted
    sorted_share: float = 0.0  # of steps that insert by some order other than a random one
    tail_swap: float = 0.0  # the chance that a step begins by swapping the tails of two routes
    by_absences: bool = True  # of plans that serve as many, prefer the riders with more absences


SHORT_ROUTES = Tuning()
LONG_ROUTES = Tuning(
    unserved_seeds=0.3,
    most_removed=12,
    vehicles_compared=4,
    push_in=0.3,
    move=0.02,
    sorted_share=0.6,
    tail_swap=0.5,
)
FIRST_INSERTION = Tuning(blink=0.0, transfer_chance=1.0, compared=8)


def tuning_for(routes: Routes) -> Tuning:
    stops_each = 2 * routes.served.sum() / max(len(routes.vehicles), 1)
    return LONG_ROUTES if stops_each >= _LONG_ROUTE else SHORT_ROUTES
