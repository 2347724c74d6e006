"""Runs one solver in a process of its own, and times it there.

The clock covers travel times, set-up and search. It leaves out reading the instance and loading code.
"""

import functools
import importlib
import multiprocessing
import time
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import gpu_aco
from benchmarks.peers.plans import make_plan
from benchmarks.peers.task import make_task
from gpu_aco.model.errors import InputError, UnavailableError, import_extra
from gpu_aco.model.plan import Milestone, Plan
from gpu_aco.model.problem import Problem
from gpu_aco.roads.roads import build_roads

PEERS = {"vroom": "VROOM", "pyvrp": "PyVRP", "ortools": "OR-Tools"}  # by the name that each is imported by


class Run(NamedTuple):
    """A solver's answer."""

    plan: Plan
    seconds: float
    history: list[tuple[float, Milestone]]  # our solver's steps, with the seconds at which each ended


def run_ours(problem: Problem, seconds: float, threads: int, max_transfers: int | None) -> Run:
    """Our solver, after short solves that load its compiled code: the search's, then that for these roads."""
    solve = functools.partial(gpu_aco.solve, threads=threads, max_transfers=max_transfers, quiet=True)
    solve(gpu_aco.generate(100), waves=4)
    solve(problem, time_limit=min(seconds, 1))
    history: list[tuple[float, Milestone]] = []
    start = time.perf_counter()
    plan = solve(
        problem,
        time_limit=seconds,
        on_progress=lambda milestone: history.append((time.perf_counter() - start, milestone)),
    )
    return Run(plan, time.perf_counter() - start, history)


def run_peer(problem: Problem, seconds: float, threads: int, peer: str, vroom_level: int = 5) -> Run:
    """A peer, which may search for the whole time limit after its model is built."""
    import_extra(peer, "peers", PEERS[peer])
    adapter = importlib.import_module(f"benchmarks.peers.with_{peer}")
    build_roads(problem.network).pairs([0], [0])  # loads compiled code
    start = time.perf_counter()
    roads = build_roads(problem.network, problem.settings.road_factor, threads)
    task = make_task(problem, roads)
    level = [vroom_level] if peer == "vroom" else []
    tours = adapter.solve(task, seconds, threads, *level) if task.cars and task.requests else {}
    spent = time.perf_counter() - start
    return Run(make_plan(problem, roads, task, tours, name=peer, seconds=spent), spent, [])


def isolated(timeout: float, solver: Callable[..., Run], *arguments: Any) -> Run | str:
    """The solver's answer from a fresh process, or why there is none."""
    context = multiprocessing.get_context("spawn")
    inbox, outbox = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(outbox, solver, arguments))
    process.start()
    outbox.close()
    try:
        return inbox.recv() if inbox.poll(timeout) else f"no answer in {timeout:g} s"
    except EOFError:
        return "its process died"
    finally:
        process.kill()
        process.join()


def _answer(outbox: Connection, solver: Callable[..., Run], arguments: tuple[Any, ...]) -> None:
    try:
        outbox.send(solver(*arguments))
    except (InputError, UnavailableError, MemoryError) as error:
        outbox.send(str(error) or "out of memory")
