"""Deposit and evaporation.

An ant that completes a journey with f transfers and trip time t adds, to each edge of it,
R x lambda x ((n - f) / n) ** alpha1 x (1 + 1 / sqrt(t ** beta1)). Every edge loses the share rho, and the
share `local_decay` for each ant that took it. All of these multiply R, so they add to its logarithm.
"""

import numpy as np

from gpu_aco.colony.colony import Ants, Colony
from gpu_aco.colony.flat import pick, rows_of
from gpu_aco.colony.own_rules import evaluate
from gpu_aco.colony.params import ONE, SHIFT, TRIP_SHIFT
from gpu_aco.colony.sampling import OCTAVE, log2
from gpu_aco.colony.transition import amount_of
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.routes.state import NONE

_MOST_GAIN = 2.0**32  # times R: far beyond any ceiling, and a sum of such gains fits uint64


def update_pheromone(colony: Colony, ants: Ants, running: Bools) -> None:
    """End an iteration in the colonies of the `running` riders."""
    xp, rules, legs = colony.xp, colony.rules, ants.segments.shape[1]
    boarded, rode = (xp.flatnonzero(each != NONE) for each in (ants.segments, ants.hubs))
    segments, places = ants.segments.ravel(), xp.concatenate((boarded, rode))
    on_vehicles = colony.vehicle_slot(ants.end[boarded // legs], colony.vehicles_of(segments[boarded]))
    slots = xp.concatenate((on_vehicles, colony.hub_slot(ants.end[rode // legs], ants.hubs.ravel()[rode])))
    ant, transfers = places // legs, ants.transfers[places // legs]

    won, gain = xp.flatnonzero(transfers), xp.zeros(colony.pheromone.size, np.uint64)
    deposits = _deposits(colony, rows_of(ants, ant[won]), segments[places[won]], slots[won])
    xp.add.at(gain, slots[won], deposits.astype(np.uint64))
    change = xp.zeros(colony.pheromone.size, np.int32) + _growth(xp.full(1, rules.keep, np.int64))
    change[slots[won]] = _growth(gain[slots[won]].astype(np.int64) + rules.keep)
    # The last leg of a journey is the other end's trail, which this ant did not walk.
    walked = slots[xp.flatnonzero((transfers == 0) | (places % legs < transfers))]
    xp.add.at(change, walked, xp.full(len(walked), rules.local_decay, np.int32))
    updated = xp.clip(colony.pheromone + change.reshape(colony.pheromone.shape), rules.floor, rules.ceiling)
    colony.pheromone = xp.where(running[:, None], updated, colony.pheromone)


def _deposits(colony: Colony, ants: Ants, segments: Ints, slots: Ints) -> Ints:
    """What each of these ants adds to one of its edges, as a share of R in fixed point."""
    xp, rules, own = colony.xp, colony.rules, colony.own_rules.deposit
    if own is None:
        limit = colony.requests["max_transfers"][ants.rider].astype(np.int64)
        reward = pick(rules.by_transfers, limit, ants.transfers).astype(np.int64)
        reward = reward * rules.by_trip[ants.trip.view(np.int32) >> TRIP_SHIFT] >> SHIFT
        return reward * colony.graph.segments["deposit_factor"][segments] >> SHIFT
    amount = amount_of(xp, colony.pheromone_at(slots))
    trip = xp.where(ants.trip > 0, ants.trip, colony.at_least(ants.end, ants.trip)).astype(np.float64)
    added = evaluate(xp, "deposit", own, pheromone=amount, transfers=ants.transfers, time=trip)
    return xp.rint(ONE * (xp.minimum(added, _MOST_GAIN * amount) / amount))


def _growth(factor: Ints) -> Ints:
    """The logarithm of a factor in fixed point."""
    return (np.float32(OCTAVE) * (log2(factor.astype(np.float32)) - np.float32(SHIFT))).astype(np.int32)
