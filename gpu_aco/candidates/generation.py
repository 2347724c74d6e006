"""Candidate generation: whom a wave searches transfers for, on which view of the routes, and what is kept."""

import numpy as np

from gpu_aco.candidates.ants import Proposals
from gpu_aco.candidates.state import SearchState
from gpu_aco.candidates.transfers import TransferSearch
from gpu_aco.model.arrays import Bools, Floats, Ints
from gpu_aco.model.threads import slices
from gpu_aco.routes.booking import price_each
from gpu_aco.routes.break_edits import without_breaks
from gpu_aco.routes.fleet import view_fleet
from gpu_aco.routes.orders import itinerary_width, transferring_riders
from gpu_aco.routes.state import CLASS_2, HAS_CAR, NONE, Routes
from gpu_aco.routes.views import booked_vehicles, without_riders

_LONGEST = 0.1  # the share of class 2 that is searched for before any of it is booked
_SERVED_NUMBER, _SERVED_SHARE = 160, 0.05  # of the served riders, who get colonies too, to have a way out
_LEFT_OUT = 0.05, 0.3  # the share of class 2 that a relaxed view leaves out is drawn from this range
_PLAIN_WAVES = 3  # these see the routes as they are. Every later wave has a relaxed view
_PRICED_AT_ONCE, _MOST_TASKS = 256, 64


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
    random, may_transfer = np.random.default_rng(seed), search.may_transfer
    if not may_transfer.any():
        return Proposals.joined([], itinerary_width(routes))
    booked = booked_vehicles(routes, transfer_search.spread)
    transfer_search.learn(booked)
    is_served = booked[:, 0] != NONE
    served = np.flatnonzero(may_transfer & is_served)
    count = min(_SERVED_NUMBER + int(_SERVED_SHARE * len(served)), len(served))
    served = random.choice(served, count, replace=False)

    gone = np.flatnonzero(is_served & _left_out(routes, wave, served, random))
    if len(gone := gone[~routes.riders["frozen"][gone]]):
        routes = without_riders(routes, search.shared.roads.oracle(), gone, booked, transfer_search.spread)
    rows = np.append(np.flatnonzero(may_transfer & ~is_served), served)
    return _sound_proposals(search, transfer_search, routes, rows)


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
    if not view.metric:
        return Proposals(riders[::-1].copy(), itineraries[::-1].copy())

    def price(part: slice) -> Floats:
        fleet = view_fleet(search.empty, search.shared.roads.oracle())
        return price_each(fleet, riders[part], itineraries[part])

    parts = slices(len(riders), max(_PRICED_AT_ONCE, len(riders) // _MOST_TASKS))
    sound = np.flatnonzero(np.concatenate(list(transfer_search.spread(price, parts))) < np.inf)[::-1]
    return Proposals(riders[sound], itineraries[sound])


def _left_out(routes: Routes, wave: int, searching: Ints, random: np.random.Generator) -> Bools:
    """The riders whom a view leaves out, so that the ants also find journeys that those now block."""
    priority = routes.riders["priority"]
    if wave % 2 and (has_car := np.equal(priority, HAS_CAR)).any():
        return has_car  # they must not keep a journey from a rider with no car
    if wave <= _PLAIN_WAVES:
        return np.zeros(len(priority), np.bool_)
    gone = random.random(len(priority)) < random.uniform(*_LEFT_OUT)
    gone[gone] = priority[gone] >= CLASS_2
    gone[searching] = True
    return gone
