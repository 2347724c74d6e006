"""The stand-in's functions on arrays. Each takes the device first, and then no more than CuPy's does."""

from functools import partial

import numpy as np

from tests.cuda.stand_in.array import (
    computed,
    elementwise,
    host_index,
    ndarray,
    operand,
    reduction,
    values_of,
    within_bounds,
)
from tests.cuda.stand_in.device import Refused
from tests.cuda.stand_in.dtypes import AT, check_cast

_GARBAGE = 0x7B


def ufunc(device, name):
    call = device.recorded(name, partial(elementwise, device, name))
    if name in AT:
        call.at = device.recorded(f"{name}.at", partial(_at, device, name))
    return call


def _at(device, name, a, indices, b):
    values, given = values_of(device, a), operand(device, b)
    if a.dtype.name not in AT[name]:
        raise Refused(f"{name}.at takes no {a.dtype}")
    if name == "add" and a.dtype.kind == "f":
        raise Refused("a device adds floats in another order")
    if np.result_type(values, given) != a.dtype:
        raise Refused(f"CuPy casts the values to {a.dtype} before {name}.at, and NumPy after it")
    device.operate()
    within_bounds(getattr(np, name).at, values, host_index(a, indices)[0], given)


def _empty(device, shape, dtype):
    values = np.empty(shape, dtype)
    values.ravel().view(np.uint8)[:] = _GARBAGE
    return ndarray(device, values)


def _full(device, shape, fill_value, dtype):
    check_cast(operand(device, fill_value), dtype)
    return ndarray(device, np.full(shape, fill_value, dtype))


def _where(device, condition, x, y):
    values_of(device, condition)
    return elementwise(device, "where", condition.astype(np.bool_), x, y)


def _clip(device, a, a_min, a_max):
    values_of(device, a)
    return elementwise(device, "clip", a, a_min, a_max)


def _sized_by_values(device, values):
    """The host must learn the result's length."""
    device.operate()
    device.wait()
    return ndarray(device, values)


def _repeat(device, a, repeats):
    make = _sized_by_values if isinstance(repeats, ndarray) else computed
    return make(device, np.repeat(values_of(device, a), operand(device, repeats)))


def _argsort(device, a, kind=None):
    values = values_of(device, a)
    if kind != "stable" and (kind is not None or (np.diff(np.sort(values)) == 0).any()):
        raise Refused("CuPy's sort is always stable, and NumPy's only if asked to be")
    return computed(device, np.argsort(values, kind="stable"))


def _searchsorted(device, a, v, side="left"):
    values, sought = values_of(device, a), values_of(device, v)
    if a.ndim != 1 or (values[1:] < values[:-1]).any():
        raise Refused("searchsorted needs one dimension, in order")
    if a.dtype.kind != v.dtype.kind:
        raise Refused(f"CuPy compares {a.dtype} with {v.dtype} by the rules of C")
    return computed(device, np.searchsorted(values, sought, side))


def _joined(join, device, tup, axis=0):
    return computed(device, join([values_of(device, each) for each in tup], axis))


def _reduced(name, device, a, axis=None):
    values_of(device, a)
    return reduction(name, a, axis)


FUNCTIONS = {
    "empty": _empty,
    "full": _full,
    "zeros": lambda device, shape, dtype: _full(device, shape, 0, dtype),
    "ones": lambda device, shape, dtype: _full(device, shape, 1, dtype),
    "arange": lambda device, start, dtype=None: computed(device, np.arange(range(start).stop, dtype=dtype)),
    "where": _where,
    "clip": _clip,
    "flatnonzero": lambda device, a: _sized_by_values(device, np.flatnonzero(values_of(device, a))),
    "unique": lambda device, ar: _sized_by_values(device, np.unique(values_of(device, ar))),
    "repeat": _repeat,
    "argsort": _argsort,
    "searchsorted": _searchsorted,
    "concatenate": partial(_joined, np.concatenate),
    "stack": partial(_joined, np.stack),
    **{name: partial(_reduced, name) for name in ("all", "any", "cumsum")},
}
