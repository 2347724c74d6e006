"""The stand-in refuses what it should, and runs warps as a device may."""

import sys
from typing import Any, NamedTuple

import numpy as np
import pytest

from gpu_aco.cuda.arguments import by_value
from gpu_aco.cuda.source import OPTIONS
from tests.cuda.stand_in.device import Refused

SOURCE = """
struct Counts { int* next; int* order; float scale; };
extern "C" __global__ void queue(Counts counts, int threads) {
    const int thread = blockIdx.x * blockDim.x + threadIdx.x;
    if (thread >= threads) return;
    counts.order[atomicAdd(counts.next, 1)] = thread + __popc(__ballot_sync(~0u, thread % 2)) - 16;
}
"""


class Counts(NamedTuple):
    next: Any
    order: Any
    scale: Any = np.float32(1)


class Swapped(NamedTuple):
    order: Any
    next: Any
    scale: Any = np.float32(1)


@pytest.fixture
def cupy(device):
    return sys.modules["cupy"]


@pytest.fixture
def counts(cupy):
    return Counts(cupy.zeros(1, np.int32), cupy.empty(256, np.int32))


def launch(cupy, *args):
    cupy.RawModule(code=SOURCE, options=OPTIONS).get_function("queue")((4,), (64,), args)


def test_blocks_and_lanes_run_in_a_shuffled_order(cupy, counts):
    launch(cupy, by_value(counts), np.int32(256))
    order = cupy.asnumpy(counts.order)
    assert sorted(order) == list(range(256))
    assert (np.diff(order // 64) < 0).any() and (np.diff(order[:32]) < 0).any()


def test_a_lane_that_misses_a_warp_wide_operation_is_caught(cupy, counts):
    with pytest.raises(Refused, match="diverged"):
        launch(cupy, by_value(counts), np.int32(250))
        cupy.asnumpy(counts.order)


def test_arguments_must_match_the_signature(cupy, counts):
    threads, floats = np.int32(0), cupy.zeros(1, np.float32)
    freed = by_value(counts._replace(next=cupy.zeros(1, np.int32)))
    for words, args in {
        "takes 2 arguments": (by_value(counts),),
        "NumPy scalar": (by_value(counts), 0),
        "threads is int": (by_value(counts), np.int64(0)),
        "counts.scale is float": (by_value(counts._replace(scale=1)), threads),
        "given the fields": (by_value(Swapped(*counts)), threads),
        "counts.next holds int": (by_value(counts._replace(next=floats)), threads),
        "no live device array": (freed, threads),
    }.items():
        with pytest.raises(Refused, match=words):
            launch(cupy, *args)


def test_an_array_of_another_device_is_refused(cupy, counts):
    with cupy.cuda.Device(1), pytest.raises(Refused, match="is on device 0"):
        launch(cupy, by_value(counts), np.int32(0))


def test_arrays_cross_only_when_asked_to_and_in_c_order(cupy, counts):
    with pytest.raises(Refused, match="implicit"):
        np.asarray(counts.next)
    with pytest.raises(Refused, match="order"):
        cupy.asarray(np.zeros((2, 2)).T)
    with pytest.raises(Refused, match="cannot hold"):
        cupy.asarray(np.zeros(2, "i4,f4"))


def test_it_runs_out_of_memory_until_an_array_goes(device, cupy):
    device.limit = 1000
    array = cupy.zeros(600, np.uint8)
    with pytest.raises(MemoryError):
        cupy.zeros(600, np.uint8)
    del array
    assert len(cupy.zeros(600, np.uint8)) == 600
    assert (device.used, device.peak, device.shortages) == (0, 600, 1)
