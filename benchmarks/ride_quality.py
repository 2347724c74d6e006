"""Solves instances, and prints what their plans are like for riders and drivers.

python -m benchmarks.ride_quality INSTANCE [INSTANCE ...] --time-limit 10

Riders are those served. Drivers are those who carry a rider and have a trip of their own. Times are in the
instance's unit. A direct ride is at the fleet's top speed, and a direct trip at the vehicle's own.
"""

from argparse import ArgumentParser
from pathlib import Path

import numpy as np

import gpu_aco
from gpu_aco.model.arrays import Floats
from gpu_aco.outputs.scene import Scene


def measures(problem: gpu_aco.Problem, plan: gpu_aco.Plan) -> dict[str, Floats]:
    """Each measure, with a value for every rider or driver."""
    scene = Scene(problem, plan)
    durations, journeys = scene.durations, [rides for _, rides in scene.journeys()]
    idle_so_far = np.cumsum(np.maximum(scene.replay.stops.time - scene.replay.soonest(), 0))
    idle = [sum(idle_so_far[ride.last] - idle_so_far[ride.first] for ride in rides) for rides in journeys]
    moves, has_own_trip = durations.direct_ride > 0, durations.direct_trip > 0
    trip, direct_trip = durations.trip[has_own_trip], durations.direct_trip[has_own_trip]
    return {
        "transfers a rider": np.array([len(rides) - 1 for rides in journeys], float),
        "ride time over direct time": durations.ride[moves] / durations.direct_ride[moves],
        "idle time aboard": np.array(idle, float),
        "driver's detour, time": trip - direct_trip,
        "driver's detour, % of direct time": 100 * (trip / direct_trip - 1),
    }


def main(arguments: list[str] | None = None) -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("instances", metavar="INSTANCE", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    parser.add_argument("--network", metavar="FILE")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plan", metavar="FILE", help="measure this plan, and solve nothing")
    options = parser.parse_args(arguments)
    print("| instance | measure | people | mean | median | 95th percentile |\n|---|---|--:|--:|--:|--:|")
    for instance in options.instances:
        problem = gpu_aco.read(instance, network=options.network)
        if options.plan:
            plan = gpu_aco.Plan.load(options.plan)
        else:
            plan = gpu_aco.solve(problem, time_limit=options.time_limit, seed=options.seed, quiet=True)
        for name, values in measures(problem, plan).items():
            figures = [values.mean(), *np.percentile(values, [50, 95])] if len(values) else [np.nan] * 3
            print(f"| {instance.name} | {name} | {len(values):,} |", *(f"{each:z,.2f} |" for each in figures))


if __name__ == "__main__":
    main()
