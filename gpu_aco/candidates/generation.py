"""Candidate generation: whom a wave searches transfers for, on which view of the routes, and what is kept."""

import numpy as np

from gpu_aco.candidates.ants import Proposals
from gpu_aco.candidates.state import SearchState
from gpu_aco.candidates.transfers import TransferSearch
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.routes.booking import price_each, unbook
from gpu_aco.routes.break_edits import without_breaks
from gpu_aco.routes.fleet import open_fleet, view_fleet
from gpu_aco.routes.orders import itinerary_width, transferring_riders
from gpu_aco.routes.state import CLASS_2, HAS_CAR, Routes

_LONGEST = 0.1  # the share of class 2 that is searched for before any of it is booked
_SERVED_NUMBER, _SERVED_SHARE = 160, 0.01  # of the served riders, who get colonies too, to have a way out
_LEFT_OUT = 0.15  # the share of class 2 that a relaxed view leaves out
_PLAIN_WAVES = 3  # these see the routes as they are. After them, every other wave has a relaxed view


def longest_trips_first(search: SearchState, transfer_search: TransferSearch) -> None:
    """Few vehicles go far. These riders get their journeys before short trips have used up those vehicles."""
    routes = search.routes
    rows = np.flatnonzero(search.may_transfer & ~routes.served)
    rows = rows[np.argsort(-routes.riders["direct_time"][rows], kind="stable")[: int(_LONGEST * len(rows))]]
    search.candidates.offer(*_sound_proposals(search, transfer_search, routes, rows), stamp=0)


def generate_candidates(
    search: SearchState, transfer_search: TransferSearch, routes: Routes, wave: int, seed: int
) -> Proposals:
    """Journeys for all unserved riders and some served ones. It changes neither routes nor candidates."""
    random, may_transfer, is_served = np.random.default_rng(seed), search.may_transfer, routes.served
    if not may_transfer.any():
        return Proposals.joined([], itinerary_width(routes))
    transfer_search.learn(routes)
    served = random.permutation(np.flatnonzero(may_transfer & is_served))
    served = served[: _SERVED_NUMBER + int(_SERVED_SHARE * len(served))]
    if wave > _PLAIN_WAVES and wave % 2 == 0:
        routes = _relaxed_view(search, routes, served, random)
    elif wave % 2 and (owners := is_served & (routes.riders["priority"] == HAS_CAR)).any():
        routes = _without(search, routes, owners)  # they must not keep a journey from a rider with no car
    return _sound_proposals(
        search, transfer_search, routes, np.append(np.flatnonzero(may_transfer & ~is_served), served)
    )


def offer_wave(search: SearchState, proposals: Proposals, routes: Routes, wave: int) -> None:
    """Add a wave's proposals to the candidates, and then the journeys that are booked."""
    search.candidates.offer(*proposals, stamp=2 * wave)
    search.candidates.remember(routes, transferring_riders(routes), stamp=2 * wave + 1)


def propose(search: SearchState, transfer_search: TransferSearch, view: Routes, rows: Ints) -> Proposals:
    """Journeys for these riders, each one's best first."""
    return transfer_search.propose(without_breaks(view, search.shared.roads.oracle()), rows)


def _sound_proposals(
    search: SearchState, transfer_search: TransferSearch, view: Routes, rows: Ints
) -> Proposals:
    """Those that fit the empty routes, each rider's best last, where a full pool keeps them."""
    if not len(rows):
        return Proposals.joined([], itinerary_width(view))
    riders, itineraries = propose(search, transfer_search, view, rows)
    costs = price_each(view_fleet(search.empty, search.shared.roads.oracle()), riders, itineraries)
    sound = np.flatnonzero((costs < np.inf) | (not view.metric))[::-1]
    return Proposals(riders[sound], itineraries[sound])


def _relaxed_view(
    search: SearchState, routes: Routes, searching: Ints, random: np.random.Generator
) -> Routes:
    """The routes with some riders taken out, so that the ants also find journeys that others now block."""
    riders = routes.riders
    gone = routes.served & (riders["priority"] >= CLASS_2) & (random.random(len(riders)) < _LEFT_OUT)
    gone[searching] = True
    return _without(search, routes, gone)


def _without(search: SearchState, routes: Routes, gone: Bools) -> Routes:
    view = routes.copy()
    unbook(open_fleet(view, search.shared.roads.oracle()), np.flatnonzero(gone & ~routes.riders["frozen"]))
    return view
