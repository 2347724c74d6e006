"""Parts of the fleet that share no record, so that threads and workers can edit them at once."""

from typing import NamedTuple

import numpy as np

from gpu_aco.jit.decorators import by_reference
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.routes.records import as_bytes, take
from gpu_aco.routes.state import NONE, Routes
from gpu_aco.routes.stops import own_stops


@by_reference
class Partition(NamedTuple):
    """Parts are numbered from 0."""

    of_vehicle: Ints  # int16
    of_rider: Ints  # int16; NONE for a rider who stays put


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
        own[own_stops(routes, np.flatnonzero(of_vehicle == number))] = True
        records = (
            take(stops, np.flatnonzero(own)),
            take(routes.vehicles, np.flatnonzero(of_vehicle == number)),
        )
        return PartRecords(*records, riders, routes.riders["absences"][riders])

    def put_into(self, routes: Routes) -> None:
        as_bytes(routes.stops)[self.stops["id"]] = as_bytes(self.stops)
        as_bytes(routes.vehicles)[self.vehicles["id"]] = as_bytes(self.vehicles)
        routes.riders["absences"][self.riders] = self.absences
