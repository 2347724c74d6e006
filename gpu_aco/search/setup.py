"""Readies a search: roads, empty routes, the bookings made so far and the index."""

from os import PathLike
from typing import NamedTuple

import numpy as np

from gpu_aco.candidates.lists import CandidateLists
from gpu_aco.candidates.obstacles import own_obstacles
from gpu_aco.candidates.state import SearchState
from gpu_aco.execution.executor import SharedData
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.plans.bookings import keep_bookings
from gpu_aco.plans.initial import initial_journeys, restore
from gpu_aco.roads.roads import Roads, build_roads
from gpu_aco.routes.build import build_routes
from gpu_aco.routes.retiming import retime
from gpu_aco.spatial.index import build_spatial_index
from gpu_aco.spatial.landmarks import Landmarks


class InitialPlan(NamedTuple):
    """A plan to go on from."""

    plan: Plan
    allow_changes: bool

    @staticmethod
    def of(plan: Plan | FilePath | None, allow_changes: bool) -> "InitialPlan | None":
        if not isinstance(allow_changes, bool | np.bool_):
            raise InputError(f"allow_changes must be True or False, not {allow_changes!r}")
        if not isinstance(plan, Plan | str | PathLike | None):
            raise InputError(f"expected an earlier plan or the path of its file, not a {type(plan).__name__}")
        if plan is None:
            if allow_changes:
                raise InputError("changes can only be allowed to an earlier plan, and none was given")
            return None
        return InitialPlan(plan if isinstance(plan, Plan) else Plan.load(plan), allow_changes)


def prepare_search(
    problem: Problem,
    seed: int,
    threads: int,
    earlier: InitialPlan | None = None,
    head_start: float = 0.0,
    roads: Roads | None = None,
) -> SearchState:
    """A search in which the instance's bookings, and those of an earlier plan that still hold, are made."""
    random = np.random.default_rng(seed)
    roads = roads or build_roads(problem.network, problem.settings.road_factor, threads)
    empty, frame = build_routes(problem, roads, head_start)
    retime(empty)
    routes = empty.copy()
    obstacle = own_obstacles(problem, routes)
    candidates = CandidateLists.empty(routes)
    journeys = initial_journeys(problem, frame, routes, earlier.plan) if earlier else None
    keep_bookings(problem, frame, roads, routes, candidates, journeys)
    if earlier and journeys:
        restore(roads, routes, candidates, journeys, keep=not earlier.allow_changes)

    landmarks = Landmarks(problem.network, roads, routes, int(random.integers(2**31)))
    shared = SharedData(roads, build_spatial_index(routes, landmarks, threads), landmarks.nodes)
    listed, complete, transfers_searched = np.zeros((3, len(problem.riders)), np.bool_)
    return SearchState(
        problem,
        frame,
        landmarks,
        shared,
        empty,
        routes,
        candidates,
        obstacle,
        listed,
        complete,
        transfers_searched,
        random,
    )
