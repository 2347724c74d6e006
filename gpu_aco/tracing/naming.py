"""Turns what the recorder holds into the instance's own ids and unit of time."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Final

import numpy as np

from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.colony import Colony
from gpu_aco.colony.graph import BACKWARD, FORWARD
from gpu_aco.colony.state import TRIP_BITS_SHIFT, UNFILLED
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.problem import in_seconds
from gpu_aco.model.trace import AntPath, Backdrop, ColonyTrace, Iteration, Nest, Pheromone
from gpu_aco.routes.state import NONE
from gpu_aco.tracing.recorder import NestRows, Recorder, Step

_DIRECTIONS: Final = "forward", "backward"


class Namer:
    """For a batch of one rider, in which an end's number is its direction."""

    def __init__(self, search: SearchState, rider: int) -> None:
        self._search, self._rider, problem = search, rider, search.problem
        node_ids, location_of = problem.network.id, search.landmarks.location_of[:-1]
        self._node_of = {node_ids[node]: int(node) for node in np.flatnonzero(location_of != NONE)}
        self._places = {int(location_of[node]): name for name, node in self._node_of.items()}  # by location
        self._ends = node_ids[problem.riders.origin[rider]], node_ids[problem.riders.destination[rider]]

    def trace(self, recorder: Recorder, fits: Bools, note: str) -> ColonyTrace:
        """`fits` says which of the colony's journeys, best first, the routes can take."""
        problem, steps = self._search.problem, recorder.steps
        start, end = map(self._nests, recorder.nests) if recorder.nests else ([], [])
        paths = [self._paths(step) for step in steps]
        kept = [self._kept(step) for step in steps]
        pheromone = self._pheromone(recorder.colony, steps) if steps else []
        iterations = [
            Iteration(walked, amounts, journeys[0] if journeys else None)
            for walked, amounts, journeys in zip(paths, pheromone, kept, strict=True)
        ]
        fitting = [kept[-1][place] for place in np.flatnonzero(fits)]
        pairs: set[tuple[str | None, str | None]] = {(nest.from_node, nest.to_node) for nest in start + end}
        pairs |= {pair for walked in paths for path in walked for pair in pairwise(path.nodes)}
        clock = replace(problem.clock, in_seconds=in_seconds(problem))
        decays = bool(steps and recorder.colony.rules.local_decay)
        backdrop = Backdrop(problem.network, clock, self._ways(pairs), decays)
        name = problem.riders.id[self._rider]
        return ColonyTrace(name, *self._ends, start, end, iterations, fitting, note, backdrop)

    def _vehicle(self, number: int) -> str:
        return self._search.problem.vehicles.id[self._search.frame.vehicle_rows[number]]

    def _nests(self, rows: NestRows) -> list[Nest]:
        return [
            Nest(self._vehicle(vehicle), self._places[tail], self._places.get(head))
            for vehicle, (tail, head) in zip(rows.vehicles.tolist(), rows.locations.tolist(), strict=True)
        ]

    def _real(self, trips: Floats) -> list[float]:
        """With traffic, the colony's times are on the route clock. They are read from the earliest pickup."""
        clock, opens = self._search.frame.clock, self._search.routes.riders["pickup_opens"][self._rider]
        leaves = np.full(len(trips), max(opens, 0.0))
        return list(map(float, clock.real(leaves + trips) - clock.real(leaves)))

    def _paths(self, step: Step) -> list[AntPath]:
        """Of the ants that left a nest, in their order."""
        ants, paths, times = step.ants, [], self._real(step.ants.trip)
        for ant in np.flatnonzero(step.vehicles[:, 0] != NONE).tolist():
            direction, arrived = int(ants.end[ant]), bool(ants.transfers[ant])
            vehicles = tuple(self._vehicle(each) for each in step.vehicles[ant].tolist() if each != NONE)
            nodes = [self._ends[direction], *map(self._places.get, ants.hubs[ant, : len(vehicles)].tolist())]
            if arrived:
                nodes[-1] = self._ends[1 - direction]
            order, time = -1 if direction == BACKWARD else 1, times[ant] if arrived else None
            paths.append(AntPath(_DIRECTIONS[direction], tuple(nodes[::order]), vehicles[::order], time))
        return paths

    def _kept(self, step: Step) -> list[AntPath]:
        """The colony's journeys, best first. A rank holds the time, and the number of the ant."""
        ranks, journeys = step.best.rank[0], []
        places = np.argsort(ranks, kind="stable")[: np.count_nonzero(ranks != UNFILLED)]
        trips = (ranks[places] >> TRIP_BITS_SHIFT).astype(np.int32).view(np.float32)
        directions = step.ants.direction[ranks[places] % (1 << TRIP_BITS_SHIFT)].tolist()
        for place, direction, time in zip(places, directions, self._real(trips), strict=True):
            row = [each for each in step.best.itineraries[0, place].tolist() if each != NONE]
            nodes = self._ends[0], *map(self._places.get, row[1::2]), self._ends[1]
            journeys.append(AntPath(_DIRECTIONS[direction], nodes, tuple(map(self._vehicle, row[::2])), time))
        return journeys

    def _pheromone(self, colony: Colony, steps: list[Step]) -> list[Pheromone]:
        """After each iteration, on the edges that any iteration's ants took."""

        def used(arrays: Iterable[Ints]) -> list[int]:
            return sorted(set(np.concatenate([each.ravel() for each in arrays]).tolist()) - {NONE})

        vehicles = used(step.vehicles for step in steps)
        slots = [
            {self._vehicle(each): colony.vehicle_slot(np.array(FORWARD), np.array(each)) for each in vehicles}
        ]
        for direction in FORWARD, BACKWARD:
            hubs = used(step.ants.hubs[step.ants.direction == direction] for step in steps)
            slots.append({self._places[hub]: colony.hub_slot(np.array(direction), hub) for hub in hubs})
        return [
            Pheromone(*({name: float(step.pheromone[slot]) for name, slot in each.items()} for each in slots))
            for step in steps
        ]

    def _ways(self, pairs: set[tuple[str | None, str | None]]) -> dict[tuple[str, str], list[int]]:
        whole = [(tail, head) for tail, head in pairs if tail is not None and head is not None]
        starts, nodes = self._search.shared.roads.paths(
            [self._node_of[tail] for tail, _ in whole], [self._node_of[head] for _, head in whole]
        )
        spans = pairwise(starts.tolist())
        return {pair: nodes[start:end].tolist() for pair, (start, end) in zip(whole, spans, strict=True)}
