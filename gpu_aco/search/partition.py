"""Cuts the fleet into parts that share no vehicle or rider, and puts the improved parts back together.

A rider whose journey spans two parts stays put for the round. The slack of their time lags is shared out as
plain windows, so whatever each part does, the whole still has a schedule.
"""

from dataclasses import dataclass, replace

import numpy as np

from gpu_aco.candidates.lists import CandidateLists, booked_itineraries
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.routes.state import NONE, Routes, take


@dataclass(frozen=True, eq=False)
class Part:
    """A small fleet of its own, numbered from 0, with the itineraries that stay inside it."""

    routes: Routes
    owners: Ints  # (candidates,) riders, rising
    itineraries: Ints  # (candidates, itinerary)


def bisect(positions: Floats, depth: int, random: np.random.Generator) -> Ints:
    """Sort points into 2 ** depth equal groups, by halving along random lines. Returns each one's group."""
    groups = [np.arange(len(positions))]
    for _ in range(depth):
        halves = []
        for group in groups:
            # The line between two members tends to follow the group's longest extent.
            ends = positions[random.choice(group, 2, replace=False)]
            order = np.argsort((positions[group] * (ends[0] - ends[1])).sum(axis=1), kind="stable")
            halves += np.array_split(group[order], 2)
        groups = halves
    labels = np.zeros(len(positions), np.int32)
    for label, group in enumerate(groups):
        labels[group] = label
    return labels


class _Numbering:
    """Things sorted into parts, and each one's number within its part. NONE maps to NONE."""

    def __init__(self, part: Ints, count: int) -> None:
        order = np.argsort(part.astype(np.int16), kind="stable")
        bounds = np.searchsorted(part[order], np.arange(count + 1))
        self.members = [order[bounds[index] : bounds[index + 1]] for index in range(count)]
        self.part = np.append(part, NONE).astype(np.int32)
        self.local = np.full(len(part) + 1, NONE, np.int32)
        for members in self.members:
            self.local[members] = np.arange(len(members))


class Partition:
    """One way of cutting the fleet."""

    def __init__(
        self,
        routes: Routes,
        candidates: CandidateLists,
        part_of_vehicle: Ints,
        active: Bools,
        random: np.random.Generator,
    ) -> None:
        """Only `active` riders can be booked or moved."""
        self._routes, self._options = routes, candidates
        self.count = int(part_of_vehicle.max(initial=0)) + 1
        self._vehicles = _Numbering(part_of_vehicle, self.count)
        self._riders = _Numbering(np.where(active, self._place_riders(random), NONE), self.count)
        stops = routes.stops
        by_vehicle, by_rider = self._vehicles.part[stops["vehicle"]], self._riders.part[stops["rider"]]
        self._stops = _Numbering(np.where(by_vehicle == NONE, by_rider, by_vehicle), self.count)
        self._lean = random.uniform(0.2, 0.8)

    def _place_riders(self, random: np.random.Generator) -> Ints:
        """Served riders go with their vehicles, and the others with one of their candidates."""
        candidates, rows = self._options, np.arange(len(self._routes.riders))
        vehicles = booked_itineraries(self._routes, rows)[:, ::2]
        part = self._common_part(vehicles)
        waiting = rows[vehicles[:, 0] == NONE]
        open_to = np.hstack(
            [
                self._vehicles.part[candidates.direct[waiting]],
                self._common_part(candidates.pool[waiting, :, ::2]),
            ]
        )
        draw = (open_to != NONE) * (1 + random.random(open_to.shape, np.float32))
        part[waiting] = open_to[np.arange(len(waiting)), draw.argmax(axis=1)]
        return part

    def _common_part(self, vehicles: Ints) -> Ints:
        """The part that holds all the vehicles along the last axis; NONE if no one part does."""
        part = self._vehicles.part[vehicles[..., 0]]
        for leg in range(1, vehicles.shape[-1]):
            part[(vehicles[..., leg] != NONE) & (self._vehicles.part[vehicles[..., leg]] != part)] = NONE
        return part

    def part(self, index: int) -> Part:
        """Copy one part out."""
        whole, local_stop = self._routes, self._stops.local
        stops = take(whole.stops, self._stops.members[index])
        self._pin(stops, index)
        stops["id"] = np.arange(len(stops))
        for link in ("next", "previous", "paired"):
            stops[link] = np.where(stops["vehicle"] == NONE, NONE, local_stop[stops[link]])
        stops["vehicle"], stops["rider"] = (
            self._vehicles.local[stops["vehicle"]],
            self._riders.local[stops["rider"]],
        )
        riders = take(whole.riders, self._riders.members[index])
        riders["first_stop"] = local_stop[riders["first_stop"]]
        vehicles = take(whole.vehicles, self._vehicles.members[index])
        return Part(
            replace(whole, stops=stops, vehicles=vehicles, riders=riders), *self._inner_options(index)
        )

    def _pin(self, stops: np.ndarray, index: int) -> None:
        """Replace each time lag that leaves the part by a window around one valid schedule."""
        rows = np.flatnonzero((stops["paired"] != NONE) & (self._stops.part[stops["paired"]] != index))
        own, other = take(stops, rows), take(self._routes.stops, stops["paired"][rows])
        time = self._valid_times(own)
        apart = time - self._valid_times(other)
        stops["opens"][rows] = np.maximum(own["opens"], time - np.maximum(apart - own["min_lag"], 0) / 2)
        stops["closes"][rows] = np.minimum(own["closes"], time + np.maximum(own["max_lag"] - apart, 0) / 2)
        stops["paired"][rows] = NONE

    def _valid_times(self, stops: np.ndarray) -> Floats:
        """A blend of two valid schedules is valid. The cap keeps it finite where there is no deadline."""
        cap = np.median(self._routes.stops["drive"][: 2 * len(self._routes.vehicles) : 2][:999])
        return stops["early"] + self._lean * np.clip(stops["late"] - stops["early"], 0, 4 * cap)

    def _inner_options(self, index: int) -> tuple[Ints, Ints]:
        riders = self._riders.members[index]
        direct = self._vehicles.part[self._options.direct[riders]] == index
        pooled = self._common_part(self._options.pool[riders, :, ::2]) == index
        owners, itineraries = self._options.listed(riders, direct, pooled)
        itineraries[:, ::2] = self._vehicles.local[itineraries[:, ::2]]
        return owners, itineraries

    def merge(self, into: Routes, index: int, improved: Routes) -> None:
        """Write one improved part into a copy of the whole, which must then be retimed."""
        whole = self._routes
        members, vehicles, riders = (
            each.members[index] for each in (self._stops, self._vehicles, self._riders)
        )
        stops, stop_ids = take(improved.stops), np.append(members, NONE)
        for link in ("id", "next", "previous", "paired"):
            stops[link] = stop_ids[stops[link]]
        stops["vehicle"] = np.append(vehicles, NONE)[stops["vehicle"]]
        held = np.flatnonzero(stops["rider"] == NONE)
        stops["rider"] = np.append(riders, NONE)[stops["rider"]]
        for field in ("rider", "paired", "opens", "closes"):
            stops[field][held] = whole.stops[field][members[held]]
        raw = f"V{stops.itemsize}"
        into.stops.view(raw)[members] = stops.view(raw)
        into.riders["absences"][riders] = improved.riders["absences"]
