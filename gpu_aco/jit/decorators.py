"""How this project compiles with Numba.

Compiled code here never allocates: Python hands it every array, scratch space included. That lets us
switch off Numba's reference counts, whose atomic updates cost more than the work in a small function
and make threads fight over shared arrays.
"""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from gpu_aco.jit.cache import KernelCache
from gpu_aco.jit.linking import Helper, HelperCompiler, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for compiled code, where any whole number can stand for an int.
signed: Any = np.int64
unsigned: Any = np.uint32  # as an index, it spares Numba's test for a negative one

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inline(function: Function) -> Function:
    """Compile a small function that only compiled code calls, into each of its callers."""
    return cast(Function, _helper(function, forceinline=True))


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return cast(Function, _helper(function))


def _helper(function: Callable[..., Any], **options: bool) -> Helper:
    options = {**_OPTIONS, **options, "nopython": True, "no_cpython_wrapper": True}
    return Helper(function, targetoptions=options, pipeline_class=HelperCompiler)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and is cached on disk."""
    compiled: Any = numba.njit(function, pipeline_class=KernelCompiler, **_OPTIONS)
    # RuntimeError: no folder is writable, so every process compiles afresh.
    with contextlib.suppress(RuntimeError):
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def never_compiled(function: Any) -> bool:
    """Whether a kernel has a cache on disk, with nothing in it yet."""
    return isinstance(function._cache, KernelCache) and not function.signatures and function._cache.is_empty()
