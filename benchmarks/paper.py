"""The paper's experiment: one-way against two-way, rider by rider, and the effect of its parameters.

python -m benchmarks.paper [INSTANCE] --seeds 20 --fleet-seeds 3

The first part is the paper's Tables 4 and 5, on its own instance. The second changes one parameter at a time,
on INSTANCE or a generated fleet. Times are processor time of the ants alone, in the compiled form.
"""

import argparse
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

import gpu_aco
from benchmarks.colony_wave import Finds, crowded_search, one_wave, waiting_riders
from benchmarks.studies import run
from cpu_fallback.backend import NumpyBackend
from gpu_aco import InputError, Plan, Problem
from gpu_aco.candidates.state import SearchState
from gpu_aco.colony.graph import TransferGraph
from gpu_aco.colony.params import PAPER, ColonyParams, Rules
from gpu_aco.colony.state import BestPaths, Nests
from gpu_aco.compiling import EXAMPLE
from gpu_aco.model.arrays import Floats, Ints, Records
from gpu_aco.routes.booking import unbook
from gpu_aco.routes.fleet import open_fleet
from gpu_aco.routes.state import NONE
from gpu_aco.search.paper import paper_radius
from gpu_aco.search.setup import prepare_search
from gpu_aco.warm_start.earlier_plan import EarlierPlan

FITTED = (
    "The paper does not publish its roads. Our lengths are fitted so that its routes hold, "
    "so journeys and costs can differ from its own."
)
SEARCHES = ("one-way", "two-way")
_VEHICLES = 500  # of the generated fleet
_REPEATS = 5  # of one rider's colony, of which the quickest counts


class Published(NamedTuple):
    transfers: int  # Table 4: of the best path, which is the same for both searches
    one_way: int  # Table 4: seconds
    two_way: int
    journey: str  # Table 5, as `_in_words` writes it


PUBLISHED = {
    "31": Published(1, 528, 495, "9, at 36 to 8"),
    "32": Published(2, 1860, 1320, "none"),
    "33": Published(0, 2690, 2360, "4"),
    "34": Published(1, 2960, 2255, "8, at 64 to 3"),
    "35": Published(1, 2771, 1990, "4, at 51 to 10"),
}
# The ends of the ranges in the paper's section 4.2, and no pheromone at all.
CHANGES = {
    "ants": (5, 20),
    "iterations": (5,),
    "rho": (0.1, 0.3),
    "alpha": (0, 0.5, 2),
    "beta": (0.8, 3),
}
_PAPERS_NAMES = {"ants": "m", "iterations": "Nc"}


class TimedBackend(NumpyBackend):
    """Adds up the ants' processor time. The transfer graph and the nests are the same for both searches."""

    def __init__(self) -> None:
        super().__init__()
        self.seconds = 0.0
        self.nests: list[list[int]] = []  # the sizes of both sets, for each rider who has both

    def run_colonies(
        self, graph: TransferGraph, rules: Rules, requests: Records, nests: Nests, *rest: Any
    ) -> BestPaths:
        start = time.process_time()
        best = super().run_colonies(graph, rules, requests, nests, *rest)
        self.seconds += time.process_time() - start
        self.nests += nests.size[nests.size.all(axis=1)].tolist()
        return best


class Turn(NamedTuple):
    """What one search did for one rider, with one seed."""

    found: str  # the colony's best journey
    booked: str
    cost: float | None
    moves: int
    seconds: float


def timed_wave(search: SearchState, params: ColonyParams, seed: int, rows: Ints | None = None) -> Finds:
    backend = TimedBackend()
    return one_wave(search, params, seed, backend, rows)._replace(seconds=backend.seconds)


def papers_values(search: SearchState, kind: str) -> ColonyParams:
    radius = search.problem.settings.radius
    radius = paper_radius(search.shared.roads, 0) if radius is None else radius
    return replace(PAPER, two_way=kind == "two-way", radius=radius)


