"""The stand-in's array functions. Each takes only the arguments that it lists."""

import numpy as np

from tests.cuda.stand_in import rules
from tests.cuda.stand_in.array import contents, elementwise, host_index, ndarray, operand
from tests.cuda.stand_in.device import Refused


def asarray(device, a):
    if isinstance(a, ndarray):
        return a
    array = ndarray(device, np.array(a))
    device.uploads.append(contents(array).nbytes)
    return array


def asnumpy(device, a):
    return a._read() if isinstance(a, ndarray) else np.asarray(a)


def arange(device, start, stop=None, *, dtype=None):
    return ndarray(device, np.arange(start, stop, dtype=dtype))


def zeros(device, shape, dtype):
    return ndarray(device, np.zeros(shape, dtype))


def full(device, shape, fill_value, dtype):
    return ndarray(device, np.full(shape, operand(fill_value), dtype))


def where(device, condition, x, y):
    x, y = operand(x), operand(y)
    dtype = np.result_type(x, y)  # NumPy's own `where` wraps a Python integer that does not fit
    return ndarray(device, np.where(contents(condition), np.asarray(x, dtype), np.asarray(y, dtype)))


def clip(device, a, a_min, a_max):
    return ndarray(device, np.clip(contents(a), operand(a_min), operand(a_max)))


def sum(device, a, axis=None):
    rules.check_sum(contents(a))
    return ndarray(device, np.sum(contents(a), axis))


def cumsum(device, a, axis=None):
    rules.check_sum(contents(a))
    return ndarray(device, np.cumsum(contents(a), axis))


def argsort(device, a, axis=-1, kind=None):
    if kind != "stable":
        raise Refused("CuPy's argsort is always stable, and NumPy's only if asked")
    device.waits += 1  # Thrust, which does the sorting, waits for its stream
    return ndarray(device, np.argsort(contents(a), axis, kind))


FUNCTIONS = asarray, asnumpy, arange, zeros, full, where, clip, sum, cumsum, argsort


class Ufunc:
    def __init__(self, device, ufunc):
        self._device, self._ufunc = device, ufunc

    def __call__(self, *operands):
        return elementwise(self._ufunc, *operands)

    def at(self, a, indices, b):
        target, index, values = contents(a), host_index(self._device, indices), operand(b)
        if isinstance(values, np.ndarray) and values.dtype != target.dtype:
            raise Refused("CuPy casts the values to the target's type before it scatters, and NumPy after")
        rules.check_scatter(self._ufunc, target, index)
        self._ufunc.at(target, index, values)
        self._device.log.note(f"{self._ufunc.__name__}.at", (a, indices, b), {}, None)
