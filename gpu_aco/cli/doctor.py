"""gpu-aco doctor"""

import platform
from argparse import Namespace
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


def run(options: Namespace) -> int:
    def say(line: str) -> None:
        if not options.quiet:
            print(line, flush=True)

    machine = f"{platform.system()} {platform.machine()}"
    say(f"gpu-aco {__version__} on Python {platform.python_version()}, {machine}")
    say(", ".join(f"{name} {version}" for name in _PACKAGES if (version := _version(name))))
    backend, fallback = choose_backend(options.backend, SolveParams().thread_count)
    say(f"backend: {backend.name}, on {backend.describe()}")
    if fallback:
        say(f"no GPU: {fallback}")

    problem = generate(_VEHICLES)
    plan = _timed(problem, "numpy", options.quiet)
    sound, seconds = not check(problem, plan), plan.summary.seconds
    verdict = "valid" if sound else "NOT valid"
    say(f"numpy: {len(plan.riders)} riders served in {seconds:.2f} s; the plan is {verdict}")
    if backend.name != "numpy":
        other = _timed(problem, backend.name, options.quiet)
        same = replace(other, summary=replace(other.summary, backend="numpy", seconds=seconds)) == plan
        verdict = "equals" if same else "DIFFERS from"
        say(f"{backend.name}: {other.summary.seconds:.2f} s; the plan {verdict} NumPy's")
        say(f"speed ratio, {backend.name} to numpy: {seconds / other.summary.seconds:.2f}")
        sound &= same
    return DONE if sound else BROKEN_RULE


def _timed(problem: Problem, backend: str, quiet: bool) -> Plan:
    """The second of two solves, since the first may compile."""
    solve(problem, waves=_WAVES, backend=backend, quiet=quiet)
    return solve(problem, waves=_WAVES, backend=backend, quiet=quiet)


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
