"""The dtypes that CuPy's ufuncs take and give. test_real_cupy.py compares these tables with the wheel's."""

from functools import cache

import numpy as np

from tests.cuda.stand_in.device import Refused

INTEGERS, FLOATS = "bBhHiIlLqQ", "efd"
REAL = "?" + INTEGERS + FLOATS


def _loops(pattern, codes):
    return [pattern.replace("x", code) for code in codes]


_WIDE = ["qq", "QQ", "qQ", "Qq"]
_GROUPS = {
    "add subtract multiply maximum minimum": _loops("xx->x", REAL),
    "floor_divide remainder": _loops("xx->x", INTEGERS + FLOATS),
    "power": ["??->b", *_loops("xx->x", INTEGERS + FLOATS)],
    "divide": [*_loops("x->d", ["qq", "qQ", "Qq", "QQ"]), *_loops("xx->x", FLOATS)],
    "bitwise_and bitwise_or bitwise_xor": _loops("xx->x", "?" + INTEGERS),
    "left_shift right_shift": _loops("xx->x", INTEGERS),
    "less less_equal greater greater_equal equal not_equal": _loops("x->?", ["??", *_WIDE, "ee", "ff", "dd"]),
    "invert": _loops("x->x", "?" + INTEGERS),
    "negative absolute": _loops("x->x", REAL),
    "sqrt exp exp2 log log2 rint": _loops("x->x", FLOATS),
    "isfinite": _loops("x->?", FLOATS),
    "where": _loops("?xx->x", REAL),
    "clip": _loops("xxx->x", REAL),
}
LOOPS = {name: loops for names, loops in _GROUPS.items() for name in names.split()}  # in CuPy's order

_WHOLE = "int32", "int64", "uint32", "uint64"
AT = {  # the dtypes of `ufunc.at`
    "add": (*_WHOLE, "float16", "float32", "float64"),
    "maximum": (*_WHOLE, "float32", "float64"),
    "minimum": (*_WHOLE, "float32", "float64"),
    "bitwise_or": _WHOLE,
}

_RANKS = {"b": 0, "i": 1, "u": 1, "f": 2}


def result_dtype(name, operands):
    """CuPy takes the first loop to which every operand can be cast safely."""
    kinds = tuple(type(each) if type(each) in (bool, int, float) else each.dtype.char for each in operands)
    inputs, output = _loop(name, kinds).split("->")
    for operand, code in zip(operands, inputs, strict=True):
        limits = np.iinfo(code) if type(operand) is int and code in INTEGERS and output != "?" else None
        if limits and not limits.min <= operand <= limits.max:
            raise Refused(f"{name}: {operand} does not fit {np.dtype(code)}")
    return np.dtype(output)


@cache
def _loop(name, kinds):
    """A Python number fits any loop of its kind or a higher one, if some array is of such a kind."""
    highest = max((_RANKS[np.dtype(kind).kind] for kind in kinds if isinstance(kind, str)), default=-1)
    weak = all(isinstance(kind, str) or _RANKS[np.dtype(kind).kind] <= highest for kind in kinds)

    def fits(kind, code):
        if weak and not isinstance(kind, str):
            return np.result_type(kind(0), code) == code
        return np.can_cast(kind, code)

    for loop in LOOPS[name]:
        if all(map(fits, kinds, loop)):
            return loop
    raise Refused(f"{name} takes no {kinds}")


def check_cast(values, dtype):
    """A float that does not fit an integer saturates on a device, and gives other bits on the host."""
    values, dtype = np.asarray(values), np.dtype(dtype)
    if values.dtype.kind == "f" and dtype.kind in "iu" and values.size:
        limits = np.iinfo(dtype)
        if not limits.min - 1 < float(values.min()) <= float(values.max()) < limits.max + 1:
            raise Refused(f"a float does not fit {dtype}")
