"""Assembles the stand-in as a module."""

from functools import partial
from types import ModuleType, SimpleNamespace

import numpy as np

from tests.cuda.stand_in.array import ndarray
from tests.cuda.stand_in.functions import FUNCTIONS, Ufunc


def make_cupy(device):
    def recorded(name, function):
        def call(*args, **keywords):
            result = function(*args, **keywords)
            device.log.note(name, args, keywords, result)
            return result

        return call

    def group(path, **functions):
        return SimpleNamespace(**{name: recorded(f"{path}.{name}", each) for name, each in functions.items()})

    cupy = ModuleType("cupy")
    cupy.ndarray = ndarray
    for function in FUNCTIONS:
        setattr(cupy, function.__name__, recorded(function.__name__, partial(function, device)))
    for ufunc in (np.add, np.minimum, np.maximum):
        setattr(cupy, ufunc.__name__, Ufunc(device, ufunc))

    runtime = group(
        "cuda.runtime",
        getDevice=lambda: 0,
        getDeviceProperties=lambda number: {"name": b"a stand-in", "totalGlobalMem": device.total},
        memGetInfo=lambda: (device.total - device.used - device.cached, device.total),
        runtimeGetVersion=lambda: 13000,
    )
    cupy.cuda = SimpleNamespace(runtime=runtime)
    pool = group(
        "get_default_memory_pool()", free_bytes=lambda: device.cached, free_all_blocks=device.release
    )
    cupy.get_default_memory_pool = recorded("get_default_memory_pool", lambda: pool)
    return cupy
