"""Assembles the stand-in as a module."""

import ctypes
import threading
from contextlib import contextmanager
from functools import partial
from types import ModuleType, SimpleNamespace

import numpy as np

from tests.cuda.stand_in.array import ndarray, values_of
from tests.cuda.stand_in.device import (
    UPLOAD,
    WAIT_FOR_EVENT,
    CUDADriverError,
    CUDARuntimeError,
    OutOfMemoryError,
    Refused,
)
from tests.cuda.stand_in.dtypes import LOOPS
from tests.cuda.stand_in.functions import FUNCTIONS, ufunc
from tests.cuda.stand_in.host_build import build
from tests.cuda.stand_in.signatures import check_launch, kernel_parameters

_ONE_LAUNCH = threading.Lock()  # a library has one set of fibers
_WARP, _MOST_THREADS = 32, 1024


def _asarray(device, a):
    if not a.flags.c_contiguous:
        raise Refused("CuPy keeps an array's order, and the kernels read C order")
    array = ndarray(device, a.copy())
    device.allocated -= a.nbytes
    device.uploads.append(a.nbytes)
    device.events.append(UPLOAD)
    return array


def _asnumpy(device, a):
    device.wait()
    return values_of(device, a).copy()


def _launch(device, source, library, name, grid, block, args):
    (blocks,), (threads,) = grid, block
    if not (0 < blocks < 2**31 and 0 < threads <= _MOST_THREADS and threads % _WARP == 0):
        raise Refused(f"a grid of {blocks} blocks of {threads} threads")
    check_launch(device, source, name, args)
    device.events.append(name)
    device.launched_on.add(device.current.number)
    copies = [np.array(each) for each in args]
    memory = [array._values for array in device.arrays.values()]  # is reused only later in the stream
    seed = device.seed + len(device.events)

    def run(_memory=memory):
        addresses = (ctypes.c_void_p * len(copies))(*(each.ctypes.data for each in copies))
        with _ONE_LAUNCH:
            if getattr(library, f"launch_{name}")(addresses, blocks, threads, seed):
                raise Refused(f"the lanes of a warp diverged at a warp-wide operation in {name}")

    device.queue.append(run)


def make_cupy(device):
    recorded = device.recorded

    def group(path, **functions):
        return SimpleNamespace(**{name: recorded(f"{path}.{name}", each) for name, each in functions.items()})

    def raw_module(*, code, options):
        def get_function(name):
            kernel_parameters(code)[name]
            library = build(code, options, device.build_flags)
            return recorded("RawKernel.__call__", partial(_launch, device, code, library, name))

        return group("RawModule()", get_function=get_function)

    def event(*, block, disable_timing):
        launches = [0]  # before it was last recorded

        def record():
            launches[0] = device.ran + len(device.queue)

        def synchronize():
            device.events.append(WAIT_FOR_EVENT)
            device.catch_up(launches[0])

        return group("cuda.Event()", record=record, synchronize=synchronize)

    def properties(number):
        major, minor = device.capability
        return {"name": b"a stand-in", "totalGlobalMem": device.total, "major": major, "minor": minor}

    @contextmanager
    def on_device(number):
        before, device.current.number = device.current.number, number
        try:
            yield
        finally:
            device.current.number = before

    cupy = ModuleType("cupy")
    cupy.ndarray, cupy.RawModule = ndarray, recorded("RawModule", raw_module)
    for name, function in {"asarray": _asarray, "asnumpy": _asnumpy, **FUNCTIONS}.items():
        setattr(cupy, name, recorded(name, partial(function, device)))
    for name in LOOPS.keys() - FUNCTIONS.keys():
        setattr(cupy, name, ufunc(device, name))
    runtime = group(
        "cuda.runtime",
        getDevice=lambda: device.current.number,
        getDeviceProperties=properties,
        memGetInfo=lambda: (device.total - device.used - device.cached, device.total),
        runtimeGetVersion=lambda: device.runtime,
    )
    runtime.CUDARuntimeError = CUDARuntimeError
    cupy.cuda = group("cuda", Device=on_device, Event=event)
    cupy.cuda.runtime = runtime
    cupy.cuda.driver = SimpleNamespace(CUDADriverError=CUDADriverError)
    cupy.cuda.memory = SimpleNamespace(OutOfMemoryError=OutOfMemoryError)
    pool = group(
        "get_default_memory_pool()", free_bytes=lambda: device.cached, free_all_blocks=device.release
    )
    cupy.get_default_memory_pool = recorded("get_default_memory_pool", lambda: pool)
    return cupy
