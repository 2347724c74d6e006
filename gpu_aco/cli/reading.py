"""Reads the instance that a command names."""

import sys
from argparse import Namespace

from gpu_aco.io.instance import read
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem


def read_instance(options: Namespace, plan: Plan | None) -> Problem:
    problem = read(options.instance, network=options.network, for_plan=plan)
    if not options.quiet:
        print_notices(problem)
    return problem


def print_notices(problem: Problem) -> None:
    for notice in problem.notices:
        print(f"Note: {notice}", file=sys.stderr)
