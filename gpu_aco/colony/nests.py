"""The paper's first step: the start and end sets. Those of one direction are the other's food."""

import numpy as np

from gpu_aco.backend.base import Array, Namespace
from gpu_aco.colony.chance import locate, roulette
from gpu_aco.colony.meeting import post
from gpu_aco.colony.moves import car_smell, remaining, sight
from gpu_aco.colony.state import Colony
from gpu_aco.colony.web import Gates


def screen(xp: Namespace, colony: Colony, gates: Gates, radius: float) -> None:
    """Make a nest of the nearest gap of each route that has time and room, and comes within the radius."""
    gaps, swarms, seats, law = colony.web.gaps, colony.swarms, colony.seats, colony.law
    count, width = colony.nest_sight.shape
    swarm = xp.arange(count, dtype=np.int32)[:, None]
    board = xp.maximum(swarms.opens[swarm], gaps.ready[gates.gap] + gates.inbound)
    time = board + swarms.service[swarm]
    fits = (gates.gap >= 0) & (board <= swarms.closes[swarm]) & (time + gates.outbound <= gaps.due[gates.gap])
    fits &= (gaps.free[gates.gap] >= swarms.demand[swarm]) & (gates.distance <= np.float32(radius))

    nearest = (
        swarm,
        xp.argsort(xp.where(fits, gates.distance, np.float32(np.inf)), axis=1, kind="stable")[:, :width],
    )
    gap, fits, time = gates.gap[nearest], fits[nearest], time[nearest]
    car, spent = gaps.car[gap], law.thrift * gates.detour[nearest]
    seat = xp.arange(count * width, dtype=np.int32).reshape(count, width)
    nests = slice(0, count * width)
    seats.car[nests], seats.time[nests], seats.spent[nests] = car.ravel(), time.ravel(), spent.ravel()
    seats.lag[nests] = (time + (gates.outbound[nearest] - gaps.clock[gap])).ravel()
    seats.site[nests] = swarms.home[seat.ravel() // width]
    seats.gap[nests] = xp.where(fits, gap, -1).ravel()

    post(xp, colony, 0, seat.ravel(), seat.ravel() // width)
    first = xp.minimum(colony.spots[0][swarm, car % colony.spots.shape[2]], count * width - 1)
    fits &= (first == seat) | (seats.car[first] != car)
    effort = spent + law.foresight * remaining(xp, colony, swarm, gaps.heading[gap])
    colony.nest_sight[...] = xp.where(fits, sight(xp, colony, swarm, effort), 0)


def leave_nests(xp: Namespace, colony: Colony, bits: Array) -> None:
    """Seat every ant in a nest: the one that its `turn` counts to, or else by the transition rule."""
    ants, turn = colony.ants, colony.ants.turn
    count, width = colony.nest_sight.shape
    swarm = xp.arange(count, dtype=np.int32)[:, None]
    weights = colony.nest_sight * car_smell(
        colony, swarm, colony.seats.car[: count * width].reshape(count, width)
    )
    in_turn = locate(xp, xp.cumsum(weights > 0, axis=1)[ants.swarm], turn)
    nest = xp.where(turn < 0, roulette(xp, weights[ants.swarm], bits), in_turn)
    ants.walking[...] = nest >= 0
    ants.seat[...] = xp.where(ants.walking, ants.swarm * width + nest, -1)
    ants.partner[...] = -1
    ants.moves[...] += ants.walking
