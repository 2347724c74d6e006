"""The values that shape a step of ruin and recreate."""

from typing import NamedTuple

from gpu_aco.jit.decorators import by_reference


@by_reference
class Tuning(NamedTuple):
    unserved_seeds: float = 0.8  # the largest share of steps that start from an unserved rider
    unserved_weight: float = 50.0  # below that share, each is this much likelier than a served rider
    redraws: int = 0  # of an unserved seed rider of class 1, which has had its turn
    most_removed: int = 6  # a step goes on to further vehicles until it has removed up to this many riders
    longest_string: int = 10  # of stops removed from one route
    vehicles_compared: int = 1  # for each further string, to find a stop near a removed rider's trip
    direct_only: float = 0.2  # the chance that a ruin follows a rider's direct candidates alone
    tail_swap: float = 0.0  # the chance that a step begins by swapping the tails of two routes
    whole_routes: float = 0.0  # that it empties a vehicle, or several to open another
    relocate: float = 0.0  # that it removes a served seed rider alone
    push_in: float = 1.0  # the chance that an unserved seed rider is booked before the removed ones
    move: float = 0.3  # the same for a served one
    joint: float = 0.3  # the chance that the removed riders may share the seed rider's transfer
    returns: float = 0.5  # that riders removed for an unserved one first try their former itineraries
    sorted_share: float = 0.5  # of steps that insert the removed riders in some order other than a random one
    compared: int = 1000  # an insertion looks at this many candidates, from the first that fits
    blink: float = 0.02  # the chance that it overlooks one
    transfer_chance: float = 0.2  # that it prices transfers when a direct ride fits; they are seldom cheaper
    retries: int = 12  # candidates of unserved riders that are tried on the ruined vehicles
    most_lost: int = 3  # a step gives up when this many riders of a priority have not fitted
    redoes: bool = True  # a step whose patch no longer holds is taken again, even if it gained no rider
    by_absences: bool = True  # of plans that serve as many, prefer the riders with more absences


FIRST_INSERTION = Tuning(blink=0.0, transfer_chance=1.0, compared=8)
CLASS_1_ALONE = Tuning(
    unserved_seeds=0.7,
    most_removed=2,
    longest_string=6,
    move=1.0,
    returns=0.9,
    sorted_share=0.8,
    compared=8,
    retries=8,
    redoes=False,
)
# As drivers with trips of their own have.
SHORT_ROUTES = Tuning(
    unserved_seeds=0.8,
    redraws=3,
    most_removed=3,
    longest_string=14,
    relocate=0.3,
    move=0.8,
    returns=0.95,
    retries=8,
    most_lost=2,
)
LONG_ROUTES = Tuning(
    unserved_seeds=0.3,
    most_removed=12,
    longest_string=6,
    vehicles_compared=4,
    tail_swap=0.5,
    push_in=0.3,
    move=0.02,
)
