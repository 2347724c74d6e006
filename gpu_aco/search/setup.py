"""Readies a search: roads, empty routes, the bookings made so far and the index."""

import numpy as np

from gpu_aco.candidates.journeys import JourneyFinder
from gpu_aco.candidates.lists import CandidateLists
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.params import ColonyParams
from gpu_aco.compat.planned import as_planned
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import SharedData
from gpu_aco.model.problem import Problem
from gpu_aco.roads.roads import Roads, build_roads
from gpu_aco.search.paper import paper_radius, with_paper_wait
from gpu_aco.search.params import SolveParams, checked
from gpu_aco.spatial.index import build_spatial_index
from gpu_aco.spatial.landmarks import Landmarks
from gpu_aco.warm_start.earlier_plan import EarlierPlan
from gpu_aco.warm_start.halfway import complete_journeys, halfway_riders
from gpu_aco.warm_start.restoring import Start, restore


def as_searched(
    problem: Problem, params: SolveParams, earlier: EarlierPlan | None
) -> tuple[Problem, SolveParams]:
    """With the arguments applied, and with the rules and limits of an earlier plan."""
    if earlier:
        problem = as_planned(checked(problem), earlier.plan, going_on=True)
        earlier.refuse_unless_for(problem)
        params = params.going_on_from(earlier.plan, problem)
    return params.applied_to(problem), params


def colony_params_for(search: SearchState, params: SolveParams) -> ColonyParams:
    radius = search.problem.settings.radius
    if radius is None and params.method == "paper":
        radius = paper_radius(search.shared.roads, params.seed)
    return params.colony_params(radius)


def start_search(
    problem: Problem, params: SolveParams, roads: Roads, earlier: EarlierPlan | None, deadline: Deadline
) -> tuple[SearchState, Start]:
    if params.method == "paper" and params.max_wait is None:
        problem = with_paper_wait(problem, roads, earlier.plan if earlier else None)
    start = restore(problem, roads, earlier, deadline)
    return search_from(problem, start, params.seed, params.thread_count), start


def prepare_search(
    problem: Problem, seed: int, threads: int, earlier: EarlierPlan | None = None
) -> SearchState:
    """A search in which the instance's bookings, and those of an earlier plan that still hold, are made."""
    roads = build_roads(problem.network, problem.settings.road_factor, threads)
    return search_from(problem, restore(problem, roads, earlier, Deadline(None)), seed, threads)


def search_from(problem: Problem, start: Start, seed: int, threads: int) -> SearchState:
    random, roads, routes = np.random.default_rng(seed), start.roads, start.routes
    landmarks = Landmarks(problem.network, roads, routes, int(random.integers(2**31)))
    index = build_spatial_index(routes, landmarks, threads, problem.network.stops_open_short_cuts)
    if start.matched and halfway_riders(routes):
        complete_journeys(problem, start, JourneyFinder(landmarks, index, routes.vehicles))
    candidates = CandidateLists.empty(routes)
    if len(movable := np.flatnonzero(routes.served & ~routes.riders["frozen"])):
        candidates.remember(routes, movable, stamp=0)
    listed, complete, transfers_searched = np.zeros((3, len(problem.riders)), np.bool_)
    return SearchState(
        problem,
        start.frame,
        landmarks,
        SharedData(roads, index, landmarks),
        start.empty,
        routes,
        candidates,
        start.obstacle,
        listed,
        complete,
        transfers_searched,
        random,
    )
