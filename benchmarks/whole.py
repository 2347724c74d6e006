"""Runs `gpu-aco solve` as a process of its own, and prints what it served, its wall time and peak memory.

python -m benchmarks.whole INSTANCE [INSTANCE ...] --time-limit 10

Flags go to `gpu-aco solve`. An instance named in an optima.csv or best.csv beside it also gets its gap
to that distance.
"""

import csv
import itertools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import gpu_aco

HEADER = """\
| instance | class 1 | class 2 | transfers | out of time | seconds | peak MB | gap | check |
|---|--:|--:|--:|--:|--:|--:|--:|---|"""


def timed(*command: str) -> tuple[float, float]:
    """A command's wall seconds, and its peak memory in MB."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main(arguments: list[str]) -> int:
    instances = [Path(each) for each in itertools.takewhile(lambda each: each[0] != "-", arguments)]
    if not instances:
        raise SystemExit(__doc__)
    print(HEADER)
    with tempfile.TemporaryDirectory() as folder:
        # All runs come first: a child's peak memory starts from its parent's.
        paths = [os.path.join(folder, f"{number}.json") for number in range(len(instances))]
        solve = sys.executable, "-m", "gpu_aco", "solve", "--quiet", *arguments[len(instances) :]
        runs = [
            timed(*solve, str(instance), "-o", path) for instance, path in zip(instances, paths, strict=True)
        ]
        results = [_print_row(*each) for each in zip(instances, paths, runs, strict=True)]
    if gaps := [gap for _, gap in results if gap is not None]:
        print(f"\nDistance above the best known: mean {sum(gaps) / len(gaps):.2%}, worst {max(gaps):.2%}")
    return 0 if all(valid for valid, _ in results) else 1


def _print_row(instance: Path, path: str, run: tuple[float, float]) -> tuple[bool, float | None]:
    plan = gpu_aco.Plan.load(path)
    summary, violations = plan.summary, gpu_aco.check(gpu_aco.read(instance), plan)
    served = [f"{summary.served[key]:,} of {summary.riders[key]:,}" for key in "12"]
    late = sum(rider.reason == "out_of_time" for rider in plan.unserved)
    figures = f"{summary.transfers:,} | {late:,} | {run[0]:.1f} | {run[1]:,.0f}"
    optimum = _optimum(instance)
    gap = optimum and sum(route.distance for route in plan.vehicles) / optimum - 1
    figures += " |" if gap is None else f" | {gap:z.2%}"
    print(
        f"| {instance.name} | {' | '.join(served)} | {figures} | {violations[0] if violations else 'valid'} |"
    )
    return not violations, gap


def _optimum(instance: Path) -> float | None:
    tables = [table for name in ("optima.csv", "best.csv") if (table := instance.parent / name).exists()]
    rows = csv.DictReader(tables[0].read_text().splitlines()) if tables else []
    return next((float(row["distance"]) for row in rows if row["instance"] == instance.name), None)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
