"""`solve`, the way in from Python."""

from collections.abc import Callable
from datetime import datetime, time, timedelta
from os import PathLike
from time import monotonic
from typing import Any

from gpu_aco.colony.own_rules import OwnRules
from gpu_aco.compat.planned import as_read_for
from gpu_aco.compiling import warm_up
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.progress import ProgressPrinter
from gpu_aco.io.additions import read_duration, read_time
from gpu_aco.model.files import FilePath
from gpu_aco.model.plan import Milestone, Plan
from gpu_aco.model.problem import Problem
from gpu_aco.search.params import SolveParams, checked
from gpu_aco.search.run import run
from gpu_aco.warm_start.earlier_plan import EarlierPlan


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    waves: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    backend: str = "auto",
    search: str = "two-way",
    method: str = "joint",
    max_transfers: int | None = None,
    max_wait: float | str | timedelta | None = None,
    from_plan: Plan | FilePath | None = None,
    allow_changes: bool = False,
    now: float | str | time | datetime | None = None,
    client: Any = None,
    quiet: bool = False,
    on_progress: Callable[[Milestone], object] | None = None,
    ants: int | None = None,
    iterations: int | None = None,
    rho: float | None = None,
    alpha: float | None = None,
    beta: float | None = None,
    alpha1: float | None = None,
    beta1: float | None = None,
    radius: float | None = None,
    colony: str | None = None,
    transition: Callable[..., Any] | None = None,
    deposit: Callable[..., Any] | None = None,
) -> Plan:
    """Serve as many class-1 riders as possible, then as many of class 2, at least cost.

    With neither `time_limit` nor `waves`, it stops when gains dry up. Ctrl-C returns the best plan so far,
    with `summary.interrupted` set.

    time_limit: seconds of wall time, set-up included and compiling not.
    waves: a fixed effort, so that a seed gives the same plan on any number of threads.
    threads: all cores, unless given.
    backend: where the ants run: "numpy", "cupy", or "auto" for a GPU if one works.
    search: how journeys with transfers are found: "two-way" or "one-way" ants, or "exact".
    method: "joint" improves the whole fleet in waves, and "paper" books one rider at a time.
    max_transfers: replaces the instance's setting.
    max_wait: shortens the instance's longest wait at a transfer. It may be written as "10 min".
    from_plan: an earlier plan, or its file. Its riders keep their vehicles and transfer points, unless
        `allow_changes` is true.
    now: how far the day has got, written as the instance's times are. Stops until then stay as they were.
    client: a Dask client, or a scheduler's address, whose workers share the search.
    quiet: print no notice and no progress.
    on_progress: called with a Milestone after each round.
    ants, iterations, rho, alpha, beta, alpha1, beta1, radius: replace the method's values for the colony.
    colony: "fused", the default, or "arrays", which is slower and takes the next two. Both give one plan.
    transition: f(xp, pheromone, time) gives the weight, 0 or more, of each edge before the ants.
    deposit: g(xp, pheromone, transfers, time) gives what a successful ant adds to each of its edges.
    """
    values = dict(ants=ants, iterations=iterations, rho=rho, radius=radius)
    values |= dict(alpha=alpha, beta=beta, alpha1=alpha1, beta1=beta1)
    started = monotonic()
    if isinstance(from_plan, str | PathLike):
        from_plan = Plan.load(from_plan)
    if isinstance(from_plan, Plan):  # `now` and `max_wait` are read on the clock that the plan has
        problem = as_read_for(checked(problem), from_plan)
    if isinstance(max_wait, str | timedelta):
        max_wait = read_duration(checked(problem), max_wait, "max_wait")
    params = SolveParams(
        time_limit,
        waves,
        seed,
        threads,
        backend,
        search,
        method,
        max_transfers,
        max_wait,
        values,
        colony,
        OwnRules(transition, deposit),
    )
    deadline, printer = Deadline(time_limit, started), ProgressPrinter(quiet, on_progress)
    earlier = EarlierPlan.of(
        from_plan, allow_changes, None if now is None else read_time(checked(problem), now, "now")
    )
    warm_up(params, deadline, printer)
    return run(problem, params, earlier, client, deadline, printer)
