"""Times the saving and loading of a made-up plan, and measures the memory that saving takes.

python -m benchmarks.plan_file [VEHICLES]

Each vehicle carries two and a half legs, as in a city's plan: 100,000 vehicles make 700,000 stops.
"""

import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.plan import Journey, Leg, Place, Plan, Route, Stop, Summary

_NODES = 13_000


@collector_paused()
def made_up_plan(vehicles: int) -> Plan:
    random = np.random.default_rng(0)
    names = [str(node) for node in range(_NODES)]
    nodes = (names[node] for node in random.integers(_NODES, size=8 * vehicles).tolist())
    numbers = iter((3_600 * random.random(16 * vehicles)).tolist())
    routes, legs = [], []
    for number in range(vehicles):
        vehicle, stops = f"v{number}", [Stop(next(nodes), next(numbers), "depart")]
        for _ in range(2 + number % 2):
            rider = f"r{len(legs) * 4 // 5}"  # one rider in four has two legs
            on, off = (Stop(next(nodes), next(numbers), action, rider) for action in ("board", "alight"))
            stops += on, off
            legs.append((rider, Leg(vehicle, on.node, off.node, on.time, off.time)))
        stops.append(Stop(next(nodes), next(numbers), "arrive"))
        routes.append(Route(vehicle, stops, next(numbers), next(numbers)))
    by_rider: dict[str, list[Leg]] = {}
    for rider, leg in legs:
        by_rider.setdefault(rider, []).append(leg)
    journeys = [Journey(rider, next(numbers), own) for rider, own in by_rider.items()]
    counts = {"1": 0, "2": len(journeys)}
    return Plan(Summary(counts, counts, len(legs) - len(journeys), 0, 0), routes, journeys, [], [])


def _seconds(work: Callable[[Path], object], path: Path) -> float:
    start = time.perf_counter()
    kept = work(path)  # so that freeing it is not timed
    seconds = time.perf_counter() - start
    del kept
    return seconds


def _peak_megabytes(plan: Plan, path: Path) -> float:
    tracemalloc.start()
    plan.save(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main(vehicles: int = 100_000) -> None:
    bare = made_up_plan(vehicles)
    degrees = np.random.default_rng(0).uniform(40, 41, (_NODES, 2)).round(7).tolist()
    places = {str(node): Place(f"Street {node} & Avenue {node}", *at) for node, at in enumerate(degrees)}
    print("| stops | file, MB | save, s | save, peak MB | load, s |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.json")
        for title, plan in (("ids only", bare), ("with names and degrees", replace(bare, places=places))):
            peak, save, load = (
                _peak_megabytes(plan, path),
                _seconds(plan.save, path),
                _seconds(Plan.load, path),
            )
            print(f"| {title} | {path.stat().st_size / 1e6:.0f} | {save:.2f} | {peak:.1f} | {load:.2f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
