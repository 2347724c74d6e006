"""Puts trips back where a plan has them, if that is where they were rightly put when it was made.

A live plan moves a new place to a node, not to the nearest point of a road.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.network import NO_NODE, GivenEnds, Snapping
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import OPEN_END, Problem


class Ends(NamedTuple):
    """One end of the trips that are both in the tables and in the problem."""

    given: GivenEnds
    rows: Ints  # in the problem
    today: Ints  # nodes
    planned: Ints  # NO_NODE for a trip that the plan leaves out

    @property
    def differs(self) -> Bools:
        return (self.planned != NO_NODE) & (self.today != OPEN_END) & (self.planned != self.today)


def match_ends(problem: Problem, snapping: Snapping, plan: Plan, index: dict[str, int]) -> Iterator[Ends]:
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
        yield Ends(given, rows, getattr(trips, given.end)[rows], planned)


def moved(problem: Problem, ends: Ends, nodes: Ints, chosen: Bools) -> Problem:
    """The problem with the chosen ends at these nodes."""
    if not chosen.any():
        return problem
    trips = getattr(problem, ends.given.kind)
    column = getattr(trips, ends.given.end).copy()
    column[ends.rows[chosen]] = nodes[chosen]
    trips = replace(trips, **{ends.given.end: column})
    return replace(problem, riders=trips) if ends.given.kind == "riders" else replace(problem, vehicles=trips)


def with_live_nodes(problem: Problem, snapping: Snapping, all_ends: list[Ends]) -> Problem:
    """The problem with each end that a live plan would have put at its planned node moved there."""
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
        problem = moved(problem, ends, ends.planned, chosen)
    return problem
