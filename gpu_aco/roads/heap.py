"""A binary heap of vertices, the best drive first. The caller owns the array and keeps the size."""

import numpy as np

from gpu_aco.jit.decorators import inline, signed
from gpu_aco.model.arrays import Records
from gpu_aco.roads.legs import better

ITEM = np.dtype([("time", np.float64), ("length", np.float64), ("vertex", np.uint32)], align=True)


@inline
def push(heap: Records, size: int, time: float, length: float, vertex: int) -> int:
    """Add an item, and return the new size."""
    hole = size
    while hole > 0:
        parent = heap[(hole - 1) >> 1]
        if not better(time, length, parent.time, parent.length):
            break
        heap[hole] = parent
        hole = (hole - 1) >> 1
    item = heap[hole]
    item.time, item.length, item.vertex = time, length, vertex
    return size + 1


@inline
def pop(heap: Records, size: int) -> tuple[int, float, float, int]:
    """Remove the best item. Returns the new size, and the item's time, length and vertex."""
    size -= 1
    top, last = heap[0], heap[size]
    result = size, top.time, top.length, signed(top.vertex)
    hole, child = 0, 1
    while child < size:
        left, right = heap[child], heap[child + 1]
        child += better(right.time, right.length, left.time, left.length)
        if not better(heap[child].time, heap[child].length, last.time, last.length):
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = last
    return result
