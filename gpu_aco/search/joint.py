"""The default method. In each wave the colony proposes journeys, and ruin and recreate books them."""

import itertools
import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from gpu_aco.colony.params import Params
from gpu_aco.fleet.edit import unbook
from gpu_aco.fleet.options import booked_itineraries, changing_riders
from gpu_aco.fleet.score import Score, score
from gpu_aco.fleet.state import CLASS_1, CLASS_2, NONE, Routes, open_fleet
from gpu_aco.fleet.trim import price_each
from gpu_aco.index.weave import weave
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.plan import Milestone
from gpu_aco.search.crew import Crew
from gpu_aco.search.deadline import Deadline
from gpu_aco.search.listing import FIRST_EFFORT, list_options, unlisted
from gpu_aco.search.memory import Memory
from gpu_aco.search.rounds import Effort, improve
from gpu_aco.search.scouting import scout
from gpu_aco.search.state import Search

import os, time, collections
E = lambda k, d: float(os.environ.get(k, d))
T = collections.Counter()
class tm:
    def __init__(s, k): s.k = k
    def __enter__(s): s.t = time.perf_counter()
    def __exit__(s, *a): T[s.k] += time.perf_counter() - s.t

def run_joint(search, params, waves, crew, pool, deadline, on_progress, exact=False):
    cls = search.problem.riders.rider_class
    with tm("list"):
        list_options(search, unlisted(search), FIRST_EFFORT, pool, deadline)
    tier = search.routes.riders["tier"]
    first, everyone = tier <= CLASS_1, tier <= CLASS_2
    def rnd(routes, active, steps, heat, whole=False):
        with tm("improve"):
            return improve(search, routes, active, Effort(steps, heat, search.seed(), deadline), crew, whole)
    best = [None, None]
    def note(routes, wave):
        with tm("score"):
            s = score(routes, cls)
        if best[0] is None or s.beats(best[0]):
            best[:] = s, routes
        on_progress(Milestone(wave, *best[0]))
        return s
    search.routes = rnd(search.routes, first, 0, 0, True)
    s = note(rnd(search.routes, everyone, 0, 0, True), 0)
    scale = s.cost / max(1, s.served_1 + s.served_2)
    stall, last, t0, left = 0, 0, deadline.used, deadline.left
    while stall < E("STALL", 4) and deadline.used - t0 < E("SHARE", .25) * left:
        search.routes = rnd(search.routes, first, E("STEPS1", 8), E("HEAT1", .1) * scale)
        n = note(search.routes, 0).served_1 and int(search.routes.served.sum())
        stall, last = (stall + 1 if n <= last else 0), n
    search.routes = rnd(search.routes, everyone, 0, 0, True)
    note(search.routes, 0)
    memory = Memory(len(cls), int(search.may_change.sum()))
    t0, left = deadline.used, deadline.left
    for wave in itertools.count(1):
        if deadline.passed() or (waves and wave > waves):
            break
        routes, random = search.routes, search.random
        served = routes.served
        with tm("relist"):
            rows = np.flatnonzero(~served & ~search.complete & search.listed & (search.hopeless == 0))
            if len(rows) and wave < 4:
                list_options(search, rows, FIRST_EFFORT << (2 * wave), pool, deadline)
        may = search.may_change
        if may.any():
            hungry = np.flatnonzero(may & ~served)
            fed = random.permutation(np.flatnonzero(may & served))
            fed = fed[:max(16, int(E("FED", .15) * len(fed)))]
            rows = np.concatenate([hungry, fed])
            with tm("weave"):
                view = routes
                if random.random() < E("THINP", .5) and wave > 1:
                    view = routes.copy()
                    gone = np.flatnonzero(served & (tier >= E("THINT", 2)) & (random.random(len(tier)) < E("THIN", .3)))
                    unbook(open_fleet(view, search.ground.roads.oracle()), gone)
                woven = weave(view, search.anchors, search.frame.horizon, int(E("POINTS", 24)), True, search.seed())
            with tm("scout"):
                found = scout(search, woven, rows, params, memory, crew, deadline)
            with tm("offer"):
                costs = np.empty(len(found.riders))
                price_each(open_fleet(search.empty, search.ground.roads.oracle()), *found, costs)
                ok = np.isfinite(costs)
                T["props"] += len(ok); T["ok"] += int(ok.sum()); T["P"] = len(woven.web.points.gap)
                search.options.offer(found.riders[ok][::-1], found.itineraries[ok][::-1], 2 * wave)
                search.options.remember(routes, changing_riders(routes), 2 * wave + 1)
        frac = (deadline.used - t0) / left
        search.routes = rnd(routes, everyone, E("STEPS", 3), E("HEAT", .1) * scale * E("COOL", .05) ** frac)
        note(search.routes, wave)
        if may.any():
          with tm("reward"):
            ch = changing_riders(search.routes)
            its = booked_itineraries(search.routes, ch)
            hubs = its[:, 1::2]
            hubs[hubs != NONE] = search.anchors.site_of[hubs[hubs != NONE]]
            memory.reward(ch, its)
    search.routes = best[1]
