"""Tables and pivot labels give the answers of an exact search on whole numbers."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numba
import numpy as np
import pytest

from gpu_aco.model.network import Edges, Network
from gpu_aco.model.problem import OPEN_END
from gpu_aco.roads import hierarchy, roads
from gpu_aco.roads.roads import build_roads

TICK = 10**6  # the reference searches on time x TICK + length


@pytest.fixture(params=["table", "labels"])
def kind(request, monkeypatch):
    if request.param == "labels":
        monkeypatch.setattr(roads, "TABLE_NODES", -1)


def network_of(count, rows, closed=(), unit=1.0):
    """Rows are (tail, head, time, length)."""
    tail, head, time, length = np.array(rows, float).reshape(-1, 4).T
    edges = Edges(tail.astype(np.int32), head.astype(np.int32), length * unit, time * unit)
    through = ~np.isin(np.arange(count), closed)
    return Network([str(i) for i in range(count)], np.ones(count, bool), through, edges=edges)


def random_rows(rng, count):
    """Small weights, so that ties, zeros, loops, parallels, islands and dead ends all turn up."""
    size = int(count * rng.uniform(1, 4))
    return np.column_stack((rng.integers(count, size=(size, 2)), rng.integers(4, size=(size, 2)))).tolist()


def both_ways(rows):
    return rows + [[b, a, time, length] for a, b, time, length in rows]


def grid_rows(rng, side):
    streets = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).to_directed()
    return [(a, b, rng.integers(1, 5), rng.integers(1, 9)) for a, b in streets.edges]


def reference(count, rows, closed=()):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(count))
    graph.add_weighted_edges_from((a, b, int(time * TICK + length)) for a, b, time, length in rows)
    times, lengths = np.full((2, count, count), np.inf)
    for source in range(count):
        view = nx.restricted_view(graph, [], list(graph.out_edges(set(closed) - {source}, keys=True)))
        for target, weight in nx.single_source_dijkstra_path_length(
            view if closed else graph, source
        ).items():
            times[source, target], lengths[source, target] = divmod(weight, TICK)
    return times, lengths


def all_pairs(count):
    return np.divmod(np.arange(count * count), count)


def assert_exact(found, count, rows, closed=()):
    times, lengths = reference(count, rows, closed)
    assert np.array_equal(found.pairs(*all_pairs(count)), (times.ravel(), lengths.ravel()))
    assert np.array_equal(found.matrix(range(count), range(count)), times)
    assert np.array_equal(found.matrix(range(count), [1, 0, 1]), times[:, [1, 0, 1]])


@pytest.mark.parametrize("seed", range(12))
def test_times_and_lengths_are_exact_on_random_graphs(kind, seed):
    rng = np.random.default_rng(seed)
    rows, closed = random_rows(rng, 50), rng.integers(50, size=seed % 3 * 5).tolist()
    assert_exact(build_roads(network_of(50, rows, closed)), 50, rows, closed)


@pytest.mark.parametrize("seed", range(4))
def test_times_and_lengths_are_exact_on_undirected_graphs(kind, seed):
    rows = both_ways(random_rows(np.random.default_rng(seed), 60))
    assert_exact(build_roads(network_of(60, rows)), 60, rows)


@pytest.mark.parametrize("seed", range(8))
def test_paths_follow_edges_avoid_closed_nodes_and_add_up(kind, seed):
    rng = np.random.default_rng(seed)
    rows, closed = random_rows(rng, 40), rng.integers(40, size=seed % 3 * 4).tolist()
    rows = both_ways(rows) if seed % 2 else rows
    best = {(a, b): (time, length) for a, b, time, length in sorted(rows, reverse=True)}
    found, (tails, heads) = build_roads(network_of(40, rows, closed)), all_pairs(40)
    starts, nodes = found.paths(tails, heads)
    paths = np.split(nodes, starts[1:-1])
    for a, b, time, length, path in zip(tails, heads, *found.pairs(tails, heads), paths, strict=True):
        if time == np.inf or a == b:
            assert path.tolist() == [a] * int(a == b)
            continue
        assert (path[0], path[-1]) == (a, b)
        assert not set(path[1:-1]) & set(closed)
        assert np.sum([best[step] for step in itertools.pairwise(path)], axis=0).tolist() == [time, length]


def test_a_long_path_is_given_whole(kind):
    found = build_roads(network_of(700, [(i, i + 1, 1, 1) for i in range(699)]))
    starts, nodes = found.paths([0, 699], [699, 0])
    assert starts.tolist() == [0, 700, 700]
    assert nodes.tolist() == list(range(700))


def test_sums_that_differ_by_rounding_are_equally_fast(kind):
    rows = grid_rows(np.random.default_rng(0), 12)
    found = build_roads(network_of(144, rows, unit=0.1)).pairs(*all_pairs(144))
    assert np.allclose(found, 0.1 * np.reshape(reference(144, rows), (2, -1)), rtol=1e-13, atol=0)


def test_large_whole_times_one_apart_are_not_equally_fast(kind):
    found = build_roads(network_of(3, [(0, 1, 5e9, 9), (1, 2, 5e9, 9), (0, 2, 1e10 + 1, 1)]))
    assert np.ravel(found.pairs([0], [2])).tolist() == [1e10, 18]


def test_length_serves_as_time_where_edges_have_none(kind):
    edges = Edges(np.array([0, 0], np.int32), np.array([1, 1], np.int32), np.array([7.0, 5.0]))
    found = build_roads(Network(["a", "b"], np.ones(2, bool), np.ones(2, bool), edges=edges), road_factor=2)
    assert np.ravel(found.pairs([0], [1])).tolist() == [5, 5]


@pytest.mark.parametrize("count", [0, 2])
def test_no_edges_and_no_questions_are_fine(kind, count):
    found = build_roads(network_of(count, []))
    assert found.matrix(range(count), []).shape == (count, 0)
    assert found.paths([], [])[0].tolist() == [0]
    assert np.array_equal(found.matrix(range(count), range(count)), reference(count, [])[0])


def test_the_drive_to_an_open_end_is_none(kind):
    found = build_roads(network_of(3, [(0, 1, 2, 3), (1, 2, 2, 3)]))
    found.prepare([OPEN_END])
    assert np.array(found.pairs([1, 0], [OPEN_END, 1])).T.tolist() == [[0, 0], [*np.ravel(found.pairs(0, 1))]]
    assert [part.tolist() for part in found.paths([1], [OPEN_END])] == [[0, 1], [1]]


def test_a_node_out_of_range_is_refused(kind):
    with pytest.raises(IndexError):
        build_roads(network_of(2, [(0, 1, 1, 1)])).pairs([0], [2])


def test_symmetric_means_the_same_times_both_ways(kind):
    assert build_roads(network_of(3, [(0, 1, 2, 3), (1, 0, 2, 4), (1, 0, 9, 9)], closed=[1])).symmetric
    assert not build_roads(network_of(2, [(0, 1, 2, 3), (1, 0, 3, 3)])).symmetric
    assert not build_roads(network_of(2, [(0, 1, 2, 3)])).symmetric


def test_nodes_can_be_prepared_bit_by_bit_from_threads_and_after_pickling(kind):
    rows = grid_rows(np.random.default_rng(1), 16)
    found = build_roads(network_of(256, rows), threads=2)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(found.prepare, np.arange(60).reshape(-1, 2)))
    assert_exact(pickle.loads(pickle.dumps(found)), 256, rows)


def test_a_matrix_is_exact_when_it_is_filled_in_many_blocks(kind, monkeypatch):
    for name, size in (("many._LANES", 7), ("many._SCANNED", 11), ("base._WORTH_A_THREAD", 5)):
        monkeypatch.setattr(f"gpu_aco.roads.{name}", size)
    rows = random_rows(np.random.default_rng(3), 50)
    assert_exact(build_roads(network_of(50, rows), threads=3), 50, rows)


def test_contraction_is_exact_when_its_scratch_space_overflows(monkeypatch):
    monkeypatch.setattr(roads, "TABLE_NODES", -1)
    monkeypatch.setattr(hierarchy, "_SCRATCH", 3)
    rows = grid_rows(np.random.default_rng(2), 9)
    assert_exact(build_roads(network_of(81, rows)), 81, rows)


def test_the_oracle_has_the_type_that_straight_lines_have(kind):
    lines = build_roads(Network(["a"], np.ones(1, bool), np.ones(1, bool), np.zeros((1, 2))), road_factor=1)
    assert numba.typeof(build_roads(network_of(2, [(0, 1, 1, 1)])).oracle()) == numba.typeof(lines.oracle())
