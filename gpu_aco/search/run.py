"""Wires a search together, from a problem to a plan."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from gpu_aco.backend.choose import choose_backend
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.search.choices import Choices
from gpu_aco.search.cluster import ClusterCrew, connected
from gpu_aco.search.crew import Crew, Desk, LocalCrew, Means
from gpu_aco.search.deadline import Deadline, watching
from gpu_aco.search.joint import run_joint
from gpu_aco.search.outcome import make_plan
from gpu_aco.search.paper import paper_radius, run_paper
from gpu_aco.search.proposing import ColonyProposer, ExactProposer
from gpu_aco.search.reasons import unserved
from gpu_aco.search.record import Record
from gpu_aco.search.setup import Earlier, begin
from gpu_aco.search.voice import Voice


def run(
    problem: Problem, choices: Choices, earlier: Earlier | None, client: Any, deadline: Deadline, voice: Voice
) -> Plan:
    if earlier:
        choices = choices.going_on_from(earlier.plan, problem)
    problem, threads = choices.applied_to(problem), choices.thread_count
    backend, fallback = choose_backend(choices.backend if client is None else "numpy", threads)
    if fallback:
        voice.falling_back(fallback)
    with ExitStack() as stack:
        stack.enter_context(watching(deadline, voice.compiling))
        stack.enter_context(voice.progress(deadline))
        if client is not None:
            client = stack.enter_context(connected(client))
        search = begin(problem, choices.seed, threads, earlier)
        deadline.keep_back(len(problem.vehicles) + len(problem.riders))

        pool = stack.enter_context(ThreadPoolExecutor(threads))
        crew: Crew = LocalCrew(Desk(search.ground, backend), pool, threads)
        if client is not None:
            crew = ClusterCrew(client, search.ground, choices.backend, crew, deadline)
        means = Means(
            crew, pool, deadline, repeatable=choices.waves is not None or choices.time_limit is None
        )

        radius = problem.settings.radius
        if radius is None and choices.method == "paper":
            radius = paper_radius(search.ground.roads, choices.seed)
        kind = ExactProposer if choices.search == "exact" else ColonyProposer
        proposer = kind(search, choices.params(radius), means)
        record = Record(search.routes, problem.riders.rider_class, voice.reached)
        if len(search.routes.cars) and choices.method == "paper":
            run_paper(search, proposer, means, record)
        elif len(search.routes.cars):
            run_joint(search, proposer, choices.waves, means, record)

        search.routes = record.routes
        plan = make_plan(problem, search.frame, record.routes, unserved(search))
    summary = replace(
        plan.summary,
        backend="+".join(sorted(search.backends or {backend.name})),
        ant_moves=search.ant_moves,
        seconds=deadline.used,
        max_transfers=None if choices.max_transfers is None else int(choices.max_transfers),
        interrupted=deadline.interrupted,
    )
    return replace(plan, summary=summary, progress=record.milestones)
