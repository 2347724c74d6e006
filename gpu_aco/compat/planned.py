"""The problem that a plan was made for, under the rules of its release."""

from dataclasses import replace
from functools import cache

from gpu_aco.compat import maps
from gpu_aco.compat.releases import KEEPS_FIRST_MAP, kept_map, map_release, tables_release
from gpu_aco.model.network import NO_NODE
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.roads.planned import match_ends, moved, with_live_nodes


def as_read_for(problem: Problem, plan: Plan) -> Problem:
    """The problem with its tables as the plan's release read them: usually the very same one."""
    release = tables_release(plan)
    return (problem.reread and problem.reread(release.name)) or problem


def as_planned(problem: Problem, plan: Plan, *, going_on: bool = False) -> Problem:
    """The problem that a plan was made for: usually the very same one.

    With `going_on`, it is the problem for a search that starts from the plan. Trips that the plan leaves out
    then keep today's places, and today's roads are open beside those that the plan may have used.
    """
    problem = as_read_for(problem, plan)
    snapping = problem.network.snapping
    if snapping is None:
        return problem
    index = {key: node for node, key in enumerate(problem.network.id)}
    all_ends = list(match_ends(problem, snapping, plan, index))
    first_nodes = cache(lambda: maps.nodes_of(snapping.road_map, [ends.given for ends in all_ends]))

    def lead() -> int:
        pairs = zip(all_ends, first_nodes(), strict=True)
        return sum(int((e.planned == nodes).sum() - (e.planned == e.today).sum()) for e, nodes in pairs)

    release = map_release(plan, lead)
    if not release.first_map:
        return with_live_nodes(problem, snapping, all_ends)
    if not (going_on or kept_map(plan)):
        for ends, nodes in zip(all_ends, first_nodes(), strict=True):
            problem = moved(problem, ends, nodes, nodes != NO_NODE)
        return replace(problem, network=maps.first_network(problem.network))

    before, problem = problem, with_live_nodes(problem, snapping, all_ends)
    for ends, nodes in zip(all_ends, first_nodes(), strict=True):
        problem = moved(problem, ends, nodes, ends.differs & (ends.planned == nodes))
    if problem.map_of == release.name or (problem is before and problem.network.earlier is None):
        return problem
    hubs = [index[leg.origin] for journey in plan.riders for leg in journey.legs[1:] if leg.origin in index]
    network = maps.with_first_roads(problem.network, hubs)
    return replace(problem, network=network, notices=(*problem.notices, KEEPS_FIRST_MAP), map_of=release.name)
