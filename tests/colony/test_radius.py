"""The paper's start and end sets hold the routes that come within the radius."""

from dataclasses import replace

import pytest

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.graph import FORWARD
from gpu_aco.colony.params import JOINT
from gpu_aco.colony.radius import within_radius
from gpu_aco.search.setup import prepare_search
from tests.colony.cases import make_case
from tests.instances import problem

# The rider starts at o. Vehicle v0 drives through it, and the others pass it at these distances.
PASSES_AT = {"v1": 30, "v2": 10, "v3": 20}


@pytest.mark.parametrize(
    ("radius", "nests", "vehicles"),
    [(0, 8, [0]), (19.9, 8, [0, 2]), (20, 8, [0, 2, 3]), (99, 8, [0, 2, 3, 1]), (99, 2, [0, 2])],
)
def test_the_nearest_routes_within_the_radius_are_kept(radius, nests, vehicles):
    roads = [("o", "d", 500), ("v0 from", "o", 50), ("o", "v0 to", 50)]
    for name, distance in PASSES_AT.items():
        roads += [(f"{name} from", name, 50), (name, f"{name} to", 50), (name, "o", distance)]
    instance = problem(
        [
            {"id": v, "origin": f"{v} from", "destination": f"{v} to", "capacity": 1}
            for v in ("v0", *PASSES_AT)
        ],
        [{"id": "r", "origin": "o", "destination": "d", "class": 2}],
        [{"from": start, "to": end, "length": length, "two_way": 1} for start, end, length in roads],
    )
    search, params = prepare_search(instance, 0, 1), replace(JOINT, radius=radius, nests=nests)
    graph, _, requests, _ = make_case(search, params)
    found = NumpyBackend().find_nests(graph, requests, 8)
    kept = within_radius(graph, search.shared.roads, search.landmarks.nodes, requests, found, params, 1e-3)
    assert found.size[0, FORWARD] == 4
    assert graph.segments["vehicle"][kept.segment[0, FORWARD, : kept.size[0, FORWARD]]].tolist() == vehicles
