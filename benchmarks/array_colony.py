"""What the colony's array form costs beside the compiled one, on one thread of the CPU.

python -m benchmarks.array_colony INSTANCE [INSTANCE ...] --waves 10 --pairs 5

`colony` is one wave's nests and ants on crowded routes, with the transfer graph built. `whole run` is
`gpu-aco solve` with --threads 1, less start-up. Each is a ratio of processor times, the median of some pairs.
"""

import argparse
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

import gpu_aco
from benchmarks.colony_wave import crowded_search, waiting_riders
from benchmarks.whole import timed
from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.array_backend import ArrayBackend
from gpu_aco.colony.backend import Backend
from gpu_aco.colony.params import JOINT, tabulate
from tests.colony.cases import Case, make_case

HEADER = """\
| instance | colony, s | arrays / fused | whole run, s | arrays / fused | peak MB | with arrays |
|---|--:|--:|--:|--:|--:|--:|"""


def run_wave(backend: Backend, case: Case) -> None:
    graph, rules, store = map(backend.to_device, (case.graph, tabulate(case.params), case.store.copy()))
    for batch in backend.split(len(case.requests), graph, rules):
        requests = backend.to_device(case.requests[batch])
        nests = backend.find_nests(graph, requests, rules.nests)
        limit = int(case.requests["max_transfers"].max())
        backend.run_colonies(graph, rules, requests, nests, store, limit, lambda: False)


def compared(fused: Callable[[], object], arrays: Callable[[], object], pairs: int) -> str:
    def seconds(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    times = [(seconds(fused), seconds(arrays)) for _ in range(pairs)]
    return (
        f"{statistics.median(one for one, _ in times):.3f} | {statistics.median(b / a for a, b in times):.1f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--waves", type=int, default=10)
    parser.add_argument("--pairs", type=int, default=5)
    options, forms, peaks = parser.parse_args(), ("fused", "arrays"), {}
    for instance in options.instances:  # first, since a child's peak memory starts from its parent's
        with tempfile.TemporaryDirectory() as folder:
            flags = f"--quiet --backend numpy --threads 1 --waves {options.waves}".split()
            command = (
                sys.executable,
                "-m",
                "gpu_aco",
                "solve",
                instance,
                "-o",
                os.path.join(folder, "plan"),
                *flags,
            )
            peaks[instance] = " | ".join(f"{timed(*command, '--colony', form)[1]:,.0f}" for form in forms)
    print(HEADER)
    for instance in options.instances:
        problem = gpu_aco.read(instance)
        search = crowded_search(problem)
        case, compiled = make_case(search, JOINT, rows=waiting_riders(search)), NumpyBackend()
        colony = compared(
            *(partial(run_wave, each, case) for each in (compiled, ArrayBackend(compiled))), options.pairs
        )
        solve = partial(gpu_aco.solve, problem, waves=options.waves, threads=1, backend="numpy", quiet=True)
        whole = compared(*(partial(solve, colony=form) for form in forms), options.pairs)
        print(f"| {os.path.basename(instance)} | {colony} | {whole} | {peaks[instance]} |", flush=True)


if __name__ == "__main__":
    main()
