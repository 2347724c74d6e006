"""`trace_colony`, the way in from Python."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_aco.candidates.ants import ColonySearch, Proposals
from gpu_aco.candidates.generation import propose
from gpu_aco.candidates.obstacles import Reason
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.own_rules import OwnRules
from gpu_aco.colony.params import ColonyParams
from gpu_aco.compiling import warm_up
from gpu_aco.execution.backends import choose_backend, fault_of
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import local_resources
from gpu_aco.execution.progress import ProgressPrinter
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import NO_VEHICLE, Problem, transfer_limits
from gpu_aco.model.trace import ColonyTrace
from gpu_aco.roads.roads import build_roads
from gpu_aco.routes.booking import try_each, unbook
from gpu_aco.routes.fleet import open_fleet
from gpu_aco.search.params import SolveParams, checked
from gpu_aco.search.setup import as_searched, colony_params_for, start_search
from gpu_aco.tracing.naming import Namer
from gpu_aco.tracing.recorder import Recorder
from gpu_aco.warm_start.earlier_plan import EarlierPlan


def trace_colony(
    problem: Problem,
    rider_id: str | int,
    plan: Plan | FilePath | None = None,
    *,
    seed: int = 0,
    backend: str = "auto",
    search: str = "two-way",
    method: str = "joint",
    max_transfers: int | None = None,
    ants: int | None = None,
    iterations: int | None = None,
    rho: float | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    alpha1: float | None = None,
    beta1: float | None = None,
    radius: float | None = None,
    transition: Callable[..., Any] | None = None,
    deposit: Callable[..., Any] | None = None,
) -> ColonyTrace:
    """Run one rider's colony, and record each iteration's paths, pheromone and best journey.

    The ants walk the routes of `plan`, less this rider's own journey. With no plan, the routes carry only the
    instance's bookings. The other arguments are those of `solve`, but "auto" means the CPU, since one rider
    is too little work for a GPU. Nothing is booked.

    Raises InputError for a rider who may not transfer, or who has boarded by the plan's `now`.
    """
    values = dict(ants=ants, iterations=iterations, rho=rho, radius=radius)
    values |= dict(alpha=alpha, beta=beta, alpha1=alpha1, beta1=beta1)
    params = SolveParams(
        seed=seed,
        backend=backend,
        search=search,
        method=method,
        max_transfers=max_transfers,
        colony_values=values,
        own_rules=OwnRules(transition, deposit),
    )
    if search == "exact":
        raise InputError('search="exact" sends no ants, so there is no colony to trace')
    if str(rider_id) not in checked(problem).riders.id:
        raise InputError(f"there is no rider {str(rider_id)!r}")
    device = choose_backend("numpy" if backend == "auto" else backend, 1, arrays=True).backend
    warm_up(params, Deadline(None), ProgressPrinter(False, None))
    state = _prepare(problem, plan, params)
    rider = state.problem.riders.id.index(str(rider_id))
    _free_rider(state, rider)

    # The recorder is the array form already, so it must not be wrapped in that again.
    colony = replace(colony_params_for(state, params), arrays=False)
    recorder = Recorder(device, params.own_rules)
    fits = np.zeros(0, np.bool_)
    if not state.obstacle[rider]:
        proposals = _propose(state, colony, recorder, rider)
        fits = try_each(open_fleet(state.routes, state.shared.roads.oracle()), *proposals) < math.inf
    return Namer(state, rider).trace(recorder, fits, _note(int(state.obstacle[rider]), recorder, colony))


def _prepare(problem: Problem, plan: Plan | FilePath | None, params: SolveParams) -> SearchState:
    """As a search that goes on from the plan, and may change it."""
    earlier = EarlierPlan.of(plan, allow_changes=plan is not None)
    problem, params = as_searched(problem, params, earlier)
    threads = params.thread_count
    roads = build_roads(problem.network, problem.settings.road_factor, threads)
    return start_search(problem, params, roads, earlier, Deadline(None))[0]


def _free_rider(search: SearchState, rider: int) -> None:
    """Take the rider off the routes. Raises InputError if no search would give them a colony."""
    problem, routes = search.problem, search.routes
    faults = {
        "is of class 1, which never transfers": problem.riders.rider_class[rider] == 1,
        "is booked on a vehicle in the riders' table": problem.riders.vehicle[rider] != NO_VEHICLE,
        "has boarded by the plan's now": routes.riders["made"][rider] > 0,
        "has a max_transfers of 0": transfer_limits(problem)[rider] == 0,
        "cannot transfer: no node allows it, or max_wait is shorter than a transfer takes": (
            routes.riders["max_legs"][rider] == 1
        ),
    }
    fault = next((text for text, holds in faults.items() if holds), None)
    if fault is None and routes.served[rider]:
        unbook(open_fleet(routes, search.shared.roads.oracle()), np.array([rider]))
        fault = "has stops that a route of the plan cannot do without" if routes.served[rider] else None
    if fault:
        raise InputError(f"there is no colony to trace: rider {problem.riders.id[rider]!r} {fault}")


def _propose(search: SearchState, colony: ColonyParams, recorder: Recorder, rider: int) -> Proposals:
    with local_resources(search.shared, recorder) as resources:
        try:
            return propose(search, ColonySearch(search, colony, resources), search.routes, np.array([rider]))
        except Exception as error:  # the search knows a device's faults only on a bare backend
            if fault := fault_of(recorder.base, error):
                resources.on_device_fault(fault)
            raise


def _note(obstacle: int, recorder: Recorder, colony: ColonyParams) -> str:
    if obstacle:
        return f"No ant ran, since the rider cannot be served: {Reason(obstacle).name}."
    if not recorder.steps:
        sizes = [len(each.vehicles) for each in recorder.nests] or [0, 0]
        ends = " or the ".join(
            end for end, size in zip(("origin", "destination"), sizes, strict=True) if not size
        )
        near = f", from within the radius of {colony.radius:,.6g}" if math.isfinite(colony.radius) else ""
        return f"No ant ran, since no vehicle has the time and room to come by the {ends}{near}."
    if len(recorder.steps) < colony.iterations:
        return f"The colony stopped early, since it held {colony.enough} different journeys or more."
    return ""
