"""Gives a kernel's arguments standard types, so that it is not compiled again for a variant of one.

Numba tells a read-only, strided or unaligned array from an ordinary one, a narrow integer from a wide one,
and 0 from 0.0.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class _Copy(NamedTuple):
    original: NDArray[Any]
    passed: NDArray[Any]
    before: NDArray[Any]  # `passed` as it was before the call


class StandardArguments:
    def __init__(self, function: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self.differ = False  # from those that were given
        self._copies: list[_Copy] = []
        names, declared = function.__code__.co_varnames, function.__annotations__
        self._args = [self._standard(arg, declared.get(name)) for arg, name in zip(args, names, strict=False)]
        self._args += args[len(self._args) :]

    def call(self, kernel: Callable[..., Any], **keywords: Any) -> Any:
        """What the kernel changes in a copy of an array is then changed in the original."""
        result = kernel(*self._args, **keywords)
        for original, passed, before in self._copies:
            raw = f"V{passed.itemsize}"
            changed = passed.view(raw) != before.view(raw)
            if changed.any():
                np.copyto(original, passed, where=changed)
        return result

    def _standard(self, value: Any, declared: Any) -> Any:
        if isinstance(value, np.ndarray):
            if value.flags.c_contiguous and value.flags.writeable and value.flags.aligned:
                return value
            self.differ, passed = True, value.copy()
            self._copies.append(_Copy(value, passed, passed.copy()))
            return passed
        if isinstance(value, tuple):
            if not hasattr(value, "_fields"):
                return tuple(self._standard(each, None) for each in value)
            fields = getattr(type(value), "__annotations__", {})
            return type(value)(*map(self._standard, value, map(fields.get, value._fields)))
        if declared is float and isinstance(value, int | np.integer):
            self.differ = True
            return float(value)
        if isinstance(value, np.signedinteger) and value.itemsize < np.int64().itemsize:
            self.differ = True
            return int(value)
        return value
