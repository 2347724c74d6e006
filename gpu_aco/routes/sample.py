"""Records that need no instance, with just the fields that the colony reads. A device is tested on them."""

import numpy as np

from gpu_aco.model.arrays import Floats, Records
from gpu_aco.routes.state import NONE, RIDER, STOP, VEHICLE
from gpu_aco.routes.stops import arrivals, departures, route_ends

SAMPLE_PLACES, _VEHICLES, _RIDERS, SAMPLE_TRANSFERS = 60, 120, 8, 3
SAMPLE_SIDE, _SLACK, SAMPLE_DAY = (
    1000.0,
    200.0,
    4000.0,
)  # of a square city, of a driver, and of all trips, as times


def sample_fleet(random: np.random.Generator, apart: Floats) -> tuple[Records, Records]:
    """The stops and vehicles of drivers who each go some way east."""
    stops, vehicles = np.zeros(2 * _VEHICLES, STOP), np.zeros(_VEHICLES, VEHICLE)
    numbers = np.arange(_VEHICLES)
    vehicles["pace"], vehicles["boardings_left"], vehicles["seats"] = 1, 1, 2
    vehicles["start"] = departures(numbers)
    origin = random.integers(SAMPLE_PLACES - 12, size=_VEHICLES)
    depart, arrive = route_ends(stops, _VEHICLES)
    depart["node"], arrive["node"] = origin, origin + 12
    depart["next"], arrive["next"] = arrivals(numbers), NONE
    depart["free"], depart["drive"] = 2, apart[origin, origin + 12]
    depart["early"] = random.uniform(0, SAMPLE_DAY / 2, _VEHICLES)
    arrive["late"] = depart["early"] + depart["drive"] + _SLACK
    return stops, vehicles


def sample_riders(apart: Floats) -> Records:
    riders = np.zeros(_RIDERS, RIDER)
    riders["origin"], riders["destination"] = np.arange(_RIDERS), SAMPLE_PLACES - 1 - 5 * np.arange(_RIDERS)
    riders["direct_time"] = apart[riders["origin"], riders["destination"]]
    riders["demand"], riders["service"], riders["min_wait"], riders["max_wait"] = 1, 5.5, 10.1, SAMPLE_SIDE
    riders["alight_service"] = riders["service"]
    riders["pickup_closes"], riders["dropoff_closes"] = SAMPLE_DAY / 2, SAMPLE_DAY
    riders["max_legs"], riders["own_vehicle"] = SAMPLE_TRANSFERS + 1, NONE
    return riders
