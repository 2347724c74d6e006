"""Ride matching with transfers for large fleets, by an ant colony on CuPy or NumPy.

The names in `__all__` are the public interface. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gpu_aco.model import version as _version

if TYPE_CHECKING:
    from gpu_aco.checker.check import check
    from gpu_aco.checker.violation import Violation
    from gpu_aco.io.instance import from_tables, read
    from gpu_aco.live.plan import LivePlan, Quote
    from gpu_aco.model.errors import InputError, UnavailableError
    from gpu_aco.model.plan import Plan
    from gpu_aco.model.problem import Problem
    from gpu_aco.outputs.colony_plot import plot_colony
    from gpu_aco.outputs.export import export
    from gpu_aco.outputs.plots import plot, plot_progress
    from gpu_aco.outputs.report import report
    from gpu_aco.outputs.tables import journeys_table, stops_table
    from gpu_aco.solving import solve
    from gpu_aco.synthetic.instance import generate
    from gpu_aco.tracing.run import trace_colony

__version__ = _version.VERSION
__all__ = [
    "InputError",
    "LivePlan",
    "Plan",
    "Problem",
    "Quote",
    "UnavailableError",
    "Violation",
    "check",
    "export",
    "from_tables",
    "generate",
    "journeys_table",
    "plot",
    "plot_colony",
    "plot_progress",
    "read",
    "report",
    "solve",
    "stops_table",
    "trace_colony",
]

# Each name is imported on first use, since Numba alone takes longer to load than `--help` may.
_HOMES = {
    "checker.check": ("check",),
    "checker.violation": ("Violation",),
    "io.instance": ("from_tables", "read"),
    "live.plan": ("LivePlan", "Quote"),
    "model.errors": ("InputError", "UnavailableError"),
    "model.plan": ("Plan",),
    "model.problem": ("Problem",),
    "outputs.colony_plot": ("plot_colony",),
    "outputs.export": ("export",),
    "outputs.plots": ("plot", "plot_progress"),
    "outputs.report": ("report",),
    "outputs.tables": ("journeys_table", "stops_table"),
    "solving": ("solve",),
    "synthetic.instance": ("generate",),
    "tracing.run": ("trace_colony",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
