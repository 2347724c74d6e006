"""The tuned mode: Numba with our own linking and cache. It uses Numba's internals."""

import inspect
from collections.abc import Callable
from functools import cached_property
from typing import Any

from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.compiler import Compiler, CompileResult
from numba.core.cpu import CPUTargetOptions
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from gpu_aco.jit import files
from gpu_aco.jit.arguments import StandardArguments
from gpu_aco.jit.cache import KernelCache
from gpu_aco.jit.linking import OPTIONS, InnerCompiler, InnerFunction, KernelCompiler

# The methods that this mode calls or overrides, each with the number of arguments that it is given.
_METHODS: dict[Any, dict[str, int]] = {
    JITCodeLibrary: {
        "__init__": 3,
        "_optimize_final_module": 1,
        "_finalize_final_module": 1,
        "_ensure_finalized": 1,
        "enable_object_caching": 1,
        "get_pointer_to_function": 2,
    },
    JITCPUCodegen: {"magic_tuple": 1, "set_env": 3},
    Compiler: {"compile_extra": 2},
    CompileResult: {"_reduce": 1, "_rebuild": 10},
    CPUDispatcher: {"get_call_template": 3, "_compile_for_args": 1},
    type(rtsys): {"initialize": 2},
}


class TunedKernel(CPUDispatcher):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, targetoptions=dict(OPTIONS), pipeline_class=KernelCompiler)
        self._cache = KernelCache(function)
        self._as_inner = Inner(function, inline=False)

    @property
    def _numba_type_(self) -> Any:
        """Compiled code calls a kernel as an inner function, since the cache holds no LLVM code to link."""
        return self._as_inner._numba_type_

    def _compile_for_args(self, *args: Any) -> Any:
        """Numba calls this only when no signature matches, and then calls what it returns."""
        standard = StandardArguments(self.py_func, args)
        if standard.differ:
            return lambda *_: standard.call(self)
        return super()._compile_for_args(*args)  # type: ignore[misc]

    def is_cached(self) -> bool:
        return self._cache.is_filled()

    def can_be_cached(self) -> bool:
        return files.writable_folder(self._cache.source) is not None


class Inner:
    """An inner function. Its dispatcher is slow to make, and a run that compiles nothing needs none."""

    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        self.py_func = function
        self.targetoptions = {**OPTIONS, "no_cpython_wrapper": True, "forceinline": inline}

    @cached_property
    def dispatcher(self) -> Any:
        return InnerFunction(self.py_func, targetoptions=self.targetoptions, pipeline_class=InnerCompiler)

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"{self.py_func.__name__} can only be called from compiled code")


def check_internals() -> None:
    """Raises an exception if one is missing or takes other arguments. Compiles nothing."""
    for owner, methods in _METHODS.items():
        for name, count in methods.items():
            inspect.signature(getattr(owner, name)).bind(*[None] * count)
    for option in [*OPTIONS, "no_cpython_wrapper", "forceinline"]:
        getattr(CPUTargetOptions, option)
    dispatcher = Inner(check_internals, inline=False).dispatcher
    for name in ("_cache", "_numba_type_"):
        getattr(dispatcher, name)
