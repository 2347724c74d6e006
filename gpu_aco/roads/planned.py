"""Puts trips back where a plan has them, if that is where they were rightly put when it was made.

A live plan moves a new place to a node, not to the nearest point of a road. So did the first release, which
also read maps by other rules.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.edge_rows import join_edges
from gpu_aco.model.network import NO_NODE, GivenEnds, Network, Snapping
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import OPEN_END, Problem

# Stored plans are known by this notice, so its words must not change.
KEEPS_EARLIER_RULES = (
    "this plan goes on from one that was made under earlier rules for maps, and keeps that plan's stops and"
    " roads. To apply today's rules to all, solve afresh"
)


class _Ends(NamedTuple):
    """One end of the trips that are both in the tables and in the problem."""

    given: GivenEnds
    rows: Ints  # in the problem
    today: Ints  # nodes
    planned: Ints  # NO_NODE for a trip that the plan leaves out

    @property
    def differs(self) -> Bools:
        return (self.planned != NO_NODE) & (self.today != OPEN_END) & (self.planned != self.today)


def as_planned(problem: Problem, plan: Plan, *, going_on: bool = False) -> Problem:
    """The problem that a plan was made for: usually the very same one. No index moves.

    With `going_on`, it is the problem for a search that starts from the plan. Trips that the plan leaves out
    then keep today's places, and today's roads are open beside those that the plan may have used.
    """
    snapping = problem.network.snapping
    if snapping is None:
        return problem
    index = {key: node for node, key in enumerate(problem.network.id)}
    all_ends = list(_match_ends(problem, snapping, plan, index))
    went_on = KEEPS_EARLIER_RULES in plan.notices
    is_recent = bool(plan.places or plan.notices) or plan.summary.penalty is not None
    if is_recent and not went_on:
        return _with_live_nodes(problem, snapping, all_ends)

    earlier = _earlier_nodes(snapping, all_ends)
    if not went_on and not _is_earlier(plan, all_ends, earlier):
        return _with_live_nodes(problem, snapping, all_ends)
    if not (went_on or going_on):
        for ends, nodes in zip(all_ends, earlier, strict=True):
            problem = _moved(problem, ends, nodes, nodes != NO_NODE)
        return replace(problem, network=_earlier_network(problem.network))

    before, problem = problem, _with_live_nodes(problem, snapping, all_ends)
    for ends, nodes in zip(all_ends, earlier, strict=True):
        problem = _moved(problem, ends, nodes, ends.differs & (ends.planned == nodes))
    if KEEPS_EARLIER_RULES in problem.notices or (problem is before and problem.network.earlier is None):
        return problem
    hubs = [index[leg.origin] for journey in plan.riders for leg in journey.legs[1:] if leg.origin in index]
    network = _with_earlier_roads(problem.network, hubs)
    return replace(problem, network=network, notices=(*problem.notices, KEEPS_EARLIER_RULES))


def _match_ends(problem: Problem, snapping: Snapping, plan: Plan, index: dict[str, int]) -> Iterator[_Ends]:
    routes, journeys = [r for r in plan.vehicles if r.stops], [j for j in plan.riders if j.legs]
    in_plan = {
        ("vehicles", "origin"): {route.id: route.stops[0].node for route in routes},
        ("vehicles", "destination"): {route.id: route.stops[-1].node for route in routes},
        ("riders", "origin"): {journey.id: journey.legs[0].origin for journey in journeys},
        ("riders", "destination"): {journey.id: journey.legs[-1].destination for journey in journeys},
    }
    for given in snapping.ends:
        trips, nodes = getattr(problem, given.kind), in_plan[given.kind, given.end]
        row_of = {key: row for row, key in enumerate(trips.id)}
        kept = [i for i, key in enumerate(given.id) if key in row_of]
        keys = [given.id[i] for i in kept]
        rows = np.array([row_of[key] for key in keys], np.int64)
        planned = np.array([index.get(nodes.get(key, ""), NO_NODE) for key in keys], np.int32)
        given = replace(given, id=keys, node=given.node[kept], point=given.point[kept])
        yield _Ends(given, rows, getattr(trips, given.end)[rows], planned)


def _moved(problem: Problem, ends: _Ends, nodes: Ints, chosen: Bools) -> Problem:
    if not chosen.any():
        return problem
    trips = getattr(problem, ends.given.kind)
    column = getattr(trips, ends.given.end).copy()
    column[ends.rows[chosen]] = nodes[chosen]
    moved = replace(trips, **{ends.given.end: column})
    return replace(problem, riders=moved) if ends.given.kind == "riders" else replace(problem, vehicles=moved)


def _with_live_nodes(problem: Problem, snapping: Snapping, all_ends: list[_Ends]) -> Problem:
    road_map = snapping.road_map
    if road_map.xy is None or not road_map.geographic or not any(ends.differs.any() for ends in all_ends):
        return problem
    from gpu_aco.roads.nearest_nodes import stopping_nodes  # loads SciPy

    finder = stopping_nodes(road_map)
    for ends in all_ends:
        named = ends.given.node != NO_NODE
        points = np.where(named[:, None], road_map.xy[ends.given.node], ends.given.point)
        chosen = ends.differs & ~np.isnan(points[:, 0]) & (ends.given.node != ends.today)
        chosen[chosen] = finder.find(points[chosen])[0] == ends.planned[chosen]
        problem = _moved(problem, ends, ends.planned, chosen)
    return problem


def _earlier_nodes(snapping: Snapping, all_ends: list[_Ends]) -> list[Ints]:
    found = [ends.given.node.copy() for ends in all_ends]
    has_point = [~np.isnan(ends.given.point[:, 0]) for ends in all_ends]
    if any(rows.any() for rows in has_point):
        from gpu_aco.roads.nearest_nodes import earlier_nodes  # loads SciPy

        finder = earlier_nodes(_earlier_network(snapping.road_map))
        for ends, nodes, rows in zip(all_ends, found, has_point, strict=True):
            nodes[rows] = finder.find(ends.given.point[rows])[0]
    return found


def _is_earlier(plan: Plan, all_ends: list[_Ends], earlier: list[Ints]) -> bool:
    """Whether a plan with none of the later fields is the first release's, and not another program's."""
    lead = 0
    for ends, nodes in zip(all_ends, earlier, strict=True):
        lead += int((ends.planned == nodes).sum()) - int((ends.planned == ends.today).sum())
    return lead > 0 or (lead == 0 and plan.summary.backend != "unknown")


def _earlier_network(network: Network) -> Network:
    """Nodes that were added for places stay, with no roads."""
    road_map = network if network.snapping is None else network.snapping.road_map
    roads, added = road_map.earlier or road_map, (0, len(network) - len(road_map))
    through, transfer = np.pad(roads.through, added, constant_values=True), np.pad(roads.transfer, added)
    return replace(network, edges=roads.edges, through=through, transfer=transfer, gates=None)


def _with_earlier_roads(network: Network, hubs: list[int]) -> Network:
    """No drive is longer than it was, and the plan's transfers may stay where they were allowed."""
    if network.earlier is None:
        return network
    earlier, transfer = _earlier_network(network), network.transfer.copy()
    assert network.edges is not None and earlier.edges is not None
    transfer[hubs] |= earlier.transfer[hubs]
    return replace(
        network,
        edges=join_edges(network.edges, replace(earlier.edges, private=None)),
        through=network.through | earlier.through,
        transfer=transfer,
        gates=None if network.gates is None else network.gates[~earlier.through[network.gates]],
    )
