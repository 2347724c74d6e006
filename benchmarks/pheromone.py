"""What pheromone is worth: in the riders served at the end, and in what one wave finds.

python -m benchmarks.pheromone served INSTANCE --waves 10 --seeds 5
python -m benchmarks.pheromone finds INSTANCE --seeds 5
"""

import argparse
from dataclasses import replace

import numpy as np

import gpu_aco
from benchmarks.colony_wave import crowded_search, one_wave
from gpu_aco.colony.params import JOINT

_VARIANTS = {
    "the default": {},
    "no pheromone from trails": {"trail_pheromone": 1.0},
    "no local decay": {"local_decay": 0.0},
    "the paper's deposit alone": {"trail_pheromone": 1.0, "local_decay": 0.0},
    "`alpha = 0`": {"alpha": 0.0},
    "`alpha = 0`, twice the ants": {"alpha": 0.0, "ants": 2 * JOINT.ants},
    "`alpha = 0`, four times the ants": {"alpha": 0.0, "ants": 4 * JOINT.ants},
    "one-way": {"two_way": False},
}


def served(problem: gpu_aco.Problem, options: argparse.Namespace) -> None:
    print("| alpha | ants | class 2 served | by seed | ant moves |\n|--:|--:|--:|---|--:|")
    for alpha, ants in [(JOINT.alpha, JOINT.ants), *((0, times * JOINT.ants) for times in (1, 2, 4))]:
        summaries = [
            gpu_aco.solve(problem, waves=options.waves, seed=seed, alpha=alpha, ants=ants, quiet=True).summary
            for seed in range(options.seeds)
        ]
        counts, moves = [each.served["2"] for each in summaries], [each.ant_moves for each in summaries]
        figures = f"{np.mean(counts):,.1f} | {' '.join(map(str, counts))} | {np.mean(moves):,.0f}"
        print(f"| {alpha} | {ants} | {figures} |", flush=True)


def finds(problem: gpu_aco.Problem, options: argparse.Namespace) -> None:
    search = crowded_search(problem)
    print("| mean of the seeds | riders with a journey | journeys | ant moves |\n|---|--:|--:|--:|")
    for name, changes in _VARIANTS.items():
        waves = [one_wave(search, replace(JOINT, **changes), seed) for seed in range(options.seeds)]
        means = np.mean(
            [(np.count_nonzero(each.journeys), each.journeys.sum(), each.moves) for each in waves], 0
        )
        print(f"| {name} | {' | '.join(f'{mean:,.0f}' for mean in means)} |", flush=True)


def main() -> None:
    studies = {study.__name__: study for study in (served, finds)}
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.pheromone", description=__doc__.split("\n")[0]
    )
    parser.add_argument("study", choices=studies)
    parser.add_argument("instance")
    parser.add_argument("--waves", type=int, default=10, help="for served (10)")
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    studies[options.study](gpu_aco.read(options.instance), options)


if __name__ == "__main__":
    main()
