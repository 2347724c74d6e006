"""The options open to the riders of one part of the fleet, indexed by rider and by car."""

from typing import NamedTuple

import numpy as np

from gpu_aco.fleet.state import NONE, Routes
from gpu_aco.model.arrays import Ints

GUEST = np.dtype(
    [
        ("start", "i4"),  # the rider's options are start to end, direct ones first
        ("direct_end", "i4"),
        ("end", "i4"),
        ("queue_place", "i4"),  # in `waiting`; NONE for a rider who is served
    ]
)


class Menu(NamedTuple):
    """Rows of `itineraries` are called options."""

    itineraries: Ints  # (options, itinerary)
    owners: Ints  # (options,) the rider of each
    guests: np.ndarray  # (riders,) GUEST
    uses: Ints  # [car] to [car + 1] is the range, further on in this array, of the options that use a car
    waiting: Ints  # [0] is a count of the unserved riders who have an option, and they follow


def build_menu(routes: Routes, owners: Ints, itineraries: Ints) -> Menu:
    """Index itineraries that come in order of rider, each rider's direct ones first."""
    count, cars = len(routes.riders), len(routes.cars)
    guests = np.zeros(count, GUEST)
    sizes = np.bincount(owners, minlength=count)
    guests["end"] = np.cumsum(sizes)
    guests["start"] = guests["end"] - sizes
    direct = (itineraries[:, 2:3] == NONE).all(axis=1)
    guests["direct_end"] = guests["start"] + np.bincount(owners[direct], minlength=count)

    unserved = np.flatnonzero(~routes.served & (sizes > 0))
    waiting = np.zeros(count + 1, np.int32)
    waiting[0], waiting[1 : len(unserved) + 1] = len(unserved), unserved
    guests["queue_place"] = NONE
    guests["queue_place"][unserved] = np.arange(1, len(unserved) + 1)

    options, legs = np.nonzero(itineraries[:, ::2] != NONE)
    used = itineraries[options, 2 * legs].astype(
        np.min_scalar_type(cars)
    )  # narrow: NumPy then sorts by radix
    starts = cars + 1 + np.concatenate([[0], np.cumsum(np.bincount(used, minlength=cars))])
    uses = np.concatenate([starts, options[np.argsort(used, kind="stable")]]).astype(np.int32)
    return Menu(itineraries, owners.astype(np.int32), guests, uses, waiting)
