"""How time and memory grow with the fleet at a fixed number of waves, and the share that a GPU would do.

python -m benchmarks.scaling INSTANCE [INSTANCE ...] --waves 3 --picture scaling.png
"""

import argparse
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import gpu_aco
from cpu_fallback.backend import NumpyBackend


class Point(NamedTuple):
    vehicles: int
    served: int
    seconds: float  # reading and solving, with the code loaded
    megabytes: float
    device_share: float  # of the processor time: the steps that the cupy backend runs on the device


def measure(instance: str, waves: int) -> Point:
    spent = []

    def timed(step: Any) -> Any:
        def call(*arguments: Any) -> Any:
            start = time.thread_time()
            result = step(*arguments)
            spent.append(time.thread_time() - start)
            return result

        return call

    gpu_aco.solve(gpu_aco.generate(50), waves=2, backend="numpy", quiet=True)
    steps = {name: timed(getattr(NumpyBackend, name)) for name in ("find_nests", "run_colonies")}
    with mock.patch.multiple(NumpyBackend, **steps):
        wall, processor = time.perf_counter(), time.process_time()
        problem = gpu_aco.read(instance)
        plan = gpu_aco.solve(problem, waves=waves, backend="numpy", quiet=True)
        wall, processor = time.perf_counter() - wall, time.process_time() - processor
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10
    return Point(len(problem.vehicles), len(plan.riders), wall, peak, sum(spent) / processor)


def draw(points: list[Point], path: str) -> None:
    from matplotlib.figure import Figure

    figure, sizes = Figure(figsize=(8, 3), layout="constrained"), [point.vehicles for point in points]
    for axes, field, title in zip(
        figure.subplots(1, 2), ("seconds", "megabytes"), ("Seconds", "Peak MB"), strict=True
    ):
        values = [getattr(point, field) for point in points]
        axes.loglog(sizes, values, marker="o", label="measured")
        axes.loglog(
            sizes, [values[-1] * size / sizes[-1] for size in sizes], ":", color="grey", label="linear"
        )
        axes.set(title=title, xlabel="vehicles")
        axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scaling", description=__doc__.split("\n")[0])
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--waves", type=int, default=3)
    parser.add_argument("--picture", metavar="FILE")
    options, points = parser.parse_args(), []
    print("| instance | served | seconds | peak MB | work for a GPU |\n|---|--:|--:|--:|--:|")
    for instance in options.instances:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            points.append(point := fresh.submit(measure, instance, options.waves).result())
        figures = (
            f"{point.served:,} | {point.seconds:.1f} | {point.megabytes:,.0f} | {point.device_share:.0%}"
        )
        print(f"| {Path(instance).name} | {figures} |", flush=True)
    if options.picture:
        draw(points, options.picture)


if __name__ == "__main__":
    main()
