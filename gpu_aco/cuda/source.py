"""The kernels' source: the .cu files, after the constants and records that they share with Python."""

import re
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from gpu_aco.colony import graph, params, requests, sampling, state
from gpu_aco.routes import state as routes

WARP = 32
NO_TRAIL = params.MOST_TRAILS  # ends a hub's list of trails
KERNEL_NAMES = "find_nests", "found_colonies", "leave_nests", "walk", "end_iteration"
OPTIONS = ("--std=c++17", "--fmad=false")  # a fused multiply and add would round otherwise than the CPU

RECORDS = {"Segment": graph.SEGMENT, "Request": requests.REQUEST}
C_TYPES = {
    np.dtype(np.int16): "short",
    np.dtype(np.uint16): "unsigned short",
    np.dtype(np.int32): "int",
    np.dtype(np.uint32): "unsigned",
    np.dtype(np.int64): "long long",
    np.dtype(np.float32): "float",
}
_FILES = "arguments", "sampling", "nests", "rides", "moves", "colonies"


@cache
def kernel_source() -> str:
    constants: dict[str, Any] = {
        "WARP": WARP,
        "NO_TRAIL": NO_TRAIL,
        "NONE": routes.NONE,
        "MAX_LEGS": routes.MAX_LEGS,
    }
    for module in (graph, params, requests, sampling, state):
        constants |= {
            name: value
            for name, value in vars(module).items()
            if name.isupper() and name[0] != "_" and isinstance(value, int | np.float32)
        }
    folder = files("gpu_aco.cuda") / "kernels"
    code = "".join(f'#line 1 "{name}.cu"\n{(folder / f"{name}.cu").read_text()}' for name in _FILES)
    used = set(re.findall(r"\w+", code))
    lines = [_constant(name, value) for name, value in constants.items() if name in used]
    return "\n".join([*lines, *(_record(name, dtype) for name, dtype in RECORDS.items()), code])


def _constant(name: str, value: int | np.float32) -> str:
    if isinstance(value, np.float32):
        return f"constexpr float {name} = {float(value).hex()}f;"
    kind = "int" if value < 2**31 else "unsigned" if value < 2**32 else "long long"
    return f"constexpr {kind} {name} = {value};"


def _record(name: str, dtype: np.dtype) -> str:
    kinds = {field: dtype[field] for field in dtype.names or ()}
    fields = (f"{C_TYPES[kind.base]} {field}{list(kind.shape) or ''};" for field, kind in kinds.items())
    return f"struct {name} {{ {' '.join(fields)} }};\nstatic_assert(sizeof({name}) == {dtype.itemsize});"
