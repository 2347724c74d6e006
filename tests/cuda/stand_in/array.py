"""The stand-in's arrays. NumPy computes their values, once the checks here have passed."""

from functools import partial
from types import SimpleNamespace

import numpy as np

from tests.cuda.stand_in.calls import OnDevice
from tests.cuda.stand_in.device import OutOfMemoryError, Refused
from tests.cuda.stand_in.dtypes import LOOPS, REAL, check_cast, result_dtype

_LEAST_NORMAL = np.finfo(np.float32).tiny


def values_of(device, array):
    if not isinstance(array, ndarray):
        raise Refused(f"a device array is needed, not a {type(array).__module__}.{type(array).__name__}")
    if array.on != device.current.number:
        raise Refused(f"an array is on device {array.on}, and the current one is {device.current.number}")
    return array._values


def operand(device, value):
    """An array's values, or a number."""
    return (
        value
        if type(value) in (bool, int, float) or isinstance(value, np.generic)
        else values_of(device, value)
    )


def computed(device, values):
    device.operate()
    return ndarray(device, np.asarray(values))


def elementwise(device, name, *operands, out=None):
    values = [operand(device, each) for each in operands]
    dtype = result_dtype(name, values)
    if name.endswith("_shift") and np.any((values[1] < 0) | (values[1] >= 8 * dtype.itemsize)):
        raise Refused(f"{name} by less than 0, or by all the bits")
    if name in ("floor_divide", "remainder") and dtype.kind != "f" and not np.all(values[1]):
        raise Refused("an integer is divided by 0")
    with np.errstate(all="ignore"):  # a device gives no warning
        result = np.asarray(getattr(np, name)(*values))
    if result.dtype != dtype:
        raise Refused(f"{name} gives {dtype} in CuPy, and {result.dtype} in NumPy")
    if dtype == np.float32 and ((np.abs(result) < _LEAST_NORMAL) & (result != 0)).any():
        raise Refused(f"{name} gives a subnormal float32, which CuPy flushes to 0")
    if out is None:
        return computed(device, result)
    device.operate()
    np.copyto(values_of(device, out), result, casting="same_kind")
    return out


def reduction(name, array, axis=None, **keywords):
    values = values_of(array._device, array)
    if name.endswith("sum") and np.dtype(keywords.get("dtype") or values.dtype).kind == "f":
        raise Refused("a device adds floats in another order")
    return computed(array._device, getattr(values, name)(axis=axis, **keywords))


def host_index(array, index):
    """The index for NumPy, and whether it has an array."""
    device, parts = array._device, index if isinstance(index, tuple) else (index,)
    plain = [each is None or each is ... or isinstance(each, slice | int | np.integer) for each in parts]
    parts = tuple(
        each if simple else values_of(device, each) for each, simple in zip(parts, plain, strict=True)
    )
    if any(isinstance(each, np.ndarray) and each.dtype == np.bool_ for each in parts):
        device.wait()
    return parts, not all(plain)


def within_bounds(action, *args):
    try:
        return action(*args)
    except IndexError as error:
        raise Refused(f"CuPy may wrap this index around: {error}") from error


class ndarray(OnDevice):
    """A view has a `base`, which owns the memory."""

    __hash__ = None
    _size = 0

    def __init__(self, device, values, base=None):
        self._device, self._values, self._base = device, values, base
        self.on = device.current.number if base is None else base.on
        self.shape, self.dtype, self.ndim = values.shape, values.dtype, values.ndim
        self.size, self.nbytes = values.size, values.nbytes
        if values.dtype.char not in REAL:
            raise Refused(f"a device array cannot hold {values.dtype}")
        if base is None:
            if device.used + values.nbytes > device.limit:
                device.shortages += 1
                raise OutOfMemoryError(f"Out of memory allocating {values.nbytes:,} bytes")
            self._size, device.arrays[self.data.ptr] = values.nbytes, self
            device.used, device.allocated = device.used + self._size, device.allocated + self._size
            device.cached, device.peak = max(0, device.cached - self._size), max(device.peak, device.used)

    def __del__(self):
        self._device.used -= self._size
        self._device.cached += self._size

    @property
    def data(self):
        return SimpleNamespace(ptr=self._values.ctypes.data)

    def __len__(self):
        return len(self._values)

    def __array__(self, *args, **keywords):
        raise Refused("implicit conversion to a NumPy array is not allowed")

    def __iter__(self):
        raise Refused("a Python loop over a device array")

    def __array_ufunc__(self, ufunc, method, *operands, **keywords):
        """NumPy calls this for an operator with one of its scalars on the left."""
        if method != "__call__" or keywords or ufunc.__name__ not in LOOPS:
            raise Refused(f"numpy.{ufunc.__name__}.{method} on a device array")
        return self._device.recorded(ufunc.__name__, partial(elementwise, self._device, ufunc.__name__))(
            *operands
        )

    def _derived(self, values):
        """A view, unless NumPy had to copy."""
        if values.size and not np.may_share_memory(values, self._values):
            values_of(self._device, self)
            return computed(self._device, values)
        return ndarray(self._device, values, self)


