"""Cuts the time that Numba takes to compile our kernels.

Left alone, Numba optimises every inner function and makes machine code of it, then does both again inside
each caller, and once more for each mix of integer widths. Here an inner function stays as LLVM code until a
kernel links it in. This uses Numba's internals.
"""

import operator
from collections.abc import Callable
from types import FunctionType, SimpleNamespace
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic

from gpu_aco.jit.references import passed_as


class _InnerLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """With no machine code, there is nowhere to note the function's Python environment."""
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        # A tuple of arrays is scores of arguments. LLVM drops unused ones only from private functions.
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._optimize_final_module()


def _extreme(replaces: Callable[[Any, Any], Any]) -> Any:
    """`min` or `max` of two numbers. Numba's own are compiled functions, slow both to type and to link."""

    @intrinsic
    def extreme(typing: Any, a: Any, b: Any) -> Any:
        kind = typing.unify_pairs(types.unliteral(a), types.unliteral(b))

        def lower(context: Any, builder: Any, _: Any, args: Any) -> Any:
            first, second = args
            compare = context.get_function(replaces, types.boolean(kind, kind))
            return builder.select(compare(builder, (second, first)), second, first)

        return kind(kind, kind), lower

    return extreme


OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_EXTREMES = {"min": _extreme(operator.lt), "max": _extreme(operator.gt)}


class InnerCompiler(Compiler):
    library: type = _InnerLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        names = {**function.__globals__, **_EXTREMES}
        patched = FunctionType(function.__code__, names, None, function.__defaults__, function.__closure__)
        return super().compile_extra(patched)


class KernelCompiler(InnerCompiler):
    library = _KernelLibrary


class InnerFunction(CPUDispatcher):
    """Takes every signed integer as int64, and every flag as a plain one, so that it compiles once."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        plain = map(types.unliteral, args)
        widened = [types.int64 if each in types.signed_domain else passed_as(each) for each in plain]
        return super().get_call_template(widened, kws)
