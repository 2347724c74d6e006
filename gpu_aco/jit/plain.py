"""The plain mode: cached `njit`, through Numba's public API alone."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from typing import Any

import numba
from numba.extending import typeof_impl

from gpu_aco.jit.arguments import StandardArguments
from gpu_aco.jit.disabled import require_compiler
from gpu_aco.jit.files import digest

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_PACKAGES = "gpu_aco", "cpu_fallback"


def inner(function: Callable[..., Any], inline: bool) -> Any:
    """LLVM decides what to inline."""
    return numba.njit(function, **_OPTIONS)


class PlainKernel:
    """Numba would load a stale callee or a damaged file. This class keeps both from it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        require_compiler()  # without it, `njit` does not read its cache either
        update_wrapper(self, function)
        self.py_func = function
        # Numba names its files after the function, so another version of our code gets other files.
        self._name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}_"
        function.__qualname__ = f"{function.__name__}_{_source_stamp()}"
        self._folder: Path | None = None
        self._checked = False
        self._summed = 0  # how many signatures the checksum covers
        try:
            self.dispatcher = numba.njit(function, cache=True, **_OPTIONS)
            self._folder = Path(str(self.dispatcher.stats.cache_path))
        except (RuntimeError, AttributeError):  # no folder is writable, or Numba does not say which is
            self.dispatcher = numba.njit(function, **_OPTIONS)

    @property
    def signatures(self) -> list[Any]:
        return self.dispatcher.signatures

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        self.remove_damaged_files()
        result = StandardArguments(self.py_func, args).call(self.dispatcher, **keywords)
        if self._folder and self._summed != len(self.signatures):
            self._summed = len(self.signatures)
            with suppress(OSError):
                if not self.is_cached():
                    self._checksum_file(self._folder).write_bytes(self._checksum())
        return result

    def remove_damaged_files(self) -> None:
        """Once, before Numba first reads them."""
        if not self._checked and not self.is_cached():
            with suppress(OSError):
                for path in self._files():
                    path.unlink()
        self._checked = True

    def is_cached(self) -> bool:
        with suppress(OSError):
            if self._folder and self._files():
                return self._checksum_file(self._folder).read_bytes() == self._checksum()
        return False

    def can_be_cached(self) -> bool:
        return self._folder is not None

    def _files(self) -> list[Path]:
        """Numba's index and data files."""
        return sorted(self._folder.glob(f"*{self._name}{_source_stamp()}*.nb?")) if self._folder else []

    def _checksum(self) -> bytes:
        return hashlib.sha256(b"".join(path.read_bytes() for path in self._files())).digest()

    def _checksum_file(self, folder: Path) -> Path:
        return folder / f"{self._name}{_source_stamp()}.sha256"


@typeof_impl.register(PlainKernel)
def _type_of_kernel(kernel: PlainKernel, _: Any) -> Any:
    """Lets one kernel call another."""
    kernel.remove_damaged_files()
    return numba.typeof(kernel.dispatcher)


@cache
def _source_stamp() -> str:
    root = Path(__file__).parents[2]
    sources = sorted(path for package in _PACKAGES for path in (root / package).rglob("*.py"))
    return digest(*(hashlib.sha256(path.read_bytes()).digest() for path in sources))