def _getitem(self, index):
    parts, gathers = host_index(self, index)
    if gathers:
        return computed(self._device, within_bounds(values_of(self._device, self).__getitem__, parts))
    keeps_array = () if any(each is ... for each in parts) else (...,)  # CuPy gives no scalars
    return self._derived(self._values[parts + keeps_array])


def _setitem(self, index, value):
    device, (parts, scatters) = self._device, host_index(self, index)
    values, value = values_of(device, self), operand(device, value)
    check_cast(value, self.dtype)
    device.operate()
    value = value.astype(self.dtype) if isinstance(value, np.ndarray) else self.dtype.type(value)
    within_bounds(values.__setitem__, parts, value)
    if scatters and not np.array_equal(*np.broadcast_arrays(values[parts], value), equal_nan=True):
        raise Refused("a repeated index is assigned different values, and any of them may win")


def _astype(self, dtype):
    values = values_of(self._device, self)
    check_cast(values, dtype)
    return computed(self._device, values.astype(dtype))


def _to_number(kind, self):
    if self.ndim:
        raise Refused(f"{kind.__name__}() of an array of shape {self.shape}")
    self._device.wait()
    return kind(values_of(self._device, self))


def _operator(name, form):
    def apply(self, *other):
        operands = (*other, self) if form == "r" else (self, *other)
        return elementwise(self._device, name, *operands, out=self if form == "i" else None)

    return apply


def _install(name, method):
    def call(self, *args, **keywords):
        return self._device.recorded(f"ndarray.{name}", method)(self, *args, **keywords)

    setattr(ndarray, name, call)


_ARITHMETIC = {"add": "add", "sub": "subtract", "mul": "multiply", "truediv": "divide", "pow": "power"}
_ARITHMETIC |= {
    "floordiv": "floor_divide",
    "mod": "remainder",
    "lshift": "left_shift",
    "rshift": "right_shift",
}
_ARITHMETIC |= {name: f"bitwise_{name}" for name in ("and", "or", "xor")}
_OTHERS = {"lt": "less", "le": "less_equal", "gt": "greater", "ge": "greater_equal", "eq": "equal"}
_OTHERS |= {"ne": "not_equal", "neg": "negative", "abs": "absolute", "invert": "invert"}
_METHODS = {
    "__getitem__": _getitem,
    "__setitem__": _setitem,
    "astype": _astype,
    "copy": lambda self: computed(self._device, values_of(self._device, self).copy()),
    "ravel": lambda self: self._derived(self._values.ravel()),
    "reshape": lambda self, *shape: self._derived(self._values.reshape(*shape)),
    "view": lambda self, dtype: self._derived(self._values.view(dtype)),
    "sum": lambda self, axis=None, dtype=None: reduction("sum", self, axis, dtype=dtype),
    "cumsum": lambda self, axis=None, dtype=None: reduction("cumsum", self, axis, dtype=dtype),
    **{
        name: lambda self, axis=None, *, _name=name: reduction(_name, self, axis)
        for name in ("max", "min", "all", "any")
    },
    **{f"__{kind.__name__}__": partial(_to_number, kind) for kind in (bool, int, float)},
    **{
        f"__{form}{key}__": _operator(name, form)
        for key, name in _ARITHMETIC.items()
        for form in ("", "r", "i")
    },
    **{f"__{key}__": _operator(name, "") for key, name in _OTHERS.items()},
}
for _name, _method in _METHODS.items():
    _install(_name, _method)
