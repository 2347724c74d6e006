"""The three ways to compile a function: `kernel`, `inner` and `inline`.

Compiled code here never allocates: Python hands it every array, scratch space included. That lets us
switch off Numba's reference counts, whose atomic updates cost more than the work in a small function
and make threads fight over shared arrays.
"""

from collections.abc import Callable
from typing import ParamSpec, SupportsFloat, TypeVar, cast

import numpy as np

from gpu_aco.jit.mode import choose_mode
from gpu_aco.jit.registry import KERNELS, Kernel

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

# Casts for compiled code, where any whole number can stand for an int.
signed = cast(Callable[[SupportsFloat], int], np.int64)
unsigned = cast(Callable[[SupportsFloat], int], np.uint32)  # an index that needs no test for a negative value

MODE = choose_mode()


def inline(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Compile a small function that only compiled code calls, into each of its callers."""
    return MODE.inner(function, inline=True)


def inner(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Compile a function that only compiled code calls."""
    return MODE.inner(function, inline=False)


def kernel(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk.

    It must have one signature, so always give it arrays of the same dtypes and dimensions.
    """
    compiled = MODE.kernel(function)
    KERNELS[f"{function.__module__}.{function.__qualname__}"] = compiled
    return compiled


def by_reference(kind: type[Result]) -> type[Result]:
    """Have inner functions take this named tuple as a pointer. They can then only read its fields by name."""
    kind._by_reference = True  # type: ignore[attr-defined]
    return kind


@inline
def reference(value: Result) -> Result:
    """For a kernel's `by_reference` argument. Without it, each call of an inner function copies the tuple."""
    return value


def never_compiled(function: Callable[..., object]) -> bool:
    """Whether a kernel can be cached on disk, and is not yet."""
    compiled = cast(Kernel, function)
    return not compiled.signatures and compiled.can_be_cached() and not compiled.is_cached()
