"""The candidates open to the riders of one part of the fleet, indexed by rider and by vehicle."""

from typing import NamedTuple

import numpy as np

from gpu_aco.model.arrays import Ints
from gpu_aco.routes.state import NONE, Routes

CANDIDATE_RANGE = np.dtype(
    [
        ("start", "i4"),  # the rider's candidates are start to end, direct ones first
        ("direct_end", "i4"),
        ("end", "i4"),
        ("queue_place", "i4"),  # in `waiting`; NONE for a rider who is served
    ]
)


class CandidateIndex(NamedTuple):
    """Rows of `itineraries` are called candidates."""

    itineraries: Ints  # (candidates, itinerary)
    owners: Ints  # (candidates,) the rider of each
    ranges: np.ndarray  # (riders,) NEW RIDER
    uses: Ints  # [vehicle] to [vehicle + 1] is the range, further on, of the candidates that use it
    waiting: Ints  # [0] is a count of the unserved riders who have a candidate, and they follow


def index_candidates(routes: Routes, owners: Ints, itineraries: Ints) -> CandidateIndex:
    """Index itineraries that come in order of rider, each rider's direct ones first."""
    count, vehicles = len(routes.riders), len(routes.vehicles)
    ranges = np.zeros(count, CANDIDATE_RANGE)
    sizes = np.bincount(owners, minlength=count)
    ranges["end"] = np.cumsum(sizes)
    ranges["start"] = ranges["end"] - sizes
    direct = (itineraries[:, 2:3] == NONE).all(axis=1)
    ranges["direct_end"] = ranges["start"] + np.bincount(owners[direct], minlength=count)

    unserved = np.flatnonzero(~routes.served & (sizes > 0))
    waiting = np.zeros(count + 1, np.int32)
    waiting[0], waiting[1 : len(unserved) + 1] = len(unserved), unserved
    ranges["queue_place"] = NONE
    ranges["queue_place"][unserved] = np.arange(1, len(unserved) + 1)

    candidates, legs = np.nonzero(itineraries[:, ::2] != NONE)
    used = itineraries[candidates, 2 * legs].astype(
        np.min_scalar_type(vehicles)
    )  # narrow: NumPy then sorts by radix
    starts = vehicles + 1 + np.concatenate([[0], np.cumsum(np.bincount(used, minlength=vehicles))])
    uses = np.concatenate([starts, candidates[np.argsort(used, kind="stable")]]).astype(np.int32)
    return CandidateIndex(itineraries, owners.astype(np.int32), ranges, uses, waiting)
