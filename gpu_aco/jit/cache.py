"""The cache of compiled kernels on disk."""

import os
import sys
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

_PACKAGES = ("cpu_fallback.", "gpu_aco.")


class KernelCache(FunctionCache):
    """Raises RuntimeError if no folder is writable."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        # Numba watches the kernel's own file only, and would keep a stale copy of an edited callee.
        self._file: Any = self._cache_file
        self._file._source_stamp = sorted(_stamps(function.__module__, {}).items())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Numba would first load its whole compiler, which takes half of a short run."""
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)

    def is_empty(self) -> bool:
        return not self._file._load_index()


def _stamps(module_name: str, found: dict[str, tuple[float, int]]) -> dict[str, tuple[float, int]]:
    """The age and size of a module's file, and of each of ours that it takes a function or class from."""
    module = sys.modules[module_name]
    status = os.stat(str(module.__file__))
    found[module_name] = (status.st_mtime, status.st_size)
    for value in list(vars(module).values()):
        source = getattr(value, "__module__", None)
        if isinstance(source, str) and source.startswith(_PACKAGES) and source not in found:
            _stamps(source, found)
    return found
