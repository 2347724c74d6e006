"""A made-up city: a bent street grid with arterials, expressways and one-way streets."""

import math

import numpy as np

from gpu_aco.io.tables.units import KMH
from gpu_aco.model.arrays import Bools, Ints
from gpu_aco.model.network import Edges, Network

_WIDTH = 30_000  # metres, unless that makes blocks shorter or longer than _BLOCK allows
_BLOCK = (100, 1_000)  # metres
_ARTERIAL_EVERY, _EXPRESSWAY_EVERY = 6, 24  # streets
_LOCAL_KMH, _ARTERIAL_KMH, _EXPRESSWAY_KMH = 30, 50, 90
_ONE_WAY_SHARE = 0.3  # of the local streets


def build_city(nodes: int, rng: np.random.Generator) -> Network:
    """A city in whole metres and seconds, in which every node can be reached from every other."""
    width = math.ceil(math.sqrt(nodes))
    node = np.arange(nodes, dtype=np.int32)
    row, column = np.divmod(node, width)
    block = np.clip(_WIDTH / width, *_BLOCK)
    xy = np.round(block * (np.column_stack((column, row)) + rng.uniform(0, 0.4, (nodes, 2))))

    east, north = node[(column < width - 1) & (node < nodes - 1)], node[: nodes - width]
    tail, head = np.concatenate((east, north)), np.concatenate((east + 1, north + width))
    along = (_streets(row[east], nodes // width - 1, rng), _streets(column[north], width - 1, rng))
    kmh, forward, backward = (np.append(*parts) for parts in zip(*along, strict=True))
    length = np.round(np.hypot(*(xy[tail] - xy[head]).T))
    time = np.ceil(length / (kmh.astype(float) / KMH * rng.uniform(0.85, 1.15, len(kmh))))

    kept = np.flatnonzero(np.append(forward, backward))
    tail, head = np.append(tail, head)[kept], np.append(head, tail)[kept]
    edges = Edges(tail, head, np.tile(length, 2)[kept], np.tile(time, 2)[kept])
    everywhere = np.ones(nodes, bool)
    return Network([str(i) for i in range(nodes)], everywhere, everywhere.copy(), xy, False, edges)


def _streets(street: Ints, last: int, rng: np.random.Generator) -> tuple[Ints, Bools, Bools]:
    """For the blocks of some parallel streets: the km/h, and whether each direction is open.

    The streets round the city's edge, 0 and those from `last` on, are two-way, so that nobody is trapped.
    """
    offset = street - _ARTERIAL_EVERY // 2
    kmh = np.select(
        (offset % _EXPRESSWAY_EVERY == _EXPRESSWAY_EVERY // 2, offset % _ARTERIAL_EVERY == 0),
        (_EXPRESSWAY_KMH, _ARTERIAL_KMH),
        _LOCAL_KMH,
    )
    chosen = rng.random(last + 2) < _ONE_WAY_SHARE
    one_way = chosen[street] & (kmh == _LOCAL_KMH) & (street > 0) & (street < last)
    return kmh, ~one_way | (street % 2 == 0), ~one_way | (street % 2 == 1)
