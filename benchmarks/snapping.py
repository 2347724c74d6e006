"""What it costs to snap places to a large map: python -m benchmarks.snapping

The same trips are read twice, each time in a fresh process: by the ids of nodes, and by coordinates that lie
between nodes. Each run reads the files, builds the roads, and finds every trip's direct drive.
"""

import argparse
import csv
import multiprocessing
import resource
import tempfile
import time
from pathlib import Path

import numpy as np

import gpu_aco
from gpu_aco.roads.roads import TABLE_NODES, build_roads
from gpu_aco.synthetic.city import build_city

METRES_IN_A_DEGREE = 111_195
SOUTH_WEST = (10.0, 0.0)  # lon and lat
OFF_THE_NODE = 50  # metres east or north, at most: half a block


def write_inputs(folder: Path, nodes: int, places: int) -> None:
    """A made-up city as an OpenStreetMap file, and the two forms of the trips."""
    import osmium

    random = np.random.default_rng(0)
    city = build_city(nodes, random)
    assert city.xy is not None and city.edges is not None and city.edges.time is not None
    points, edges = city.xy / METRES_IN_A_DEGREE + SOUTH_WEST, city.edges
    pairs = list(zip(edges.tail.tolist(), edges.head.tolist(), strict=True))
    limits, known = np.rint(edges.length / city.edges.time * 3.6).tolist(), set(pairs)
    with osmium.SimpleWriter(str(folder / "city.osm.pbf")) as writer:
        for node, point in enumerate(points.tolist(), 1):
            writer.add_node(osmium.osm.mutable.Node(id=node, location=point))
        for way, ((tail, head), limit) in enumerate(zip(pairs, limits, strict=True), 1):
            one_way = (head, tail) not in known
            if one_way or tail < head:
                tags = {
                    "highway": "residential",
                    "maxspeed": f"{limit:g}",
                    "oneway": "yes" if one_way else "no",
                }
                writer.add_way(osmium.osm.mutable.Way(id=way, nodes=[tail + 1, head + 1], tags=tags))

    near = random.integers(nodes, size=places)
    given = points[near] + random.uniform(-1, 1, (places, 2)) * OFF_THE_NODE / METRES_IN_A_DEGREE
    forms = {
        "ids": (["origin", "destination"], (near + 1).reshape(-1, 2)),
        "coordinates": (
            ["origin_lon", "origin_lat", "destination_lon", "destination_lat"],
            given.round(6).reshape(-1, 4),
        ),
    }
    for form, (header, rows) in forms.items():
        with (folder / f"{form}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([["id", *header], *([i, *row] for i, row in enumerate(rows.tolist()))])


def measure(folder: Path, form: str) -> tuple[int, float, float, float, float]:
    """Nodes, the processor seconds of each of the three steps, and the peak megabytes."""
    build_roads(build_city(TABLE_NODES + 1, np.random.default_rng(0))).pairs([0], [1])  # loads the kernels
    start = time.process_time()
    problem = gpu_aco.from_tables([], folder / f"{form}.csv", network=folder / "city.osm.pbf")
    read = time.process_time()
    roads = build_roads(problem.network)
    built = time.process_time()
    roads.pairs(problem.riders.origin, problem.riders.destination)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return len(problem.network), read - start, built - read, time.process_time() - built, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, default=250_000)
    parser.add_argument("--places", type=int, default=200_000, help="an even number: two for each trip")
    options, costs = parser.parse_args(), []
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as name, context.Pool(1, maxtasksperchild=1) as fresh:
        fresh.apply(write_inputs, (Path(name), options.nodes, options.places))
        print("| places as | nodes | read, s | roads, s | drives, s | peak, MB |\n|---|---|---|---|---|---|")
        for form in ("ids", "coordinates"):
            nodes, *seconds, peak = fresh.apply(measure, (Path(name), form))
            print(f"| {form} | {nodes:,} | {' | '.join(f'{each:.1f}' for each in seconds)} | {peak:,.0f} |")
            costs.append((sum(seconds), peak))
    slower, larger = np.divide(costs[1], costs[0])
    print(f"\nWith snapping: {slower:.2f} times the time, and {larger:.2f} times the memory.")
    if max(slower, larger) > 2:
        raise SystemExit("Snapping more than doubles the cost of the map.")


if __name__ == "__main__":
    main()
