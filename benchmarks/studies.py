"""Compares the solver with itself, inside one process. Every plan is checked.

python -m benchmarks.studies STUDY INSTANCE --time-limit 10 --waves 10 --seeds 5
"""

import argparse
import statistics
import time
from collections.abc import Iterator
from typing import Any

import gpu_aco
from gpu_aco import Plan, Problem

History = list[tuple[float, int]]  # seconds, and the class-2 riders served by then


def run(problem: Problem, **choices: Any) -> tuple[Plan, History]:
    history: History = []
    start = time.perf_counter()
    plan = gpu_aco.solve(
        problem,
        quiet=True,
        on_progress=lambda milestone: history.append((time.perf_counter() - start, milestone.served_2)),
        **choices,
    )
    if violations := gpu_aco.check(problem, plan):
        raise SystemExit(f"{choices}: {violations[0]}")
    return plan, history


def over_seeds(problem: Problem, seeds: int, variants: dict[str, dict[str, Any]]) -> dict[str, list[History]]:
    """Print a row for each variant. They take turns, so that they share the machine's noise."""
    for choices in variants.values():  # loads the compiled code
        gpu_aco.solve(gpu_aco.generate(50), quiet=True, **choices | {"time_limit": None, "waves": 2})
    runs: dict[str, list[tuple[Plan, History]]] = {name: [] for name in variants}
    for seed in range(seeds):
        for name, choices in variants.items():
            runs[name].append(run(problem, seed=seed, **choices))
    print("| | class 1 | class 2 | class 2, by seed | transfers | seconds |\n|---|--:|--:|---|--:|--:|")
    for name, results in runs.items():
        figures = [
            (*each.summary.served.values(), each.summary.transfers, each.summary.seconds)
            for each, _ in results
        ]
        first, second, transfers, seconds = map(statistics.mean, zip(*figures, strict=True))
        by_seed = " ".join(str(each[1]) for each in figures)
        print(f"| {name} | {first:,.1f} | {second:,.1f} | {by_seed} | {transfers:,.0f} | {seconds:.1f} |")
    return {name: [history for _, history in results] for name, results in runs.items()}


def transfers(problem: Problem, options: argparse.Namespace) -> None:
    limit = {"time_limit": options.time_limit}
    variants = {f"joint, at most {most}": limit | {"max_transfers": most} for most in (0, 1, 2)}
    over_seeds(problem, options.seeds, variants | {"paper": {"method": "paper"}})


def searches(problem: Problem, options: argparse.Namespace) -> None:
    variants = {
        name: {"time_limit": options.time_limit, "search": name} for name in ("two-way", "one-way", "exact")
    }
    histories = over_seeds(problem, options.seeds, variants)

    def shares() -> Iterator[str]:
        for two_way, one_way in zip(histories["two-way"], histories["one-way"], strict=True):
            target = one_way[-1][1]
            ours, theirs = (
                next((at for at, served in each if served >= target), None) for each in (two_way, one_way)
            )
            yield f"{ours / theirs:.2f}" if ours and theirs else "never"

    print(f"\nTime to one-way's final result, two-way over one-way: {', '.join(shares())}")


def threads(problem: Problem, options: argparse.Namespace) -> None:
    over_seeds(
        problem, options.seeds, {f"{n} threads": {"waves": options.waves, "threads": n} for n in (1, 2)}
    )


def main() -> None:
    studies = {study.__name__: study for study in (transfers, searches, threads)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.studies", description=__doc__.split("\n")[0])
    parser.add_argument("study", choices=studies)
    parser.add_argument("instance")
    parser.add_argument("--time-limit", type=float, default=10, help="for transfers and searches (10)")
    parser.add_argument("--waves", type=int, default=10, help="for threads (10)")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    studies[options.study](gpu_aco.read(options.instance), options)


if __name__ == "__main__":
    main()
