"""Halves the time that Numba takes to compile our kernels.

Left alone, Numba optimises every helper and makes machine code of it, then does both again inside each
caller, and once more for each mix of integer widths. Here a helper stays as LLVM code until a kernel links
it in. This leans on Numba's internals, which is why pyproject.toml caps its version.
"""

from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class _HelperLibrary(JITCodeLibrary):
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


class HelperCompiler(Compiler):
    library: type = _HelperLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class KernelCompiler(HelperCompiler):
    library = _KernelLibrary


class Helper(CPUDispatcher):
    """Takes every signed integer as int64, and every flag as a plain one, so that it compiles once."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        plain = map(types.unliteral, args)
        widened = [types.int64 if isinstance(each, types.Integer) and each.signed else each for each in plain]
        return super().get_call_template(widened, kws)

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"{self.py_func.__name__} can only be called from compiled code")
