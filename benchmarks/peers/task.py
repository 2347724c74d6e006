"""A problem in the whole numbers that the peers need. All rounding errs on the safe side."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import Problem
from gpu_aco.roads.roads import Roads

_FINE = 100_000  # where numbers are not whole, the largest is scaled to about this


class Car(NamedTuple):
    """A driver's trip. A car may wait anywhere, so only the earliest start and the latest end bind it."""

    row: int
    origin: int  # a row of the matrices
    destination: int
    start: int
    end: int
    seats: int
    profile: int  # an index into Task.durations


class Request(NamedTuple):
    """A rider's trip."""

    row: int
    origin: int
    destination: int
    pickup: tuple[int, int]
    dropoff: tuple[int, int]
    service: int
    seats: int
    first_class: bool


class Visit(NamedTuple):
    """A stop in a peer's answer."""

    request: Request
    boards: bool


Tours = dict[Car, list[Visit]]


@dataclass(frozen=True)
class Task:
    """What a peer is given. A missing road takes longer than the horizon."""

    cars: list[Car]
    requests: list[Request]
    durations: list[Ints]  # a matrix for each speed in the fleet
    distances: Ints
    horizon: int
    time_origin: float  # the instance's time at the task's 0

    def prize(self, request: Request) -> int:
        """What serving a rider is worth: more than any detour, and for class 1 a hundred times that."""
        return (100 if request.first_class else 1) * 4 * (int(self.distances.max()) + 1)


def make_task(problem: Problem, roads: Roads) -> Task:
    """Leaves out the cars and riders whose own trips are impossible."""
    vehicles, riders = problem.vehicles, problem.riders
    if (riders.vehicle >= 0).any() or np.isfinite(riders.max_ride_time).any():
        raise InputError("the peers cannot all take booked riders or max_ride_time")
    places = np.unique(
        np.concatenate([vehicles.origin, vehicles.destination, riders.origin, riders.destination])
    )
    time, length = roads.pairs(np.repeat(places, len(places)), np.tile(places, len(places)))
    speeds, profiles = np.unique(vehicles.speed, return_inverse=True)
    shape = len(places), len(places)
    travel = [time.reshape(shape) / speed for speed in speeds]
    ticks = _Ticks(problem, travel)
    durations = [ticks.duration(matrix) for matrix in travel]
    length = np.nan_to_num(length.reshape(shape), posinf=0)
    distances = np.round(length * (_FINE / (length.max() or 1))).astype(np.int64)

    seat = _scale(np.concatenate([vehicles.capacity, vehicles.load, riders.demand]))
    cars = map(
        Car,
        range(len(vehicles)),
        np.searchsorted(places, vehicles.origin).tolist(),
        np.searchsorted(places, vehicles.destination).tolist(),
        *zip(*ticks.windows(vehicles.depart_earliest, vehicles.arrive_latest), strict=True),
        np.floor((vehicles.capacity - vehicles.load) * seat).astype(int).tolist(),
        profiles.tolist(),
    )
    requests = map(
        Request,
        range(len(riders)),
        np.searchsorted(places, riders.origin).tolist(),
        np.searchsorted(places, riders.destination).tolist(),
        ticks.windows(riders.pickup_earliest, riders.pickup_latest),
        ticks.windows(riders.dropoff_earliest, riders.dropoff_latest),
        ticks.duration(riders.service_time).tolist(),
        np.ceil(riders.demand * seat).astype(int).tolist(),
        (riders.rider_class == 1).tolist(),
    )
    return Task(
        cars=[
            car for car in cars if car.start + durations[car.profile][car.origin, car.destination] <= car.end
        ],
        requests=[request for request in requests if _is_possible(request, durations[-1])],
        durations=durations,
        distances=distances,
        horizon=ticks.horizon,
        time_origin=ticks.origin,
    )


def _is_possible(request: Request, fastest: Ints) -> bool:
    (first, last), (opens, closes) = request.pickup, request.dropoff
    arrival = first + request.service + fastest[request.origin, request.destination]
    return request.origin != request.destination and first <= last and max(arrival, opens) <= closes


class _Ticks:
    """Whole units of time, from 0 to a horizon that leaves room for open windows."""

    def __init__(self, problem: Problem, travel: list[Floats]) -> None:
        v, r = problem.vehicles, problem.riders
        opens = np.concatenate([v.depart_earliest, r.pickup_earliest, r.dropoff_earliest])
        closes = np.concatenate([v.depart_latest, v.arrive_latest, r.pickup_latest, r.dropoff_latest])
        bounds = _finite(np.concatenate([opens, closes]))
        bounds = bounds if len(bounds) else np.zeros(1)
        durations = _finite(np.concatenate([r.service_time, *(matrix.ravel() for matrix in travel)]))
        room = 20 * durations.max()
        self.origin = float(bounds.min() - (room if np.isinf(v.depart_earliest).any() else 0))
        self.scale = _scale(np.concatenate([durations, bounds - self.origin]))
        end = bounds.max() + (room if np.isinf(v.arrive_latest).any() else 0)
        self.horizon = int((end - self.origin) * self.scale)

    def duration(self, durations: Floats) -> Ints:
        return np.minimum(np.ceil(durations * self.scale), self.horizon + 1).astype(np.int64)

    def windows(self, opens: Floats, closes: Floats) -> list[tuple[int, int]]:
        first = np.ceil((opens - self.origin) * self.scale).clip(0, self.horizon).astype(int)
        last = np.floor((closes - self.origin) * self.scale).clip(0, self.horizon).astype(int)
        return list(zip(first.tolist(), last.tolist(), strict=True))


def _finite(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def _scale(values: Floats) -> float:
    """1 for whole numbers. Otherwise a power of two, which keeps the whole ones among them exact."""
    if (values == np.round(values)).all():
        return 1.0
    return float(2 ** np.ceil(np.log2(_FINE / values.max())))
