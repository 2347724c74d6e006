"""The compiled form of gpu_aco.colony.nests."""

import numpy as np

from cpu_fallback.sampling import ZERO, draw
from gpu_aco.colony.graph import BLOCK, TransferGraph
from gpu_aco.colony.points import BITS
from gpu_aco.colony.state import MOST_BLOCKS, SCAN_STREAM, Nests
from gpu_aco.jit.bits import lowest_bit
from gpu_aco.jit.decorators import inline, kernel, signed, unsigned
from gpu_aco.jit.prefetch import prefetch
from gpu_aco.model.arrays import Floats, Ints, Record, Records


@inline
def suits(segment: Record, request: Record) -> bool:
    return (
        (segment.free >= request.demand)
        & (request.needs & ~segment.offers == 0)
        & (segment.vehicle != request.own_vehicle)
    )


@inline
def _least_drive(graph: TransferGraph, request: Record, direction: int, side: int, stop: int) -> np.float32:
    from_stop, from_home = graph.times[side, stop], graph.times[side, request.home[direction]]
    least = np.int32(0)  # as bits, which order like floats above zero and let the loop use vectors
    for landmark in range(
        unsigned(request.first_landmark[direction]), unsigned(request.end_landmark[direction])
    ):
        apart = np.float32(min(from_stop[landmark], graph.far) - min(from_home[landmark], graph.far))
        least = max(least, apart.view(np.int32))
    return np.int32(least).view(np.float32)


@inline
def _near(graph: TransferGraph, request: Record, direction: int, first: int, rows: int, home: Floats) -> int:
    """A bit for each row of a block, set if the vehicle could come by home from its stops' landmarks."""
    index, other = graph.segment_index, 1 - direction
    before, after = index.landmark[direction, first:], index.landmark[other, first:]
    leaves, arrives, pace = (
        index.earliest[direction, first:],
        index.earliest[other, first:],
        index.pace[first:],
    )
    inbound, outbound = home[direction], home[other]
    opens, closes, service = request.opens[direction], request.closes[direction], request.service
    mask = unsigned(0)
    for row in range(unsigned(rows)):
        board = max(opens, leaves[row] + inbound[unsigned(before[row])] * pace[row])
        spare = (board + service) + (arrives[row] + outbound[unsigned(after[row])] * pace[row])
        mask = unsigned(mask | BITS[row] & -np.int32((board <= closes) & (spare <= ZERO)))
    return signed(mask)


@inline
def _by_landmark(graph: TransferGraph, segment: Record, row: int, side: int, home: Floats) -> np.float32:
    index = graph.segment_index
    return (index.earliest[side, row] - segment.earliest[side]) + home[
        side, index.landmark[side, row]
    ] * segment.pace


@inline
def _try_nest(
    graph: TransferGraph, request: Record, nests: Nests, rider: int, direction: int, row: int, home: Floats
) -> None:
    index, other = graph.segment_index, 1 - direction
    number = index.segment[row]
    segment = graph.segments[number]
    if not suits(segment, request):
        return
    inbound = _least_drive(graph, request, direction, direction, segment.location[direction]) * segment.pace
    onward = _least_drive(graph, request, direction, other, segment.location[other]) * segment.pace
    inbound = max(inbound, _by_landmark(graph, segment, row, direction, home))
    onward = max(onward, _by_landmark(graph, segment, row, other, home))
    board = max(request.opens[direction], segment.earliest[direction] + inbound)
    time = board + request.service
    if (
        board <= request.closes[direction]
        and time + graph.bound_share * onward + segment.earliest[other] <= ZERO
    ):
        place = rider, direction, nests.size[rider, direction]
        nests.segment[place], nests.time[place], nests.onward[place] = number, time, onward
        nests.detour[place] = max(inbound + onward - segment.drive, ZERO)
        nests.size[rider, direction] += 1


@inline
def _try_nests(
    graph: TransferGraph, request: Record, nests: Nests, rider: int, direction: int, rows: Ints, home: Floats
) -> None:
    """Each pass fetches from memory what the next one reads."""
    for row in rows:
        prefetch(graph.segments, graph.segment_index.segment[row])
    for row in rows:
        segment = graph.segments[graph.segment_index.segment[row]]
        for side in range(2):
            prefetch(graph.times[side, segment.location[side]], request.first_landmark[direction])
    for row in rows:
        if nests.size[rider, direction] < nests.segment.shape[2]:
            _try_nest(graph, request, nests, rider, direction, row, home)


@kernel
def find_nests(
    graph: TransferGraph, requests: Records, nests: Nests, home: Floats, rows: Ints, block_rows: int
) -> None:
    """`home` is (2, landmarks) scratch, and `rows` (width + BLOCK,).

    `block_rows` is BLOCK: a constant would not be vectorised.
    """
    earliest, width = graph.segment_index.block_earliest, nests.segment.shape[2]
    blocks = earliest.shape[1]
    for rider in range(len(requests)):
        request = requests[rider]
        for direction in range(2):
            for side in range(2):
                times, clipped = graph.times[1 - side, request.home[direction]], home[side]
                share = np.float32(1) if side == direction else graph.bound_share
                for landmark in range(len(times)):
                    clipped[landmark] = share * min(times[landmark], graph.far)
            opens, closes = request.opens[direction], request.closes[direction]
            block, count = draw(draw(request.key, SCAN_STREAM), direction) * blocks >> 32, 0
            for left in range(min(blocks, MOST_BLOCKS) - 1, -1, -1):
                if (earliest[direction, block] <= closes) & (opens + earliest[1 - direction, block] <= ZERO):
                    near = _near(graph, request, direction, block * BLOCK, block_rows, home)
                    while near:
                        rows[unsigned(count)] = block * BLOCK + lowest_bit(near)
                        count, near = count + 1, near & (near - 1)
                if not left or nests.size[rider, direction] + count >= width:
                    _try_nests(graph, request, nests, rider, direction, rows[:count], home)
                    count = 0
                    if nests.size[rider, direction] == width:
                        break
                block = block + 1 if block + 1 < blocks else 0
