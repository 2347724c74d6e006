"""Times the nests' drives on the roads, where the landmarks only bound them. This runs on the host.

A bound admits some nests that cannot make the detour. That matters most to a rider who has few.
"""

import numpy as np

from gpu_aco.colony.state import Nests
from gpu_aco.jit.decorators import kernel, reference
from gpu_aco.model.arrays import Ints, Records
from gpu_aco.roads.oracle import Oracle, travel
from gpu_aco.spatial.index import ROUNDING

_FEW_NESTS = 32


@kernel
def time_drives(
    segments: Records, oracle: Oracle, node_of: Ints, landmarks: int, requests: Records, nests: Nests
) -> None:
    """Correct the nests of each end of a trip that has few and is no landmark. Drop those that are late."""
    oracle = reference(oracle)
    for rider in range(len(requests)):
        request = requests[rider]
        for direction in range(2):
            home, other, kept = node_of[request.home[direction]], 1 - direction, 0
            if request.home[direction] < landmarks or nests.size[rider, direction] > _FEW_NESTS:
                continue
            for nest in range(nests.size[rider, direction]):
                number = nests.segment[rider, direction, nest]
                segment = segments[number]
                pace = segment.pace * (1 - ROUNDING)
                there = travel(oracle, node_of[segment.location[0]], home)[0] * pace
                back = (
                    0.0 if segment.open_end else travel(oracle, home, node_of[segment.location[1]])[0] * pace
                )
                inbound, onward = (back, there) if direction else (there, back)
                board = max(request.opens[direction], segment.earliest[direction] + inbound)
                time = board + request.service
                if board <= request.closes[direction] and time + onward + segment.earliest[other] <= 0:
                    place = rider, direction, kept
                    nests.segment[place], nests.time[place], nests.onward[place] = number, time, onward
                    nests.detour[place] = np.float32(max(there + back - segment.drive, 0.0))
                    kept += 1
            nests.size[rider, direction] = kept
