"""Reads the instance that a command names."""

import sys
from argparse import Namespace

from gpu_aco.io.instance import read
from gpu_aco.model.problem import Problem


def read_instance(options: Namespace) -> Problem:
    problem = read(options.instance, network=options.network)
    if not options.quiet:
        print_notices(problem)
    return problem


def print_notices(problem: Problem) -> None:
    for notice in problem.notices:
        print(f"Note: {notice}", file=sys.stderr)
