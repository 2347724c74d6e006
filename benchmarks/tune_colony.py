"""Tunes the joint method's colony over several instances, one value at a time.

python -m benchmarks.tune_colony INSTANCE [INSTANCE ...] --seeds 2 --passes 2

A setting is judged by one wave on each instance. Its yield is the journeys found that fit, where a rider's
k-th counts 1 / k. A weight is changed if the yield rises. A size must also pay for its time, so tune on an
idle machine. The yield ignores what journeys cost, so confirm a change of size with whole runs.
"""

import argparse
from dataclasses import replace

import numpy as np
from scipy.special import digamma

import gpu_aco
from benchmarks.colony_wave import crowded_search, one_wave
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.params import JOINT, ColonyParams

_WEIGHTS = {
    "alpha": (0.5, 0.8, 1.2),
    "beta": (1.5, 3.0, 5.0),
    "rho": (0.05, 0.15, 0.4),
    "alpha1": (0.8, 3.0),
    "local_decay": (0.5, 0.75, 0.9),
    "trail_pheromone": (64.0, 1024.0, 16384.0),
    "remaining_weight": (1.5, 3.0, 6.0),
    "detour_weight": (1.0, 3.0, 6.0),
    "least_share": (0.25, 0.5, 1.0),
}
_SIZES = {
    "ants": (8, 16, 32),
    "iterations": (4, 8, 16),
    "nests": (32, 64, 96),
    "points": (32, 64, 96),
    "edges": (64, 96, 128),
}
_VALUES = _WEIGHTS | _SIZES
_TIME_PRICE = 0.15  # twice the time must bring a tenth more
_NOISE = 0.01  # a smaller gain in the score changes nothing


def judge(searches: list[SearchState], params: ColonyParams, seeds: int) -> tuple[float, float]:
    """The mean logarithms of the yield and of the time."""
    logarithms = []
    for search in searches:
        waves = [one_wave(search, params, seed) for seed in range(seeds)]
        found = sum((digamma(each.journeys + 1) - digamma(1)).sum() for each in waves)
        logarithms.append(np.log([found, min(each.seconds for each in waves)]))
    found, seconds = np.mean(logarithms, axis=0)
    return found, seconds


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.tune_colony", description=__doc__.split("\n")[0]
    )
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--passes", type=int, default=2)
    options = parser.parse_args()
    searches, best = [crowded_search(gpu_aco.read(each)) for each in options.instances], JOINT
    print("| change | yield | time | kept |\n|---|--:|--:|---|")
    for name in [*_VALUES] * options.passes:
        found, seconds = judge(searches, best, options.seeds)  # afresh, since a machine's speed drifts
        for value in [each for each in _VALUES[name] if each != getattr(best, name)]:
            trial = replace(best, **{name: value})
            more, longer = np.subtract(judge(searches, trial, options.seeds), (found, seconds))
            kept = more - _TIME_PRICE * longer * (name in _SIZES) > _NOISE
            verdict = "yes" if kept else ""
            print(f"| {name} = {value} | {np.expm1(more):+.1%} | {np.expm1(longer):+.0%} | {verdict} |")
            if kept:
                best, found, seconds = trial, found + more, seconds + longer
    changed = {name: getattr(best, name) for name in _VALUES if getattr(best, name) != getattr(JOINT, name)}
    print(f"\nChanges to the defaults: {changed or 'none'}")


if __name__ == "__main__":
    main()
