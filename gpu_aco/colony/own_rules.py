"""A user's own transition and deposit rules, and the checks on what they return."""

import inspect
import math
import pickle
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpu_aco.colony.flat import Array
from gpu_aco.model.arrays import Floats
from gpu_aco.model.errors import InputError

Rule = Callable[..., Array]


class OwnRules(NamedTuple):
    """None stands for the paper's."""

    transition: Rule | None = None
    deposit: Rule | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """For a cluster. Plain pickle cannot send a lambda, or a function of a script or a notebook."""
        if self == OwnRules():
            return OwnRules, ()
        import cloudpickle  # Dask brings it

        try:
            return _unpickled, (cloudpickle.dumps(tuple(self)),)
        except Exception as error:  # pickling can raise anything
            raise InputError(f"transition or deposit cannot be sent to the cluster: {error}") from error


def _unpickled(functions: bytes) -> OwnRules:
    return OwnRules(*pickle.loads(functions))


def check_callable(name: str, rule: object, *arguments: str) -> None:
    """Raises InputError unless the rule is None, or a function of these arguments."""
    wanted = f"{name} must be a function of ({', '.join(arguments)})"
    if rule is None:
        return
    if not callable(rule):
        raise InputError(f"{wanted}, not {rule!r}")
    try:
        inspect.signature(rule).bind(*arguments)
    except TypeError as error:
        raise InputError(f"{wanted}: {error}") from None
    except ValueError:  # a built-in may have no signature
        pass


def evaluate(xp: Any, name: str, rule: Rule, **arguments: Array) -> Floats:
    """A rule's result. Raises InputError unless it has a finite number, 0 or more, for each edge."""
    shape = next(iter(arguments.values())).shape
    if shape == (0,):
        return xp.zeros(0, np.float64)
    result = rule(xp, *(each.copy() for each in arguments.values()))
    if not isinstance(result, xp.ndarray) or result.shape != shape:
        found = f"one of shape {result.shape}" if isinstance(result, xp.ndarray) else f"a {_kind(result)}"
        raise InputError(
            f"{name} must return an xp array of its arguments' shape, {shape}, and returned {found}"
        )
    if result.dtype.kind not in "biuf":
        raise InputError(f"{name} must return real numbers, and returned {result.dtype}")
    result = result.astype(np.float64)
    wrong = xp.flatnonzero(~(xp.isfinite(result) & (result >= 0)))
    if len(wrong):
        edge = int(wrong[0])
        given = ", ".join(f"{key} {float(each[edge]):g}" for key, each in arguments.items())
        fault = "negative" if -math.inf < float(result[edge]) < 0 else "not finite"
        raise InputError(f"{name} returned {float(result[edge]):g}, which is {fault}, for {given}")
    return result


def _kind(value: object) -> str:
    return f"{type(value).__module__}.{type(value).__name__}".removeprefix("builtins.")
