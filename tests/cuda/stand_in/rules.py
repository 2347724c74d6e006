"""Where CuPy is narrower than NumPy, or silently different. These take plain NumPy arrays."""

import numpy as np

from tests.cuda.stand_in.device import Refused

_TYPES = {np.dtype(code) for code in "?bBhHiIlLqQefd"}
_ATOMIC_TYPES = {np.dtype(name) for name in ("int32", "int64", "uint32", "uint64", "float32", "float64")}
_LEAST_NORMAL = np.finfo(np.float32).smallest_normal


def check_values(values):
    if values.dtype not in _TYPES:
        raise Refused(f"a device array cannot hold {values.dtype}")
    if values.dtype == np.float32 and values[np.abs(values) < _LEAST_NORMAL].any():
        raise Refused("CuPy's kernels flush a subnormal float32 to zero")


def cast(values, dtype):
    try:
        with np.errstate(invalid="raise"):
            return values.astype(dtype)
    except FloatingPointError:
        raise Refused("the cast of a NaN, or of a float out of range, differs between processors") from None


def check_sum(values):
    if values.dtype.kind == "f":
        raise Refused("a sum of floats depends on the order of its terms")


def check_assignment(target, index, values):
    """Of several writes to one element, any may be the last."""
    places = _places(target, index)
    values = np.broadcast_to(values, places.shape).ravel()
    last = np.empty(target.size, values.dtype)
    last[places.ravel()] = values
    if (last[places.ravel()] != values).any():
        raise Refused("which value a repeated index gets depends on the order of the threads")


def check_scatter(ufunc, target, index):
    if target.dtype not in _ATOMIC_TYPES:
        raise Refused(f"{ufunc.__name__}.at does not take {target.dtype}")
    if ufunc is np.add and target.dtype.kind == "f":
        places = _places(target, index)
        if len(np.unique(places)) < places.size:
            raise Refused("adding floats at a repeated index depends on the order of the threads")


def _places(target, index):
    return np.asarray(np.arange(target.size).reshape(target.shape)[index])
