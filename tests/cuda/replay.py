"""Makes the stand-in's recorded calls again on the real CuPy, as far as they go with no device.

It needs only NumPy and CuPy, so another environment's wheel can be tried: python -m tests.cuda.replay FILE
"""

import pickle
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np


class Blank(NamedTuple):
    """A device array, without its values."""

    shape: tuple
    dtype: np.dtype


class Call(NamedTuple):
    name: str  # the path from the module, such as "cuda.runtime.memGetInfo"
    args: tuple
    keywords: dict


def replay(cupy, call):
    """Raises if CuPy lacks the name, or objects to the arguments before it finds that it has no device."""
    args = _filled(cupy, call.args)
    try:
        _find(cupy, call.name)(*args, **{key: _filled(cupy, each) for key, each in call.keywords.items()})
    except (cupy.cuda.runtime.CUDARuntimeError, cupy.cuda.driver.CUDADriverError):
        if cupy.is_available():
            raise


def _filled(cupy, value):
    if type(value) in (tuple, list):
        return type(value)(_filled(cupy, each) for each in value)
    return _without_memory(cupy, value) if isinstance(value, Blank) else value


def _find(cupy, path):
    if path == "RawKernel.__call__":
        # A RawKernel would first load its code, which takes a device. This is what it then calls, and it
        # converts the arguments before it asks for one.
        function = cupy.cuda.function.Function
        return partial(function.__new__(function), stream=SimpleNamespace(ptr=0))
    found = cupy
    for name in path.split("."):
        found = getattr(found, name.removesuffix("()"))
        if name.endswith("()"):
            found = found(code="") if name == "RawModule()" else found()
    return found


def _without_memory(cupy, blank):
    """With no device nothing can be allocated. No kernel can run either, so host memory will do."""
    host = np.zeros(*blank)
    memory = cupy.cuda.UnownedMemory(host.ctypes.data, host.nbytes, host, device_id=0)
    array = cupy.ndarray(*blank, cupy.cuda.MemoryPointer(memory, 0))
    assert (array.data.ptr, array.ndim, array.nbytes) == (host.ctypes.data, host.ndim, host.nbytes)
    return array


def main():
    import cupy

    from tests.cuda import replay as module  # the classes that were pickled, and not those of __main__

    calls = pickle.loads(Path(sys.argv[1]).read_bytes())
    for call in calls:
        module.replay(cupy, call)
    print(f"CuPy {cupy.__version__} takes all {len(calls)} calls")


if __name__ == "__main__":
    main()
