"""The stand-in's device array.

An index outside -n to n - 1 raises NumPy's IndexError here, where CuPy would silently wrap it.
"""

import functools

import numpy as np

from tests.cuda.stand_in import rules
from tests.cuda.stand_in.calls import OnDevice
from tests.cuda.stand_in.device import Block, Refused

_SCALARS = bool, int, float, np.bool_, np.integer, np.floating
_ARITHMETIC = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "floordiv": np.floor_divide,
    "mod": np.remainder,
    "lshift": np.left_shift,
    "rshift": np.right_shift,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "xor": np.bitwise_xor,
}
_OTHER_OPERATORS = {
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "eq": np.equal,
    "ne": np.not_equal,
    "neg": np.negative,
    "invert": np.invert,
}


def contents(array):
    if not isinstance(array, ndarray):
        raise Refused(f"expected a device array, not a host {type(array).__name__}")
    return array._values


def operand(value):
    return value if isinstance(value, _SCALARS) else contents(value)


def host_index(device, index):
    if isinstance(index, tuple):
        return tuple(host_index(device, part) for part in index)
    if index is None or index is Ellipsis or isinstance(index, slice | int | np.integer):
        return index
    if contents(index).dtype == np.bool_:
        device.waits += 1  # for the number of elements that the mask selects
    return contents(index)


def elementwise(ufunc, *operands):
    """Operators and functions alike come here, so each is recorded under the name of its ufunc."""
    device = next((each._device for each in operands if isinstance(each, ndarray)), None)
    if device is None or len(operands) != ufunc.nin:
        raise Refused(f"{ufunc.__name__} takes {ufunc.nin} operands, with a device array among them")
    result = ndarray(device, ufunc(*map(operand, operands)))
    device.log.note(ufunc.__name__, operands, {}, result)
    return result


def _recorded(method, name=None):
    @functools.wraps(method)
    def call(self, *args, **keywords):
        result = method(self, *args, **keywords)
        self._device.log.note(f"ndarray.{name or method.__name__}", (self, *args), keywords, result)
        return result

    return call


class ndarray(OnDevice):
    __array_ufunc__ = None  # NumPy's operators then defer to ours, and its ufuncs refuse

    def __init__(self, device, values, block=None):
        self._device, self._values = device, np.asarray(values)
        rules.check_values(self._values)
        self._block = block or Block(device, self._values.nbytes)
        self.shape, self.dtype = self._values.shape, self._values.dtype
        self.ndim, self.size = self._values.ndim, self._values.size

    def _derived(self, values):
        is_view = np.may_share_memory(values, self._values)
        return ndarray(self._device, values, self._block if is_view else None)

    def _read(self):
        self._device.downloads += 1
        self._device.waits += 1
        return self._values.copy()

    def __array__(self, *args, **keywords):
        raise Refused("implicit conversion to a NumPy array is not allowed")

    def __iter__(self):
        raise Refused("a Python loop over a device array")

    def __len__(self):
        return len(self._values)

    @_recorded
    def __bool__(self):
        return bool(self._read())

    @_recorded
    def __int__(self):
        return int(self._read())

    @_recorded
    def __getitem__(self, index):
        return self._derived(self._values[host_index(self._device, index)])

    @_recorded
    def __setitem__(self, index, value):
        index, value = host_index(self._device, index), operand(value)
        if any(isinstance(part, np.ndarray) for part in (index if isinstance(index, tuple) else (index,))):
            rules.check_assignment(self._values, index, value)
        self._values[index] = rules.cast(value, self.dtype) if isinstance(value, np.ndarray) else value

    @_recorded
    def astype(self, dtype):
        return ndarray(self._device, rules.cast(self._values, dtype))

    @_recorded
    def copy(self):
        return ndarray(self._device, self._values.copy())

    @_recorded
    def ravel(self):
        return self._derived(self._values.ravel())

    @_recorded
    def reshape(self, *shape):
        return self._derived(self._values.reshape(*shape))

    @_recorded
    def view(self, dtype):
        return self._derived(self._values.view(dtype))


def _define(name, method):
    setattr(ndarray, name, _recorded(method, name))


def _in_place(ufunc, target, other):
    ufunc(contents(target), operand(other), out=contents(target))
    rules.check_values(contents(target))
    target._device.log.note(ufunc.__name__, (target, other), {"out": target}, target)
    return target


for _name, _ufunc in (_ARITHMETIC | _OTHER_OPERATORS).items():
    _define(f"__{_name}__", functools.partial(elementwise, _ufunc))
for _name, _ufunc in _ARITHMETIC.items():
    _define(f"__r{_name}__", lambda self, other, ufunc=_ufunc: elementwise(ufunc, other, self))
    _define(f"__i{_name}__", functools.partial(_in_place, _ufunc))
