"""The tuned mode's cache on disk: one file for a kernel, named by all that its machine code depends on.

With no index to update, any number of processes can write at once.
"""

import os
import pickle
import sys
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from gpu_aco.jit import files, linking, references
from gpu_aco.jit.disabled import require_compiler
from gpu_aco.jit.stamps import code_stamp, signature_stamp

_SETTINGS = "NUMBA_BOUNDSCHECK", "NUMBA_DEBUGINFO", "NUMBA_OPT"  # these change the machine code


class KernelCache:
    """Takes the place of Numba's cache in a dispatcher."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self.source = function, Path(function.__code__.co_filename)
        self._name = f"{function.__module__}.{function.__name__}"

    @property
    def cache_path(self) -> str:
        return str(files.writable_folder(self.source))

    @cached_property
    def _version(self) -> str:
        """Worked out at the first call, when all that the kernel uses has been defined."""
        return f"{self._name}-{files.digest(code_stamp(self._function), _compiler_stamp())}"

    def is_filled(self) -> bool:
        return files.exists(self.source, f"{self._version}-*")

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        content = files.read(self.source, f"{self._version}-{signature_stamp(signature)}")
        if content is None:
            require_compiler()
            return None
        if b"NRT_" in content:  # it calls Numba's runtime, which takes a moment to compile
            rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # addresses that hold only in this process
            files.write(self.source, f"{self._version}-{signature_stamp(signature)}", dumps(_reduced(result)))
            files.prune(self.source, f"{self._name}-*")


def _reduced(result: Any) -> tuple[Any, ...]:
    """Of the LLVM code that Numba keeps for linking, only the public names. The rest is slow to load.

    Such a library must never be linked into another, so `TunedKernel` does not give it to compiled callers.
    """
    (name, kind, (machine_code, bitcode)), *rest = result._reduce()
    module, names = llvm.parse_bitcode(bitcode), ir.Module()
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name and not symbol.is_declaration and symbol.linkage.name not in ("internal", "private"):
            ir.GlobalVariable(names, ir.IntType(8), symbol.name).initializer = ir.IntType(8)(0)
    return (name, kind, (machine_code, llvm.parse_assembly(str(names)).as_bitcode())), *rest


@cache
def _compiler_stamp() -> str:
    cpu = cpu_target.target_context.codegen().magic_tuple()
    settings = [os.environ.get(name) for name in _SETTINGS]
    versions = sys.implementation.cache_tag, numba.__version__
    return files.digest(
        versions, cpu, settings, [Path(str(each.__file__)).read_bytes() for each in (linking, references)]
    )
