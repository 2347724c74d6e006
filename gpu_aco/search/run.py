"""Wires a search together, from a problem to a plan."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any

from gpu_aco.candidates.ants import ColonySearch
from gpu_aco.candidates.state import SearchState
from gpu_aco.candidates.transfers import ExactTransferSearch
from gpu_aco.execution.backends import choose_backend
from gpu_aco.execution.cluster import ClusterExecutor, connected
from gpu_aco.execution.deadline import Deadline, watching
from gpu_aco.execution.device_faults import DeviceFaults
from gpu_aco.execution.executor import Executor, LocalExecutor, Resources, WorkerContext
from gpu_aco.execution.progress import ProgressPrinter
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.plans.build import draft_plan, listed
from gpu_aco.plans.groups import drop_partly_served
from gpu_aco.plans.reasons import unserved
from gpu_aco.roads.roads import Roads, build_roads
from gpu_aco.routes.groups import partly_served
from gpu_aco.search.incumbent import Incumbent
from gpu_aco.search.needless import without_needless_transfers
from gpu_aco.search.paper import run_paper
from gpu_aco.search.params import SolveParams
from gpu_aco.search.setup import as_searched, colony_params_for, start_search
from gpu_aco.search.waves import run_waves
from gpu_aco.warm_start.earlier_plan import EarlierPlan
from gpu_aco.warm_start.finishing import finish_going_on


def run(
    problem: Problem,
    params: SolveParams,
    earlier: EarlierPlan | None,
    client: Any,
    deadline: Deadline,
    printer: ProgressPrinter,
    roads: Roads | None = None,
    as_draft: bool = False,
) -> Plan:
    problem, params = as_searched(problem, params, earlier)
    threads = params.thread_count
    choose = partial(choose_backend, params.backend, arrays=params.colony == "arrays")
    backend, fallback = choose(threads, deadline) if client is None else choose_backend("numpy", threads)
    if fallback:
        printer.using_cpu(fallback)
    with ExitStack() as stack:
        stack.enter_context(watching(deadline, printer.compiling))
        stack.enter_context(printer.progress(deadline))
        if client is not None:
            client = stack.enter_context(connected(client))
        roads = roads or build_roads(problem.network, problem.settings.road_factor, threads)
        search, start = start_search(problem, params, roads, earlier, deadline)
        problem = search.problem
        deadline.keep_back(
            len(problem.vehicles) + len(problem.riders), as_draft=as_draft, going_on=bool(earlier)
        )

        pool = stack.enter_context(ThreadPoolExecutor(threads))
        executor: Executor = LocalExecutor(WorkerContext(search.shared, backend, threads), pool)
        if client is not None:
            executor = ClusterExecutor(client, search.shared, choose, executor, deadline)
        repeatable = params.waves is not None or params.time_limit is None
        faults = DeviceFaults(params.backend, deadline)
        resources = Resources(executor, pool, deadline, repeatable, faults.report, threads)

        kind = ExactTransferSearch if params.search == "exact" else ColonySearch
        transfer_search = kind(search, colony_params_for(search, params), resources)
        incumbent = Incumbent(search.routes, printer.reached)
        deadline.end_set_up()
        if len(search.routes.vehicles) and params.method == "paper":
            with deadline.first_pass():
                run_paper(search, transfer_search, resources, incumbent)
        elif len(search.routes.vehicles):
            run_waves(search, transfer_search, params.waves, resources, incumbent)

        _finish(search, incumbent, resources)
        if earlier:
            plan = finish_going_on(search, start, earlier)
        else:
            plan = draft_plan(problem, search.frame, incumbent.best, unserved(search))
            plan = plan if as_draft else listed(plan)
    plan.notices.extend(deadline.overrun_notices())
    summary = replace(
        plan.summary,
        backend="+".join(sorted(search.backends or {backend.name})),
        ant_moves=search.ant_moves,
        seconds=deadline.used,
        max_transfers=None if params.max_transfers is None else int(params.max_transfers),
        interrupted=deadline.interrupted,
    )
    going_on = {"allow_changes": bool(earlier.allow_changes)} if earlier else {}
    made_by = params.made_by(problem, **going_on)
    plan = replace(plan, summary=summary, progress=incumbent.milestones, made_by=made_by)
    faults.raise_if_fatal(plan)
    return plan


def _finish(search: SearchState, incumbent: Incumbent, resources: Resources) -> None:
    """Leave no linked group partly served, and no needless transfer."""
    routes = incumbent.routes
    if len(partly_served(routes)):
        routes = routes.copy()
        drop_partly_served(search.problem, search.shared.roads, routes)
    best = without_needless_transfers(search, routes, resources)
    incumbent.replace(best, incumbent.milestones[-1].wave if incumbent.milestones else 0)
    search.routes = best.routes
