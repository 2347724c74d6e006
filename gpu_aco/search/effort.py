"""How much ruin and recreate a round does, how hot, and with which tuning."""

from typing import NamedTuple

import numpy as np

from gpu_aco.candidates.state import SearchState
from gpu_aco.routes.score import Score
from gpu_aco.routes.state import CLASS_1, EVERYONE
from gpu_aco.search import tuning
from gpu_aco.search.tuning import Tuning

STEP_WORK = 250  # of a step on short routes, in the unit of FLEET_STATE's `work`
_FEWEST_STEPS = 400
_PER_RIDER = 0.5  # steps in a round
_PER_UNSERVED, _PER_UNSERVED_CLASS_1 = 2.0, 20.0
_LONG_ROUTE = 8.0  # stops for riders, on average
_LONG_ROUND = 8  # times the steps: such a round has little else to do, so it may as well be long
_HOT, _COLD = 0.03, 0.005  # temperatures, as shares of a served rider's mean cost + penalty
_HOT_CLASS_1 = 20.0  # only the number served counts at that stage
_HOT_SMALL, _COLD_SMALL = 0.4, 0.02  # for long routes, or few riders
_FEW_RIDERS = 100
_WHOLE_ROUTES = 0.1  # of the steps
_LAST_SHARE, _LAST_SHARE_LONG = 0.12, 0.5  # of the cooling, in which only gains and the objective count
_LAST_ROUND = 2  # times the steps, in that share


class Effort(NamedTuple):
    """What a round is to do."""

    priority: int  # riders of a later one stay as they are
    work: int  # in all
    temperature: float
    tuning: Tuning
    short_routes: bool  # so that two steps seldom touch the same vehicle


def class_1_effort(search: SearchState, best: Score) -> Effort:
    work, is_long = _size_up(search, CLASS_1, _PER_UNSERVED_CLASS_1)
    shape = tuning.LONG_ROUTES if is_long else tuning.CLASS_1_ALONE
    return Effort(CLASS_1, work, _HOT_CLASS_1 * _mean_cost(search, best), shape, not is_long)


def wave_effort(search: SearchState, best: Score, cooled: float) -> Effort:
    """`cooled` runs from 0 to 1."""
    work, is_long = _size_up(search, EVERYONE, _PER_UNSERVED)
    shape, last_share = tuning.SHORT_ROUTES, _LAST_SHARE
    hot, cold = (_HOT_SMALL, _COLD_SMALL) if len(search.routes.riders) <= _FEW_RIDERS else (_HOT, _COLD)
    if is_long:
        work, shape, last_share = _LONG_ROUND * work, tuning.LONG_ROUTES, _LAST_SHARE_LONG
        hot, cold = _HOT_SMALL, _COLD_SMALL
    temperature = hot * (cold / hot) ** cooled * _mean_cost(search, best)
    if cooled > 1 - last_share:
        work *= _LAST_ROUND
        shape = shape._replace(by_absences=False, unserved_seeds=min(shape.unserved_seeds, 0.3))
    return Effort(EVERYONE, work, temperature, _for_fleet_costs(search, shape), not is_long)


def _for_fleet_costs(search: SearchState, shape: Tuning) -> Tuning:
    """Whole routes are moved only where it matters which vehicles drive."""
    vehicles = search.routes.vehicles[~search.routes.vehicles["has_trip"]]
    matters = len(vehicles) > 0 and (vehicles["fixed_cost"].any() or np.ptp(vehicles["detour_cost"]) > 0)
    return shape._replace(whole_routes=_WHOLE_ROUTES) if matters else shape


def _size_up(search: SearchState, priority: int, per_unserved: float) -> tuple[int, bool]:
    """The work of a round on short routes, and whether the routes are long."""
    routes, served = search.routes, search.routes.served
    riders = search.candidates.known & (routes.riders["priority"] <= priority)
    steps = _FEWEST_STEPS + _PER_RIDER * riders.sum() + per_unserved * np.count_nonzero(riders & ~served)
    return round(STEP_WORK * steps), bool(2 * served.sum() >= _LONG_ROUTE * len(routes.vehicles))


def _mean_cost(search: SearchState, best: Score) -> float:
    served = best.served_1 + best.served_2
    return (
        abs(best.variable_cost) / served if served else float(search.routes.vehicles["direct_length"].mean())
    )
