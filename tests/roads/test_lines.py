import math

import numpy as np
import pytest

from gpu_aco.model.network import EARTH_RADIUS, Network
from gpu_aco.roads.roads import build_roads


def places(xy, geographic=False):
    everywhere = np.ones(len(xy), bool)
    return Network([str(i) for i in range(len(xy))], everywhere, everywhere, np.array(xy, float), geographic)


def test_plane_distances_are_euclidean_times_the_road_factor():
    roads = build_roads(places([(1, 1), (4, 5)]), road_factor=2)
    assert np.array_equal(roads.pairs([0, 1, 1], [1, 0, 1]), [[10, 10, 0]] * 2)
    assert roads.matrix([0], [0, 1]).tolist() == [[0, 10]]
    assert roads.symmetric


@pytest.mark.parametrize(
    ("a", "b", "degrees"),
    [((0, 0), (90, 0), 90), ((179.5, 0), (-179.5, 0), 1), ((10, 89), (-170, 89), 2), ((0, 0), (180, 0), 180),
     ((145, -37), (145, -37.00001), 0.00001)],
)  # fmt: skip
def test_lon_and_lat_give_great_circle_metres(a, b, degrees):
    _, length = build_roads(places([a, b], geographic=True)).pairs([0], [1])
    assert length[0] == pytest.approx(EARTH_RADIUS * math.radians(degrees), abs=1e-7)


def test_a_path_is_its_ends_and_a_node_with_no_place_has_none():
    starts, nodes = build_roads(places([(0, 0), (1, 0), (np.nan, np.nan)])).paths([0, 0, 1], [1, 2, 1])
    assert (starts.tolist(), nodes.tolist()) == ([0, 2, 2, 3], [0, 1, 1])


def test_extended_roads_know_the_new_nodes_and_keep_the_road_factor():
    roads = build_roads(places([(0, 0)]), road_factor=1.5).extended(places([(0, 0), (0, 2)]))
    assert roads.pairs([0], [1])[0].tolist() == [3]
