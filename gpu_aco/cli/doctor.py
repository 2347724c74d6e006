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
    on_gpu = dict.fromkeys(("fused", "arrays"), backend.name != "numpy")
    if on_gpu["fused"] and (unfit := choose_backend("auto", threads, arrays=True).fallback):
        say(f"cupy with --colony arrays: FAILS: {unfit}")
        on_gpu["arrays"] = False
    sound = _compare(on_gpu, say, options.quiet) and on_gpu["arrays"] == on_gpu["fused"]
    if options.benchmark:
        sound &= _benchmark(on_gpu["fused"], say, "fused", _BENCHMARK_FLEETS)
        sound &= _benchmark(on_gpu["arrays"], say, "arrays", _BENCHMARK_FLEETS[:-1])
    return DONE if sound else BROKEN_RULE


def _compare(on_gpu: dict[str, bool], say: Say, quiet: bool) -> bool:
    """Each form of the colony, on each backend, must give the plan of the fused form on NumPy."""
    problem = generate(_VEHICLES)
    plan = _second_solve(problem, "numpy", "fused", quiet)
    sound, seconds = not check(problem, plan), plan.summary.seconds
    verdict = "valid" if sound else "NOT valid"
    say(f"numpy: {len(plan.riders)} riders served in {seconds:.2f} s; the plan is {verdict}")
    for backend, colony in [("numpy", "arrays"), *(("cupy", form) for form in on_gpu if on_gpu[form])]:
        name = backend if colony == "fused" else f"{backend} with --colony arrays"
        other = _second_solve(problem, backend, colony, quiet)
        same = _same(other, plan)
        say(f"{name}: {other.summary.seconds:.2f} s; the plan {'equals' if same else 'DIFFERS from'} NumPy's")
        say(f"speed ratio, {name} to numpy: {seconds / other.summary.seconds:.2f}")
        sound &= same
    return sound


def _benchmark(has_gpu: bool, say: Say, colony: str, fleets: tuple[int, ...]) -> bool:
    """Print a Markdown table, a row at a time."""
    say(f"\nWhole solves with --colony {colony} --waves {_BENCHMARK_WAVES}, without compiling:\n")
    say("| vehicles | riders served | ant moves | numpy, s | cupy, s | speed ratio | plans |")
    say("|--:|--:|--:|--:|--:|--:|---|")
    sound = True
    for vehicles in fleets:
        problem = generate(vehicles)
        plan = solve(problem, waves=_BENCHMARK_WAVES, backend="numpy", colony=colony, quiet=True)
        seconds, same, on_gpu = plan.summary.seconds, True, "no GPU | "
        if has_gpu and not plan.summary.interrupted:
            other = solve(problem, waves=_BENCHMARK_WAVES, backend="cupy", colony=colony, quiet=True)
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


def _second_solve(problem: Problem, backend: str, colony: str, quiet: bool) -> Plan:
    """The first may compile."""
    for _ in range(2):
        plan = solve(problem, waves=_WAVES, backend=backend, colony=colony, quiet=quiet)
        if plan.summary.interrupted:
            raise KeyboardInterrupt
    return plan


def _same(plan: Plan, other: Plan) -> bool:
    summary = replace(plan.summary, backend=other.summary.backend, seconds=other.summary.seconds)
    return replace(plan, summary=summary) == other


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
