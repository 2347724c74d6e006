"""The arguments of `solve` that shape a search, checked."""

import math
import os
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

from gpu_aco.colony.own_rules import OwnRules, check_callable
from gpu_aco.colony.params import JOINT, PAPER, ColonyParams
from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import MadeBy, Plan
from gpu_aco.model.problem import Problem
from gpu_aco.model.version import VERSION

_MOST_FROM_A_NEST = 256  # keeps the sum of their deposits inside int32
_WORDS = {
    "backend": ("auto", "numpy", "cupy"),
    "search": ("two-way", "one-way", "exact"),
    "method": ("joint", "paper"),
    "colony": ("fused", "arrays"),
}
_RANGES: dict[str, tuple[type, float, float]] = {
    "time_limit": (Real, 0, math.inf),
    "waves": (Integral, 0, math.inf),
    "seed": (Integral, 0, math.inf),
    "threads": (Integral, 1, 1024),
    "max_transfers": (Integral, 0, 2**31 - 1),
    "max_wait": (Real, 0, math.inf),
    "radius": (Real, 0, math.inf),
    "ants": (Integral, 1, 4096),
    "iterations": (Integral, 1, 10**8),
    "rho": (Real, 0, 1),
    **dict.fromkeys(("alpha", "beta", "alpha1", "beta1"), (Real, 0, 10)),
}


@dataclass(frozen=True)
class SolveParams:
    """None stands for the default."""

    time_limit: float | None = None
    waves: int | None = None
    seed: int = 0
    threads: int | None = None
    backend: str = "auto"
    search: str = "two-way"
    method: str = "joint"
    max_transfers: int | None = None
    max_wait: float | None = None
    colony_values: dict[str, Any] = field(default_factory=dict)  # fields of ColonyParams
    colony: str | None = None  # its form
    own_rules: OwnRules = field(default_factory=OwnRules)

    def __post_init__(self) -> None:
        if self.seed is None:
            object.__setattr__(self, "seed", 0)
        own = [name for name, rule in self.own_rules._asdict().items() if rule is not None]
        if self.colony is None:
            object.__setattr__(self, "colony", "arrays" if own else "fused")
        for name, value in (vars(self) | self.colony_values).items():
            if name in _WORDS and not (isinstance(value, str) and value in _WORDS[name]):
                near = get_close_matches(str(value), _WORDS[name], 1)
                hint = f". Did you mean {near[0]}?" if near else ""
                raise InputError(f"{name} must be one of {', '.join(_WORDS[name])}, not {value!r}{hint}")
            if name in _RANGES and value is not None:
                _check_number(name, value, *_RANGES[name])
        if self.method == "paper" and self.colony_values.get("ants") is not None:
            _check_number("ants, from each nest,", self.colony_values["ants"], Integral, 1, _MOST_FROM_A_NEST)
        check_callable("transition", self.own_rules.transition, "xp", "pheromone", "time")
        check_callable("deposit", self.own_rules.deposit, "xp", "pheromone", "transfers", "time")
        if own and self.colony == "fused":
            raise InputError(
                f'{own[0]} needs colony="arrays": the fused colony has the paper\'s rules built in'
            )
        if own and self.search == "exact":
            raise InputError(f'{own[0]} is a rule for ants, and search="exact" sends none')

    @property
    def thread_count(self) -> int:
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return int(self.threads or usable or 1)

    def going_on_from(self, plan: Plan, problem: Problem) -> "SolveParams":
        """Widen a limit that was left to its default, so that it undoes none of a plan's journeys."""
        limit, earlier = self.max_transfers, plan.summary.max_transfers
        if limit is None and (earlier or 0) > self.applied_to(problem).settings.max_transfers:
            limit = earlier
        return replace(self, max_transfers=limit)

    def applied_to(self, problem: Problem) -> Problem:
        """The problem under these limits. Waits are only shortened, so the plan holds for the original."""
        settings = checked(problem).settings
        if self.max_transfers is not None:
            settings = replace(settings, max_transfers=int(self.max_transfers))
        if self.max_wait is not None:
            settings = replace(settings, max_wait=min(settings.max_wait, float(self.max_wait)))
        return replace(problem, settings=settings)

    def made_by(self, problem: Problem, **more: object) -> MadeBy:
        """The record of a run. Threads, workers, the backend and the colony's form do not shape a plan."""
        names = ("method", "search", "time_limit", "waves", "max_transfers", "max_wait")
        given = {name: getattr(self, name) for name in names} | self.colony_values
        given |= {name: _name_of(rule) for name, rule in self.own_rules._asdict().items() if rule is not None}
        choices = {name: _in_json(value) for name, value in given.items() if value is not None}
        return MadeBy(VERSION, int(self.seed), choices | more, problem.tables_of, problem.map_of)

    def colony_params(self, radius: float | None) -> ColonyParams:
        """The method's preset, under the instance's radius, under the values that were given."""
        given: dict[str, Any] = {
            name: int(value) if _RANGES[name][0] is Integral else float(value)
            for name, value in self.colony_values.items()
            if value is not None
        }
        preset = PAPER if self.method == "paper" else JOINT
        return replace(
            preset,
            two_way=self.search != "one-way",
            arrays=self.colony == "arrays",
            own_rules=self.own_rules,
            **{"radius": math.inf if radius is None else radius, **given},
        )


def checked(problem: Problem) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, as `gpu_aco.read` returns, not a {type(problem).__name__}")
    return problem


def _name_of(rule: object) -> str:
    return getattr(rule, "__name__", type(rule).__name__)


def _in_json(value: Any) -> object:
    if isinstance(value, Integral | str):
        return str(value) if isinstance(value, str) else int(value)
    return float(value) if math.isfinite(value) else "inf"


def _check_number(name: str, value: Any, kind: type, least: float, most: float) -> None:
    if isinstance(value, bool) or not isinstance(value, kind) or not least <= value <= most:  # type: ignore[operator]
        what = "a whole number" if kind is Integral else "a number"
        bounds = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"{name} must be {what} {bounds}, not {value!r}")
