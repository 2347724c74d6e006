"""Times between many sources and many targets, from their hub labels.

A few labels of one side are spread over a hub x lane table. Each label of the other side is then scanned
once for all the lanes together, in vector instructions.
"""

import math

import numpy as np

from cpu_fallback.jit import kernel
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.roads.links import IN, OUT
from gpu_aco.roads.oracle import END, Oracle

_LANES = 256


def fill_matrix(oracle: Oracle, vertices: int, sources: Ints, targets: Ints, times: Floats) -> None:
    """Write the time from each source (row) to each target (column)."""
    few, many, view = 2 * sources + OUT, 2 * targets + IN, times
    if len(sources) > len(targets):
        few, many, view = many, few, times.T
    row, best = np.zeros(vertices, np.uint32), np.empty(min(_LANES, len(few)), np.float32)
    block = np.empty((len(many), len(best)), np.float32)
    table = np.empty((vertices + 1, len(best)), np.float32)  # only the rows that are used take up memory
    for first in range(0, len(few), _LANES):
        lanes = few[first : first + _LANES]
        _fill_block(oracle.hubs, oracle.legs, lanes, many, row, table, best, block)
        view[first : first + _LANES] = block[:, : len(lanes)].T


@kernel
def _fill_block(
    hubs: Ints, legs: Records, few: Ints, many: Ints, row: Ints, table: Floats, best: Floats, block: Floats
) -> None:
    """Fill block[many, few]. `row` is each hub's row of the table, 0 for none, and is left all 0."""
    rows, lanes = 0, len(best)
    for lane in range(len(few)):
        entry = hubs[few[lane]]
        while hubs[entry] != END:
            if not row[hubs[entry]]:
                rows += 1
                row[hubs[entry]] = rows
                for other in range(lanes):
                    table[rows, other] = math.inf
            table[row[hubs[entry]], lane] = legs[entry].time
            entry += 1

    for i in range(len(many)):
        for lane in range(lanes):
            best[lane] = math.inf
        entry = hubs[many[i]]
        while hubs[entry] != END:
            at, time = row[hubs[entry]], np.float32(legs[entry].time)
            if at:
                for lane in range(lanes):
                    total = time + table[at, lane]
                    best[lane] = total if total < best[lane] else best[lane]
            entry += 1
        for lane in range(len(few)):
            block[i, lane] = 0.0 if few[lane] >> 1 == many[i] >> 1 else best[lane]

    for lane in range(len(few)):
        entry = hubs[few[lane]]
        while hubs[entry] != END:
            row[hubs[entry]] = 0
            entry += 1
