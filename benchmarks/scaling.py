"""How time and memory grow with the fleet at a fixed number of waves, and the share that a GPU would do.

python -m benchmarks.scaling INSTANCE [INSTANCE ...] --waves 3 --copies 10 --picture scaling.png
"""

import argparse
import csv
import multiprocessing
import random
import resource
import shutil
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest import mock

import gpu_aco
from cpu_fallback.backend import NumpyBackend

_MOST_SHIFT = 900  # seconds, either way


class Point(NamedTuple):
    vehicles: int
    served: tuple[float, ...]  # the share of each class
    seconds: float  # reading and solving, with the code loaded
    processor_seconds: float
    megabytes: float
    device_share: float  # of the processor time: the steps that the cupy backend runs on the device


def write_copies(instance: Path, copies: int, folder: Path) -> None:
    """Each vehicle and rider so many times over, each row shifted in time. Times must be whole seconds."""
    draw = random.Random(0)
    for path in instance.iterdir():
        shutil.copyfile(path, folder / path.name)
    for name in ("vehicles.csv", "riders.csv"):
        with (instance / name).open(newline="") as source, (folder / name).open("w", newline="") as target:
            header, *rows = csv.reader(source)
            times = [
                place for place, column in enumerate(header) if column.endswith(("_earliest", "_latest"))
            ]
            writer, key = csv.writer(target), header.index("id")
            writer.writerow(header)
            for copy in range(copies):
                for row in map(list, rows):
                    shift = draw.randint(-_MOST_SHIFT, _MOST_SHIFT)
                    row[key] += f"-{copy}"
                    for place in times:
                        row[place] = row[place] and str(int(row[place]) + shift)
                    writer.writerow(row)


def measure(instance: Path, waves: int) -> Point:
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
    served = tuple(plan.summary.served[each] / max(plan.summary.riders[each], 1) for each in "12")
    return Point(len(problem.vehicles), served, wall, processor, peak, sum(spent) / processor)


def report(instance: Path, waves: int) -> Point:
    """Measure in a process of its own, and print a row."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        point = fresh.submit(measure, instance, waves).result()
    print(
        f"| {point.vehicles:,} | {point.served[0]:.2%} | {point.served[1]:.2%} | {point.seconds:.1f} "
        f"| {point.processor_seconds:.1f} | {point.megabytes:,.0f} | {point.device_share:.0%} |",
        flush=True,
    )
    return point


def draw(points: list[Point], path: str) -> None:
    from matplotlib.figure import Figure

    figure, sizes = Figure(figsize=(8, 3), layout="constrained"), [point.vehicles for point in points]
    for axes, field, title in zip(
        figure.subplots(1, 2),
        ("processor_seconds", "megabytes"),
        ("Processor seconds", "Peak MB"),
        strict=True,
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
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--waves", type=int, default=3)
    parser.add_argument("--copies", type=int, help="also solve so many shifted copies of the last instance")
    parser.add_argument("--picture", metavar="FILE")
    options = parser.parse_args()
    print("| vehicles | class 1 | class 2 | seconds | processor seconds | peak MB | work for a GPU |")
    print("|--:" * 7 + "|")
    points = [report(instance, options.waves) for instance in options.instances]
    if options.copies:
        with TemporaryDirectory() as folder:
            write_copies(options.instances[-1], options.copies, Path(folder))
            points.append(report(Path(folder), options.waves))
    if options.picture:
        draw(points, options.picture)


if __name__ == "__main__":
    main()
