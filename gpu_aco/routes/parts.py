"""Lets threads and workers edit parts of the fleet that share no record.

The slack of a time lag between two parts is shared out as plain windows, so whatever each part does, the
whole still has a schedule.
"""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import by_reference
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.routes.records import as_bytes, take
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import blocks_of

_TYPICAL_DRIVES = 4  # the slack of a stop with no deadline, for sharing out
_SAMPLED_DRIVES = 999


@by_reference
class Partition(NamedTuple):
    """Parts are numbered from 0."""

    of_vehicle: Ints  # int16
    of_rider: Ints  # int16; NONE for a rider who stays put


class Boundary:
    """The stops whose time lag leaves their part. Making it replaces each such lag by a window."""

    def __init__(self, routes: Routes, partition: Partition, random: np.random.Generator) -> None:
        stops, clock = routes.stops, routes.clock
        staying = (partition.of_rider == NONE) & (routes.riders["max_legs"] > 1)
        rows = blocks_of(routes.riders, np.flatnonzero(staying))
        rows = rows[stops["paired"][rows] != NONE]
        parts = (partition.of_vehicle[stops["vehicle"][each]] for each in (rows, stops["paired"][rows]))
        self._rows = rows = rows[np.not_equal(*parts)]
        self._stops, self._saved = stops, take(stops, rows)
        own, other = self._saved, take(stops, self._saved["paired"])
        self.vehicles = np.unique(own["vehicle"]).astype(np.int64)

        # A blend of the earliest and the latest schedule is valid, but in traffic.
        share = random.uniform(0.2, 0.8) * (not len(clock.periods))
        cap = _TYPICAL_DRIVES * np.median(routes.riders["direct_time"][:_SAMPLED_DRIVES].clip(max=1e9))

        def valid_times(stops: Records) -> Floats:
            return clock.real(stops["early"] + share * np.clip(stops["late"] - stops["early"], 0, cap))

        time = valid_times(own)
        apart = time - valid_times(other)
        opens = clock.reading(time - np.maximum(other["max_lag"] + apart, 0) / 2)
        closes = clock.reading(time + np.maximum(own["max_lag"] - apart, 0) / 2)
        stops["opens"][rows], stops["closes"][rows] = (
            np.maximum(own["opens"], opens),
            np.minimum(own["closes"], closes),
        )
        stops["paired"][rows] = NONE

    def release(self) -> None:
        """Bring the time lags back. The boundary's vehicles must then be retimed."""
        for field in ("paired", "opens", "closes"):
            self._stops[field][self._rows] = self._saved[field]


class PartRecords(NamedTuple):
    """All that editing one part can change, for a worker to send back."""

    stops: Records
    vehicles: Records
    riders: Ints
    absences: Ints

    @staticmethod
    def of(routes: Routes, partition: Partition, number: int) -> "PartRecords":
        stops, (of_vehicle, of_rider) = routes.stops, partition
        by_rider, riders = np.append(of_rider, NONE)[stops["rider"]], np.flatnonzero(of_rider == number)
        own = np.where(stops["vehicle"] == NONE, by_rider, of_vehicle[stops["vehicle"]]) == number
        records = (
            take(stops, np.flatnonzero(own)),
            take(routes.vehicles, np.flatnonzero(of_vehicle == number)),
        )
        return PartRecords(*records, riders, routes.riders["absences"][riders])

    def put_into(self, routes: Routes) -> None:
        as_bytes(routes.stops)[self.stops["id"]] = as_bytes(self.stops)
        as_bytes(routes.vehicles)[self.vehicles["id"]] = as_bytes(self.vehicles)
        routes.riders["absences"][self.riders] = self.absences
