"""The paper's first step: the start and end sets. Those of one direction are the other's food."""

import numpy as np

from gpu_aco.colony.backend import Array, Namespace
from gpu_aco.colony.graph import AccessArcs
from gpu_aco.colony.meeting import post
from gpu_aco.colony.moves import heuristic_weight, remaining, vehicle_weight
from gpu_aco.colony.sampling import locate, roulette
from gpu_aco.colony.state import Colony


def screen(xp: Namespace, colony: Colony, arcs: AccessArcs, radius: float) -> None:
    """Make a nest of the nearest segment of each route with time and room that comes within the radius."""
    segments, swarms, seats, tables = colony.graph.segments, colony.swarms, colony.seats, colony.tables
    count, width = colony.nest_weight.shape
    swarm = xp.arange(count, dtype=np.int32)[:, None]
    board = xp.maximum(swarms.opens[swarm], segments.ready[arcs.segment] + arcs.inbound)
    time = board + swarms.service[swarm]
    fits = (
        (arcs.segment >= 0)
        & (board <= swarms.closes[swarm])
        & (time + arcs.outbound <= segments.due[arcs.segment])
    )
    fits &= (segments.free[arcs.segment] >= swarms.demand[swarm]) & (arcs.distance <= np.float32(radius))

    nearest = (
        swarm,
        xp.argsort(xp.where(fits, arcs.distance, np.float32(np.inf)), axis=1, kind="stable")[:, :width],
    )
    segment, fits, time = arcs.segment[nearest], fits[nearest], time[nearest]
    vehicle, spent = segments.vehicle[segment], tables.detour_weight * arcs.detour[nearest]
    seat = xp.arange(count * width, dtype=np.int32).reshape(count, width)
    nests = slice(0, count * width)
    seats.vehicle[nests], seats.time[nests], seats.spent[nests] = vehicle.ravel(), time.ravel(), spent.ravel()
    seats.lag[nests] = (time + (arcs.outbound[nearest] - segments.clock[segment])).ravel()
    seats.location[nests] = swarms.home[seat.ravel() // width]
    seats.segment[nests] = xp.where(fits, segment, -1).ravel()

    post(xp, colony, 0, seat.ravel(), seat.ravel() // width)
    first = xp.minimum(
        colony.meeting_table[0][swarm, vehicle % colony.meeting_table.shape[2]], count * width - 1
    )
    fits &= (first == seat) | (seats.vehicle[first] != vehicle)
    effort = spent + tables.remaining_weight * remaining(xp, colony, swarm, segments.heading[segment])
    colony.nest_weight[...] = xp.where(fits, heuristic_weight(xp, colony, swarm, effort), 0)


def leave_nests(xp: Namespace, colony: Colony, bits: Array) -> None:
    """Seat every ant in a nest: the one that its `turn` counts to, or else by the transition rule."""
    ants, turn = colony.ants, colony.ants.turn
    count, width = colony.nest_weight.shape
    swarm = xp.arange(count, dtype=np.int32)[:, None]
    weights = colony.nest_weight * vehicle_weight(
        colony, swarm, colony.seats.vehicle[: count * width].reshape(count, width)
    )
    in_turn = locate(xp, xp.cumsum(weights > 0, axis=1)[ants.swarm], turn)
    nest = xp.where(turn < 0, roulette(xp, weights[ants.swarm], bits), in_turn)
    ants.walking[...] = nest >= 0
    ants.seat[...] = xp.where(ants.walking, ants.swarm * width + nest, -1)
    ants.partner[...] = -1
    ants.moves[...] += ants.walking