def routes_at_turn(problem: Problem, plan: Plan, rider: str) -> SearchState:
    """The plan without this class-2 rider and those who were added later."""
    search = prepare_search(problem, 0, 1, EarlierPlan(plan, allow_changes=True))
    later = (problem.riders.rider_class == 2) & (
        np.arange(len(problem.riders)) >= problem.riders.id.index(rider)
    )
    unbook(
        open_fleet(search.routes, search.shared.roads.oracle()), np.flatnonzero(later & search.routes.served)
    )
    return search


def take_turn(problem: Problem, plan: Plan, rider: str, kind: str, seed: int) -> Turn:
    """The colony runs even for a rider with a direct ride, as in the paper."""
    search, rows = routes_at_turn(problem, plan, rider), np.array([problem.riders.id.index(rider)])
    waves = [timed_wave(search, papers_values(search, kind), seed, rows) for _ in range(_REPEATS)]
    best = waves[0].proposals.itineraries[:1].ravel()
    best = best[best != NONE]
    vehicles = [problem.vehicles.id[row] for row in search.frame.vehicle_rows[best[::2]]]
    journey = next((each for each in plan.riders if each.id == rider), None)
    legs = journey.legs if journey else []
    return Turn(
        _in_words(vehicles, [problem.network.id[node] for node in best[1::2]]),
        _in_words([leg.vehicle for leg in legs], [leg.origin for leg in legs[1:]]),
        journey.cost if journey else None,
        waves[0].moves,
        min(each.seconds for each in waves),
    )


def rider_by_rider(seeds: int) -> None:
    problem = gpu_aco.read(EXAMPLE)
    turns: dict[str, dict[str, list[Turn]]] = {rider: {kind: [] for kind in SEARCHES} for rider in PUBLISHED}
    for seed in range(seeds):
        for kind in SEARCHES:
            plan, _ = run(problem, method="paper", search=kind, seed=seed, backend="numpy", threads=1)
            for rider in PUBLISHED:
                turns[rider][kind].append(take_turn(problem, plan, rider, kind, seed))
    print(f"{FITTED}\n\nA journey is its vehicles, and the node of each transfer. Seeds: {seeds}.")
    _print_table_4(turns)
    _print_table_5(turns)


def _print_table_4(turns: dict[str, dict[str, list[Turn]]]) -> None:
    print("\nTable 4: the colony's best journey with a transfer. Ratios are two-way over one-way.\n")
    print(
        "| rider | one-way | two-way | ant moves | ratio | ratio of times "
        "| the paper's: transfers | ratio of times |"
    )
    print("|---|---|---|--:|--:|--:|--:|--:|")

    def effort(riders: Iterable[str]) -> list[str]:
        spent = [
            np.mean([[(turn.moves, turn.seconds) for turn in turns[rider][kind]] for rider in riders], 1)
            for kind in SEARCHES
        ]
        (moves, seconds), (our_moves, our_seconds) = np.sum(spent, axis=1)
        if not moves:
            return ["0 / 0", "", ""]
        return [
            f"{moves:,.0f} / {our_moves:,.0f}",
            f"{our_moves / moves:.2f}",
            f"{our_seconds / seconds:.2f}",
        ]

    for rider, paper in PUBLISHED.items():
        found = [_tally(turn.found for turn in turns[rider][kind]) for kind in SEARCHES]
        _print_row(rider, *found, *effort([rider]), paper.transfers, f"{paper.two_way / paper.one_way:.2f}")
    one_way, two_way = np.sum([(each.one_way, each.two_way) for each in PUBLISHED.values()], axis=0)
    _print_row("all", "", "", *effort(PUBLISHED), "", f"{two_way / one_way:.2f}")


def _print_table_5(turns: dict[str, dict[str, list[Turn]]]) -> None:
    print("\nTable 5: the journey that is booked, and the rider's cost. A direct ride comes first.\n")
    print("| rider | one-way | two-way | the paper's |\n|---|---|---|---|")
    for rider, paper in PUBLISHED.items():
        booked = [
            _tally(
                turn.booked if turn.cost is None else f"{turn.booked} (cost {turn.cost:,.0f})"
                for turn in turns[rider][kind]
            )
            for kind in SEARCHES
        ]
        _print_row(rider, *booked, paper.journey)


