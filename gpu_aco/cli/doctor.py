"""gpu-aco doctor"""

import platform
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from importlib import metadata

from gpu_aco import __version__
from gpu_aco.checker.check import check
from gpu_aco.cli.status import BROKEN_RULE, DONE
from gpu_aco.execution.backends import choose_backend
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.search.params import SolveParams
from gpu_aco.solving import solve
from gpu_aco.synthetic.instance import generate

_PACKAGES = ("numpy", "scipy", "numba", "cupy", "cupy-cuda12x", "cupy-cuda13x", "distributed")
_VEHICLES, _WAVES = 300, 2
_BENCHMARK_FLEETS, _BENCHMARK_WAVES = (1_000, 3_000, 10_000, 30_000), 4

Say = Callable[[str], None]


def run(options: Namespace) -> int:
    def say(line: str) -> None:
        if not options.quiet:
            print(line, flush=True)

    machine, threads = f"{platform.system()} {platform.machine()}", SolveParams().thread_count
    say(f"gpu-aco {__version__} on Python {platform.python_version()}, {machine}, {threads} threads")
    say(", ".join(f"{name} {version}" for name in _PACKAGES if (version := _version(name))))
    backend, fallback = choose_backend(options.backend, threads)
    say(f"backend: {backend.name}, on {backend.describe()}")
    if fallback:
        say(f"no GPU: {fallback}")
    has_gpu = backend.name != "numpy"
    sound = _compare(has_gpu, say, options.quiet)
    if options.benchmark:
        sound &= _benchmark(has_gpu, say)
    return DONE if sound else BROKEN_RULE


def _compare(has_gpu: bool, say: Say, quiet: bool) -> bool:
    problem = generate(_VEHICLES)
    plan = _second_solve(problem, "numpy", quiet)
    sound, seconds = not check(problem, plan), plan.summary.seconds
    verdict = "valid" if sound else "NOT valid"
    say(f"numpy: {len(plan.riders)} riders served in {seconds:.2f} s; the plan is {verdict}")
    if not has_gpu:
        return sound
    other = _second_solve(problem, "cupy", quiet)
    same = _same(other, plan)
    say(f"cupy: {other.summary.seconds:.2f} s; the plan {'equals' if same else 'DIFFERS from'} NumPy's")
    say(f"speed ratio, cupy to numpy: {seconds / other.summary.seconds:.2f}")
    return sound and same


def _benchmark(has_gpu: bool, say: Say) -> bool:
    """Print a Markdown table, a row at a time."""
    say(f"\nWhole solves of generated fleets, {_BENCHMARK_WAVES} waves each, without compiling:\n")
    say("| vehicles | riders served | ant moves | numpy, s | cupy, s | speed ratio | plans |")
    say("|--:|--:|--:|--:|--:|--:|---|")
    sound = True
    for vehicles in _BENCHMARK_FLEETS:
        problem = generate(vehicles)
        plan = solve(problem, waves=_BENCHMARK_WAVES, backend="numpy", quiet=True)
        seconds, same, on_gpu = plan.summary.seconds, True, "no GPU | "
        if has_gpu and not plan.summary.interrupted:
            other = solve(problem, waves=_BENCHMARK_WAVES, backend="cupy", quiet=True)
            same, plan = _same(other, plan), other if other.summary.interrupted else plan
            on_gpu = f"{other.summary.seconds:.2f} | {seconds / other.summary.seconds:.2f}"
        if plan.summary.interrupted:
            raise KeyboardInterrupt
        valid = not check(problem, plan)
        verdict = ("valid" if valid else "NOT valid") + has_gpu * (", equal" if same else ", DIFFERENT")
        work = f"{len(plan.riders):,} | {plan.summary.ant_moves:,}"
        say(f"| {vehicles:,} | {work} | {seconds:.2f} | {on_gpu} | {verdict} |")
        sound &= valid and same
    return sound


def _second_solve(problem: Problem, backend: str, quiet: bool) -> Plan:
    """The first may compile."""
    solve(problem, waves=_WAVES, backend=backend, quiet=quiet)
    return solve(problem, waves=_WAVES, backend=backend, quiet=quiet)


def _same(plan: Plan, other: Plan) -> bool:
    summary = replace(plan.summary, backend=other.summary.backend, seconds=other.summary.seconds)
    return replace(plan, summary=summary) == other


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
