"""Times between many sources and many targets, from their 2-hop labels.

A few labels of one side are spread over a pivot x lane table. Each label of the other side is then scanned
once for all the lanes together, in vector instructions.
"""

import math
from itertools import product

import numpy as np

from gpu_aco.jit.decorators import kernel
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.model.threads import in_order, slices
from gpu_aco.roads.labels import Entries
from gpu_aco.roads.links import IN, OUT
from gpu_aco.roads.oracle import END

_LANES, _SCANNED = 256, 2_048  # labels of the two sides, in a block


def fill_matrix(
    labels: Entries, vertices: int, sources: Ints, targets: Ints, times: Floats, threads: int
) -> None:
    """Write the time from each source (row) to each target (column)."""
    few, many, view = 2 * sources + OUT, 2 * targets + IN, times
    if len(sources) > len(targets):
        few, many, view = many, few, times.T

    def fill(parts: tuple[slice, slice]) -> None:
        lanes, scanned = few[parts[0]], many[parts[1]]
        row, best = np.zeros(vertices, np.uint32), np.empty(len(lanes), np.float32)
        block = np.empty((len(scanned), len(lanes)), np.float32)
        table = np.empty((vertices + 1, len(lanes)), np.float32)  # only the rows that are used take up memory
        _fill_block(labels.pivots, labels.legs, lanes, scanned, row, table, best, block)
        view[parts] = block.T

    list(in_order(fill, list(product(slices(len(few), _LANES), slices(len(many), _SCANNED))), threads))


@kernel
def _fill_block(
    pivots: Ints, legs: Records, few: Ints, many: Ints, row: Ints, table: Floats, best: Floats, block: Floats
) -> None:
    """Fill block[many, few]. `row` is each pivot's row of the table, and comes as all 0."""
    rows, lanes = 0, len(best)
    for lane in range(len(few)):
        entry = pivots[few[lane]]
        while pivots[entry] != END:
            if not row[pivots[entry]]:
                rows += 1
                row[pivots[entry]] = rows
                for other in range(lanes):
                    table[rows, other] = math.inf
            table[row[pivots[entry]], lane] = legs[entry].time
            entry += 1

    for i in range(len(many)):
        for lane in range(lanes):
            best[lane] = math.inf
        entry = pivots[many[i]]
        while pivots[entry] != END:
            at, time = row[pivots[entry]], np.float32(legs[entry].time)
            if at:
                for lane in range(lanes):
                    total = time + table[at, lane]
                    best[lane] = total if total < best[lane] else best[lane]
            entry += 1
        for lane in range(len(few)):
            block[i, lane] = 0.0 if few[lane] >> 1 == many[i] >> 1 else best[lane]