def parameter_study(problem: Problem, seeds: int) -> None:
    search = crowded_search(problem)
    if not len(waiting_riders(search)):
        raise InputError("no rider of this instance is left to search transfers for")
    variants: dict[str, dict[str, Any]] = {"the paper's values": {}} | {
        f"`{_PAPERS_NAMES.get(name, name)} = {value}`": {name: value}
        for name, values in CHANGES.items()
        for value in values
    }
    bases, backend = [papers_values(search, kind) for kind in SEARCHES], TimedBackend()
    one_wave(search, replace(bases[0], iterations=1), backend=backend)
    starts, ends = np.mean(backend.nests or [(0, 0)], axis=0)
    print(
        f"\nThe paper's colony on {len(problem.vehicles):,} vehicles. Seeds: {seeds}. "
        f"Of {len(waiting_riders(search)):,} riders with no seat, {len(backend.nests):,} have nests at both "
        f"ends: on average {starts:.1f} at the origin, and {ends:.1f} at the destination.\n\n"
        "Each cell is one-way / two-way. Journeys are those that fit the routes. "
        "Moves, and the quickest seed's time, are over the first row's one-way.\n"
    )

    def measure(params: ColonyParams, seed: int) -> tuple[float, ...]:
        finds = timed_wave(search, params, seed)
        return np.count_nonzero(finds.journeys), finds.journeys.sum(), finds.moves, finds.seconds

    # The variants take turns within a seed, so that they share the machine's noise.
    figures = np.array(
        [
            [[measure(replace(base, **change), seed) for base in bases] for change in variants.values()]
            for seed in range(seeds)
        ]
    )
    means = figures.mean(axis=0)
    means[..., 3] = figures[..., 3].min(axis=0)  # the quickest seed is the least disturbed
    means[..., 2:] /= np.maximum(means[0, 0, 2:], np.finfo(float).tiny)
    print("| | riders with a journey | journeys | ant moves | time |\n|---|--:|--:|--:|--:|")
    for name, row in zip(variants, means, strict=True):
        _print_row(name, *map(_pair, row.T, (",.1f", ",.0f", ".2f", ".2f")))
    if seeds > 1:
        riders, journeys = np.sqrt(figures[..., :2].var(axis=0, ddof=1).mean(axis=(0, 1)) / seeds)
        print(f"\nThe standard error of a cell is {riders:.1f} riders, and {journeys:.0f} journeys.")


def _in_words(vehicles: Sequence[str], hubs: Sequence[str]) -> str:
    changes = [f"at {hub} to {vehicle}" for hub, vehicle in zip(hubs, vehicles[1:], strict=True)]
    return ", ".join([*vehicles[:1], *changes]) or "none"


def _tally(outcomes: Iterable[str]) -> str:
    """With the number of seeds for each, if they disagree."""
    counts = Counter(outcomes).most_common()
    return counts[0][0] if len(counts) == 1 else "; ".join(f"{text} [{count}]" for text, count in counts)


def _pair(values: Floats, form: str) -> str:
    return " / ".join(format(value, form) for value in values)


def _print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__.split("\n")[0])
    parser.add_argument("instance", nargs="?", help=f"the larger fleet ({_VEHICLES} generated vehicles)")
    parser.add_argument("--seeds", type=int, default=20, help="on the paper's instance (20)")
    parser.add_argument("--fleet-seeds", type=int, default=3, help="on the larger fleet (3)")
    options = parser.parse_args(arguments)
    if min(options.seeds, options.fleet_seeds) < 1:
        parser.error("there must be at least one seed")
    try:
        fleet = gpu_aco.read(options.instance) if options.instance else gpu_aco.generate(_VEHICLES)
        rider_by_rider(options.seeds)
        parameter_study(fleet, options.fleet_seeds)
    except InputError as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
