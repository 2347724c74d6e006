"""Runs gpu-aco beside VROOM, PyVRP and OR-Tools on one instance, one after the other, and checks every plan.

python -m benchmarks.compare INSTANCE --time-limit 10 --peer-time-limit 60

VROOM takes no limit: it stops by itself, or is ended once it overruns the others' limit by --grace.
"""

import argparse
import os
import sys
from collections.abc import Callable
from functools import partial

from benchmarks.peers.runs import PEERS, Run, isolated, run_ours, run_peer
from gpu_aco.checker.check import check
from gpu_aco.io.instance import read
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import Problem

OURS, OURS_DIRECT = "gpu-aco", "gpu-aco, no transfers"
HEADER = "| solver | class 1 | class 2 | transfers | cost | seconds | check |\n|---|--:|--:|--:|--:|--:|---|"

_Entrant = tuple[str, Callable[..., Run], float, object]  # name, solver, time limit and its last argument


def main(arguments: list[str] | None = None) -> int:
    """Print a Markdown table. The exit status is 1 if a plan broke a rule, and 2 for bad input."""
    options = _parser().parse_args(arguments)
    try:
        problem = read(options.instance)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    ours, theirs = options.time_limit, options.peer_time_limit or options.time_limit
    entrants: list[_Entrant] = [(OURS, run_ours, ours, None), (OURS_DIRECT, run_ours, ours, 0)]
    entrants += [
        (PEERS[peer], partial(run_peer, vroom_level=options.vroom_level), theirs, peer)
        for peer in options.peers
    ]
    print(HEADER, flush=True)
    runs, all_valid = {}, True
    for name, solver, seconds, choice in entrants:
        run = isolated(seconds + options.grace, solver, problem, seconds, options.threads, choice)
        if isinstance(run, str):
            print(f"| {name} | | | | | | {run} |", flush=True)
        else:
            runs[name] = run
            all_valid &= _print_row(name, run, problem)
    for name in (OURS, OURS_DIRECT) if PEERS["vroom"] in runs else ():
        if name in runs:
            print(f"\n{name}: {overtaking(runs[name], runs[PEERS['vroom']])}")
    return 0 if all_valid else 1


def overtaking(ours: Run, vroom: Run) -> str:
    """When our search first served more riders than VROOM's final plan, and as many of each class."""
    first, second = (vroom.plan.summary.served[key] for key in "12")
    target = f"VROOM's final {first:,} / {second:,}"
    for seconds, milestone in ours.history:
        if milestone.served_1 >= first and milestone.served_2 >= second and milestone[1:3] != (first, second):
            share = f"1/{vroom.seconds / seconds:.1f} of its {vroom.seconds:.2f} s"
            return f"passed {target} after {seconds:.3f} s: {share}."
    return f"did not pass {target}."


def _print_row(name: str, run: Run, problem: Problem) -> bool:
    """Returns whether the plan is valid."""
    summary, violations = run.plan.summary, check(problem, run.plan)
    verdict = f"{len(violations)} broken, such as {violations[0]}" if violations else "valid"
    counts = f"{summary.served['1']:,} | {summary.served['2']:,} | {summary.transfers:,}"
    print(f"| {name} | {counts} | {summary.cost:,.0f} | {run.seconds:.1f} | {verdict} |", flush=True)
    return not violations


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__.split("\n")[0])
    add = parser.add_argument
    add("instance")
    add("--time-limit", type=float, default=10, metavar="SECONDS", help="for each solver (default: 10)")
    add("--peer-time-limit", type=float, metavar="SECONDS", help="another limit for PyVRP and OR-Tools")
    add(
        "--grace",
        type=float,
        default=240,
        metavar="SECONDS",
        help="overrun that ends a solver (default: 240)",
    )
    add("--threads", type=int, default=os.cpu_count() or 1, help="for those that can use them (default: all)")
    add("--vroom-level", type=int, default=5, choices=range(6), help="how long VROOM explores (default: 5)")
    add("--peers", nargs="*", choices=list(PEERS), default=list(PEERS))
    return parser


if __name__ == "__main__":
    sys.exit(main())
