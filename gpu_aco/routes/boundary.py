"""Replaces the time lags and stays between parts of the fleet by windows, for one round.

Their slack is shared out, so whatever each part does, the whole still has a schedule.
"""

import math
from collections.abc import Callable

import numpy as np

from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.routes.parts import Partition
from gpu_aco.routes.records import take
from gpu_aco.routes.riders import narrow_pickups
from gpu_aco.routes.state import DROPOFF, NONE, PICKUP, Routes
from gpu_aco.routes.stops import are_made, blocks_of, dropoffs_of

_TYPICAL_DRIVES = 4  # the slack of a stop with no deadline, for sharing out
_SAMPLED_DRIVES = 999


class Boundary:
    """The stops whose time lag leaves their part. Making it replaces each such lag by a window."""

    def __init__(self, routes: Routes, partition: Partition, random: np.random.Generator) -> None:
        stops, clock = routes.stops, routes.clock
        # A blend of the earliest and the latest schedule is valid, but in traffic.
        share = random.uniform(0.2, 0.8) * (not len(clock.periods))
        cap = _TYPICAL_DRIVES * np.median(routes.riders["direct_time"][:_SAMPLED_DRIVES].clip(max=1e9))

        def valid_times(stops: Records) -> Floats:
            return clock.real(stops["early"] + share * np.clip(stops["late"] - stops["early"], 0, cap))

        self._stays = _SplitStays(routes, partition, valid_times)
        staying = (partition.of_rider == NONE) & (routes.riders["max_legs"] > 1)
        rows = blocks_of(routes.riders, np.flatnonzero(staying))
        rows = rows[stops["paired"][rows] != NONE]
        parts = (partition.of_vehicle[stops["vehicle"][each]] for each in (rows, stops["paired"][rows]))
        self._rows = rows = rows[np.not_equal(*parts)]
        self._stops, self._saved = stops, take(stops, rows)
        own, other = self._saved, take(stops, self._saved["paired"])
        self.vehicles = np.union1d(own["vehicle"], self._stays.vehicles).astype(np.int64)
        time = valid_times(own)
        apart = time - valid_times(other)
        opens = clock.reading(time - np.maximum(other["max_lag"] + apart, 0) / 2)
        closes = clock.reading(time + np.maximum(own["max_lag"] - apart, 0) / 2)
        stops["opens"][rows] = np.maximum(own["opens"], opens)
        stops["closes"][rows] = np.minimum(own["closes"], closes)
        stops["paired"][rows] = NONE

    def release(self) -> None:
        """Bring the time lags back. The boundary's vehicles must then be retimed."""
        for field in ("paired", "opens", "closes"):
            self._stops[field][self._rows] = self._saved[field]
        self._stays.release()
        self.vehicles = np.union1d(self.vehicles, self._stays.vehicles).astype(np.int64)


class _SplitStays:
    """The stays whose two riders are not in one part. Each is replaced by a time that parts the two trips."""

    def __init__(
        self, routes: Routes, partition: Partition, valid_times: Callable[[Records], Floats]
    ) -> None:
        riders, stops, clock, of_rider = routes.riders, routes.stops, routes.clock, partition.of_rider
        in_parts = routes.uses.stays and partition.of_vehicle.any()
        later = np.flatnonzero(riders["after"] != NONE) if in_parts else np.empty(0, np.int64)
        pairs = np.array([riders["after"][later], later])
        ends = np.array([dropoffs_of(routes, pairs[0]), riders["first_stop"][later]])
        booked = (ends != NONE) & (stops["vehicle"][ends] != NONE)
        is_fixed = np.where(
            booked, are_made(routes, np.where(booked, ends, ends[1])), of_rider[pairs] == NONE
        )
        split = ~is_fixed.any(axis=0) & ((of_rider[pairs[0]] != of_rider[later]) | (of_rider[later] == NONE))
        (earlier, later), ends, booked = (each[:, split] for each in (pairs, ends, booked))
        self._routes, self._rows, self._ends = routes, np.union1d(earlier, later), ends[booked]
        self._moving = self._rows[of_rider[self._rows] != NONE]
        self._riders, self._stops = take(riders, self._rows), take(stops, self._ends)

        stay = riders["min_stay"][later]
        first = np.where(booked[0], valid_times(stops[ends[0]]), clock.real(riders["dropoff_opens"][earlier]))
        last = (
            np.where(booked[1], valid_times(stops[ends[1]]), clock.real(riders["pickup_closes"][later]))
            - stay
        )
        first, last = (
            np.where(np.isfinite(a), a, np.nan_to_num(b, posinf=0, neginf=0))
            for a, b in ((first, last), (last, first))
        )
        time = np.where(booked[0] == booked[1], (first + last) / 2, np.where(booked[0], first, last))
        closes, opens = clock.reading(time), clock.reading(time + stay)
        np.minimum.at(riders["dropoff_closes"], earlier, closes)
        np.minimum.at(stops["closes"], ends[0, booked[0]], closes[booked[0]])
        narrow_pickups(riders, later, opens)
        np.maximum.at(stops["opens"], ends[1, booked[1]], opens[booked[1]])
        riders["after"][later] = NONE

    @property
    def vehicles(self) -> Ints:
        vehicles = self._routes.stops["vehicle"][blocks_of(self._routes.riders, self._rows)]
        return vehicles[vehicles != NONE]

    def release(self) -> None:
        riders, stops = self._routes.riders, self._routes.stops
        for field in ("after", "pickup_opens", "dropoff_closes"):
            riders[field][self._rows] = self._riders[field]
        stayed = ~np.isin(self._stops["rider"], self._moving)
        for field in ("opens", "closes"):
            stops[field][self._ends[stayed]] = self._stops[field][stayed]
        ids = blocks_of(riders, self._moving)
        own, role = riders[stops["rider"][ids]], stops["role"][ids]
        stops["opens"][ids] = np.minimum(
            stops["opens"][ids], np.where(role == DROPOFF, math.inf, own["pickup_opens"])
        )
        stops["closes"][ids] = np.maximum(
            stops["closes"][ids], np.where(role == PICKUP, -math.inf, own["dropoff_closes"])
        )
