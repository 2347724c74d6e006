"""The riders to search for, as the ants see them. Nothing else here reads the riders' records."""

import numpy as np

from gpu_aco.colony.sampling import draw
from gpu_aco.colony.segments import Locations, TimeSpan, landmark_of
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.routes.state import EPSILON, MAX_LEGS
from gpu_aco.spatial.index import ROUNDING

BOUNDING_LANDMARKS = 16  # they bound the drive to a place that is no landmark; one cache line of times
SLICES = 32  # of the time from the earliest pickup to the latest drop-off; a trail marks a bit for each

# Pairs are indexed by direction. An ant's home is the end of the trip that it starts from.
REQUEST = np.dtype(
    [
        ("key", "u4"),  # seeds the rider's random numbers
        ("needs", "u4"),
        ("own_vehicle", "i4"),
        ("max_transfers", "i4"),
        ("store_row", "i4"),  # of the pheromone that is kept between waves
        ("home", "i4", 2),  # a location
        ("first_landmark", "i4", 2),  # the range of landmarks that bound the drives to and from home
        ("end_landmark", "i4", 2),
        ("opens", "f4", 2),  # the window for boarding at home
        ("closes", "f4", 2),
        ("deadline", "f4", 2),  # for alighting at the other end
        ("service", "f4"),
        ("min_wait", "f4"),
        ("max_wait", "f4"),
        ("demand", "f4"),
        ("least_time", "f4"),
        ("per_slice", "f4"),  # slices of the trip's window in one unit of time
        ("booked", "i4", MAX_LEGS),  # the vehicles of the last journey that stayed booked, then NONE
    ]
)


def describe_requests(
    riders: Records,
    rows: Ints,
    landmarks: Locations,
    span: TimeSpan,
    metric: bool,
    least_share: float,
    seed: int,
) -> Records:
    """`riders` are the records of these rows. The pheromone store fills in `store_row` and `booked`."""

    service = np.minimum(riders["service"], riders["alight_service"])  # the ants know only one

    def times(forward: Floats, backward: Floats) -> Floats:
        return np.stack([forward, -backward - service], axis=1).clip(-span.end, span.end)

    requests = np.zeros(len(riders), REQUEST)
    requests["key"] = draw(draw(rows.astype(np.uint32), 1), int(seed))
    for name in ("needs", "own_vehicle", "min_wait"):
        requests[name] = riders[name]
    requests["service"] = service
    requests["max_transfers"] = riders["max_legs"] - 1
    requests["max_wait"] = np.minimum(riders["max_wait"] + span.margin, 2 * span.end)
    requests["demand"] = riders["demand"] * (1 - ROUNDING) - EPSILON
    requests["least_time"] = np.clip(least_share * riders["direct_time"], span.margin, span.end)
    requests["opens"] = times(riders["pickup_opens"], riders["dropoff_closes"]) - span.margin
    requests["closes"] = times(riders["pickup_closes"], riders["dropoff_opens"]) + span.margin
    requests["deadline"] = times(riders["dropoff_closes"], riders["pickup_opens"]) + span.margin
    requests["per_slice"] = SLICES / np.maximum(-requests["opens"].sum(axis=1), span.margin)

    home = requests["home"] = landmarks.location_of[
        np.stack([riders["origin"], riders["destination"]], axis=1)
    ]
    nearest = landmark_of(landmarks, home)
    width = np.where((nearest != home) & metric, BOUNDING_LANDMARKS, 1)
    requests["first_landmark"] = nearest // width * width
    requests["end_landmark"] = np.minimum(requests["first_landmark"] + width, len(landmarks.nodes))
    return requests
