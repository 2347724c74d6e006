"""Readies a search: roads, empty routes, standing bookings and the index."""

from os import PathLike
from typing import NamedTuple

import numpy as np

from gpu_aco.fleet.build import build_routes
from gpu_aco.fleet.options import Options
from gpu_aco.fleet.schedule import retime
from gpu_aco.index.anchors import Anchors
from gpu_aco.index.catchment import build_catchment
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.roads.roads import build_roads
from gpu_aco.search.bookings import keep_bookings
from gpu_aco.search.crew import Ground
from gpu_aco.search.earlier import earlier_journeys, restore
from gpu_aco.search.reasons import own_obstacles
from gpu_aco.search.state import Search

_DIRECT_OPTIONS = 32
_POOL = 32


class Earlier(NamedTuple):
    """A plan to go on from."""

    plan: Plan
    allow_changes: bool

    @staticmethod
    def of(plan: Plan | FilePath | None, allow_changes: bool) -> "Earlier | None":
        if not isinstance(allow_changes, bool | np.bool_):
            raise InputError(f"allow_changes must be True or False, not {allow_changes!r}")
        if not isinstance(plan, Plan | str | PathLike | None):
            raise InputError(f"expected an earlier plan or the path of its file, not a {type(plan).__name__}")
        if plan is None:
            if allow_changes:
                raise InputError("changes can only be allowed to an earlier plan, and none was given")
            return None
        return Earlier(plan if isinstance(plan, Plan) else Plan.load(plan), allow_changes)


def begin(
    problem: Problem, seed: int, threads: int, earlier: Earlier | None = None, head_start: float = 0.0
) -> Search:
    """A search in which the instance's bookings, and those of an earlier plan that still hold, are made."""
    random = np.random.default_rng(seed)
    roads = build_roads(problem.network, problem.settings.road_factor, threads)
    empty, frame = build_routes(problem, roads, head_start)
    retime(empty)
    routes = empty.copy()
    hopeless = own_obstacles(problem, routes)
    options = Options.empty(routes, _DIRECT_OPTIONS, _POOL)
    standing = earlier_journeys(problem, frame, routes, earlier.plan) if earlier else None
    keep_bookings(problem, frame, roads, routes, options, standing)
    if earlier and standing:
        restore(roads, routes, options, standing, promise=not earlier.allow_changes)

    anchors = Anchors(problem.network, roads, routes, int(random.integers(2**31)))
    ground = Ground(roads, build_catchment(routes, anchors), anchors.nodes)
    listed, complete, scouted = np.zeros((3, len(problem.riders)), np.bool_)
    return Search(
        problem, frame, anchors, ground, empty, routes, options, hopeless, listed, complete, scouted, random
    )
