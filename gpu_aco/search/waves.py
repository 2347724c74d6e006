"""The default method: the wave loop.

In each wave the colony proposes journeys on a frozen view of the routes, while ruin and recreate improves a
copy of them with the candidates known so far.
"""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

import numpy as np

from gpu_aco.candidates.ants import Proposals
from gpu_aco.candidates.direct_lists import list_first, list_further
from gpu_aco.candidates.generation import generate_candidates, longest_trips_first, offer_wave
from gpu_aco.candidates.state import SearchState
from gpu_aco.candidates.transfers import TransferSearch
from gpu_aco.execution.background import background
from gpu_aco.execution.deadline import Deadline
from gpu_aco.execution.executor import Resources
from gpu_aco.routes.state import CLASS_1, EVERYONE, Routes
from gpu_aco.search.cooling import cooling_schedule
from gpu_aco.search.effort import class_1_effort, wave_effort
from gpu_aco.search.incumbent import Incumbent
from gpu_aco.search.newcomers import insert_unserved
from gpu_aco.search.rounds import improve

# The most of the time left for: the first insertion of class 1, improving it alone, listing direct rides
# before they are booked, and the colonies of the longest trips.
_FIRST_SHARE, _CLASS_1_SHARE, _LISTING_SHARE, _LONGEST_SHARE = 0.7, 0.2, 0.6, 0.4
_CLASS_1_GAIN = 0.0002  # a round that serves no more than this share more has stalled
_PATIENCE, _PATIENCE_RIDERS = 10, 120_000  # stalled rounds that end that stage; fewer with many riders
# While insertion alone places this number and share of the unserved in a wave, nothing is ruined.
_EASY_RIDERS, _EASY_SHARE = 16, 0.2
_LISTING_PERIOD = 4  # waves between two further looks for direct rides


def run_waves(
    search: SearchState,
    transfer_search: TransferSearch,
    waves: int | None,
    resources: Resources,
    incumbent: Incumbent,
) -> None:
    deadline = resources.deadline
    _serve_class_1(search, resources, incumbent)
    _serve_class_2(search, transfer_search, resources)
    if not (search.candidates.known.any() or search.may_transfer.any()):
        incumbent.offer(search.routes, wave=0)
        return

    wave, easy, best = 0, bool(search.may_transfer.any()), search.routes
    under_way: deque[Future[Proposals]] = deque()
    with background(resources) as start:
        for wave, cooled in enumerate(cooling_schedule(waves, deadline, incumbent), 1):
            routes, seed = search.routes, search.seed()
            if easy or wave != waves:
                under_way.append(start(generate_candidates, search, transfer_search, routes, wave, seed))
            incumbent.offer(best, wave - 1)
            best = routes
            if not easy:
                effort = wave_effort(search, incumbent.score, cooled)
                routes, best = improve(search, routes, effort, resources, search.seed())
            # The newest search goes on into the next wave, so that no thread waits between the two.
            while len(under_way) > (0 if easy or wave == waves else 1):
                offer_wave(search, under_way.popleft().result(), routes, wave)

            unserved = np.count_nonzero(~routes.served & search.candidates.known) if easy else 0
            placed = _insert(search, routes, EVERYONE, resources, looks_further=wave % _LISTING_PERIOD == 1)
            best = search.routes if best is routes else best
            easy = easy and placed > _EASY_RIDERS + _EASY_SHARE * int(unserved)
        for proposals in under_way:
            offer_wave(search, proposals.result(), search.routes, wave)
    incumbent.offer(best, wave)
    incumbent.offer(search.routes, wave)


def _serve_class_1(search: SearchState, resources: Resources, incumbent: Incumbent) -> None:
    """Insert class 1, and improve it alone until it stalls."""
    deadline, first = resources.deadline, search.routes.riders["priority"] <= CLASS_1
    with deadline.first_pass(), deadline.share(1.0 if first.all() else _FIRST_SHARE):
        _list_and_insert(search, CLASS_1, resources)
    if first.all():
        return
    incumbent.offer(search.routes, wave=0)
    patience, stalled = min(_PATIENCE, 1 + _PATIENCE_RIDERS // len(first)), 0
    served = search.routes.served
    with deadline.share(_CLASS_1_SHARE):
        while stalled < patience and not (deadline.passed() or served[first & search.candidates.known].all()):
            list_further(search, CLASS_1, resources)
            effort = class_1_effort(search, incumbent.score)
            routes = improve(search, search.routes, effort, resources, search.seed()).best
            _insert(search, routes, CLASS_1, resources)
            before, served = served.sum(), search.routes.served
            stalled = 0 if served.sum() > (1 + _CLASS_1_GAIN) * before else stalled + 1


def _serve_class_2(search: SearchState, transfer_search: TransferSearch, resources: Resources) -> None:
    """Insert class 2, mostly on direct rides. After Ctrl-C too, so that the plan has both classes."""
    deadline, has_time = resources.deadline, not resources.deadline.passed()

    def seek_transfers() -> None:
        if has_time:
            with deadline.share(_LONGEST_SHARE):
                longest_trips_first(search, transfer_search)

    with deadline.first_pass():
        _list_and_insert(search, EVERYONE, resources, seek_transfers)
    if deadline.interrupted:
        _list_and_insert(search, EVERYONE, resources._replace(deadline=Deadline(None)))


def _list_and_insert(
    search: SearchState, priority: int, resources: Resources, once_listed: Callable[[], None] = lambda: None
) -> None:
    """Where time is short, in turns, so that listing leaves some for booking."""
    deadline, is_listed = resources.deadline, False
    while not is_listed:
        with deadline.share(_LISTING_SHARE):
            list_first(search, priority, resources)
            is_listed = not deadline.passed()
        if is_listed:
            once_listed()
        _insert(search, search.routes, priority, resources)
        if deadline.passed():
            return


def _insert(
    search: SearchState, routes: Routes, priority: int, resources: Resources, looks_further: bool = False
) -> int:
    """Go on with these routes, book the unserved riders who fit, and return their number.

    The search's former routes stay as they are, since the ants or the incumbent may have them.
    """
    search.routes = routes = routes.copy() if routes is search.routes else routes
    if looks_further:
        list_further(search, priority, resources)
    return insert_unserved(search, routes, priority, resources, search.seed())
