"""The compiled form of the colony's meeting and harvest."""

from typing import Any

import numpy as np

from gpu_aco.jit.decorators import inline

_NOBODY = 2**31 - 1


@inline
def _disjoint(seats: Any, seat: int, other: int) -> bool:
    mine = seat
    while mine >= 0:
        theirs = other
        while theirs >= 0:
            shared = mine == seat and theirs == other
            if seats.location[mine] == seats.location[theirs] or (
                seats.vehicle[mine] == seats.vehicle[theirs] and not shared
            ):
                return False
            theirs = seats.parent[theirs]
        mine = seats.parent[mine]
    return True


@inline
def call(colony: Any) -> None:
    ants, graph, calls, each = colony.ants, colony.graph, colony.calls, colony.tables.calls
    for ant in range(len(ants.swarm)):
        if ants.point[ant] >= 0:
            swarm, row = ants.swarm[ant], graph.boardings.opposite[ants.point[ant]]
            slot = graph.points.hub[ants.point[ant]] * each + (graph.boardings.vehicle[row] & (each - 1))
            slot &= calls.shape[1] - 1
            calls[swarm, slot] = max(calls[swarm, slot], row)


@inline
def meet(colony: Any, changes: int, first_seat: int, two_way: bool) -> None:
    graph, ants, seats, meeting_table = colony.graph, colony.ants, colony.seats, colony.meeting_table
    mask = meeting_table.shape[2] - 1
    if two_way:
        for swarm in range(meeting_table.shape[1]):
            for spot in range(meeting_table.shape[2]):
                meeting_table[changes, swarm, spot] = _NOBODY
        for ant in range(len(ants.swarm) - 1, -1, -1):
            if ants.walking[ant]:
                meeting_table[changes, ants.swarm[ant], seats.vehicle[first_seat + ant] & mask] = (
                    first_seat + ant
                )
    for ant in range(len(ants.swarm)):
        if not ants.walking[ant]:
            continue
        seat, swarm = first_seat + ant, ants.swarm[ant]
        segment, limit = seats.segment[seat], colony.swarms.max_transfers[swarm]
        ants.walking[ant] = colony.tables.directions_sharing * changes < limit
        for their_changes in range(min(changes, limit - changes) + 1 if two_way else 1):
            other = meeting_table[their_changes, swarm ^ 1, seats.vehicle[seat] & mask]
            if other == _NOBODY:
                continue
            their_segment = len(graph.segments.vehicle) - 1 - seats.segment[other]
            if (
                not segment
                <= their_segment
                <= graph.segments.reach[colony.swarms.demand_class[swarm], segment]
            ):
                continue
            apart = seats.time[seat] + seats.time[other]
            if segment == their_segment:
                direct = graph.times[1 - (swarm & 1), seats.location[other], seats.location[seat]]
                ride = min(direct * graph.segments.pace[segment], graph.far)
            else:
                ride = (seats.lag[seat] + seats.lag[other]) - apart
            if apart + ride <= 0 and _disjoint(seats, seat, other):
                ants.partner[ant], ants.transfers[ant], ants.walking[ant] = (
                    other,
                    changes + their_changes,
                    False,
                )
                ants.trip[ant] = max(seats.spent[seat] + seats.spent[other] + ride, np.float32(0))
                break


@inline
def _trail(seats: Any, seat: int) -> tuple[int, int]:
    """The sum of a trail's vehicles, and its number of changes."""
    vehicles, changes = 0, -1
    while seat >= 0:
        vehicles += seats.vehicle[seat]
        changes += 1
        seat = seats.parent[seat]
    return vehicles, changes


@inline
def _write(seats: Any, seat: int, itinerary: Any, column: int, sign: int) -> None:
    while seats.parent[seat] >= 0:
        itinerary[column], itinerary[column + sign] = seats.vehicle[seat], seats.location[seat]
        column += 2 * sign
        seat = seats.parent[seat]
    itinerary[column] = seats.vehicle[seat]


@inline
def gather(colony: Any, best_paths: Any) -> None:
    ants, seats = colony.ants, colony.seats
    for ant in range(len(ants.swarm)):
        if ants.partner[ant] < 0:
            continue
        from_origin, from_destination = ants.seat[ant], ants.partner[ant]
        if ants.swarm[ant] & 1:
            from_origin, from_destination = from_destination, from_origin
        vehicles, changes = _trail(seats, from_origin)
        vehicles += _trail(seats, from_destination)[0] - seats.vehicle[from_origin]
        rider, place = ants.swarm[ant] // 2, vehicles % best_paths.rank.shape[1]
        rank = np.int64(ants.transfers[ant]) << 32 | np.float32(ants.trip[ant]).view(np.int32)
        if rank < best_paths.rank[rider, place]:
            best_paths.rank[rider, place] = rank
            itinerary = best_paths.itineraries[rider, place]
            for column in range(len(itinerary)):
                itinerary[column] = -1
            _write(seats, from_origin, itinerary, 2 * changes, -1)
            _write(seats, from_destination, itinerary, 2 * changes, 1)
