"""Whether a change keeps the routes, and what it does to the processor time: a median of paired runs.

python -m benchmarks.paired EARLIER_PYTHON INSTANCE [INSTANCE ...] --waves 3 --pairs 15

EARLIER_PYTHON has the earlier version installed. Each run is a process of its own, from start-up to the
written plan. The two take turns to go first, after one pair that is not counted and compiles.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path


def solve(python: str, instance: str, flags: list[str]) -> tuple[float, object]:
    """The processor time, and the routes."""
    with tempfile.TemporaryDirectory() as folder:
        plan, before = Path(folder, "plan.json"), resource.getrusage(resource.RUSAGE_CHILDREN)
        # -I keeps the clone that we are run from off the earlier version's path.
        command = [python, *["-I"] * (python != sys.executable), "-m", "gpu_aco", "solve", instance]
        subprocess.run([*command, "--quiet", "--backend", "numpy", "-o", plan, *flags], check=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        return seconds, [route["stops"] for route in json.loads(plan.read_bytes())["vehicles"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier")
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--waves", default="3")
    parser.add_argument("--pairs", type=int, default=15)
    options = parser.parse_args()
    print("| instance | same routes | processor time, new / old | quartiles |\n|---|---|--:|--:|")
    for instance in options.instances:
        pythons, ratios, same = [options.earlier, sys.executable], [], True
        for _ in range(1 + options.pairs):
            runs = {python: solve(python, instance, ["--waves", options.waves]) for python in pythons}
            (old, old_routes), (new, new_routes) = runs[options.earlier], runs[sys.executable]
            ratios.append(new / old)
            same &= old_routes == new_routes
            pythons.reverse()
        low, median, high = statistics.quantiles(ratios[1:], n=4)
        name = os.path.basename(instance)
        print(f"| {name} | {'yes' if same else 'no'} | {median:.3f} | {low:.2f} to {high:.2f} |", flush=True)


if __name__ == "__main__":
    main()
