"""Locks that compiled code can sleep on without the GIL. They are Python's own, from its stable C API.

Any thread may release one. The functions come as addresses at run time, so that kernels can be cached.
"""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from gpu_aco.jit.decorators import inline
from gpu_aco.model.arrays import Ints

_API = ctypes.pythonapi
_allocate = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThread_allocate_lock", _API))
_free = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyThread_free_lock", _API))
_acquire = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int)(("PyThread_acquire_lock", _API))
_release = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(("PyThread_release_lock", _API))
_FUNCTIONS = [ctypes.cast(function, ctypes.c_void_p).value for function in (_acquire, _release)]


@contextmanager
def held_locks(count: int) -> Iterator[Ints]:
    """The addresses of some locks that are held, and then of the two functions."""
    locks = [_allocate() for _ in range(count)]
    for lock in locks:
        _acquire(lock, 1)
    yield np.array(locks + _FUNCTIONS, np.int64)
    for lock in locks:  # not after an exception, since some thread may then still use one
        _acquire(lock, 0)
        _release(lock)
        _free(lock)


def _calling(result: ir.Type, *further: ir.Type) -> Callable[[int, int, int], None]:
    @intrinsic
    def call(typing: Any, function: Any, lock: Any, waits: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kind = ir.FunctionType(result, [cgutils.voidptr_t, *further]).as_pointer()
            values = [builder.inttoptr(arguments[1], cgutils.voidptr_t), *arguments[2:][: len(further)]]
            builder.call(builder.inttoptr(arguments[0], kind), values)
            return context.get_dummy_value()

        return types.void(types.int64, types.int64, types.int32), lower

    return cast(Callable[[int, int, int], None], call)


_call_acquire, _call_release = _calling(ir.IntType(32), ir.IntType(32)), _calling(ir.VoidType())


@inline
def acquire(locks: Ints, index: int) -> None:
    _call_acquire(locks[-2], locks[index], 1)


@inline
def release(locks: Ints, index: int) -> None:
    """It need not be held, if no other thread may release it meanwhile."""
    _call_acquire(locks[-2], locks[index], 0)
    _call_release(locks[-1], locks[index], 0)
