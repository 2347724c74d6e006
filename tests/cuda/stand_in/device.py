"""The pretended machine: two devices, their memory, and counts of what the host asked of them."""

import threading
import weakref
from types import SimpleNamespace

import numpy as np

from tests.cuda.stand_in.calls import Log, OnDevice

UPLOAD, WAIT = "upload", "wait"  # in `Device.events`, beside the names of kernels
_GARBAGE = 0x7B


class Refused(TypeError):
    """CuPy would raise an error here, or a device might do anything."""


class OutOfMemoryError(MemoryError):
    pass


class _Current(threading.local):
    number = 0  # every thread starts on this device


class Device:
    """Set `limit` to run out of memory. As when another process takes some, `memGetInfo` gives no warning."""

    def __init__(self):
        self.total = self.limit = 8 << 30
        self.used = self.cached = self.peak = 0  # bytes; the pool keeps what arrays have given up
        self.allocated = 0  # bytes in all, but for uploads
        self.uploads = []  # the bytes of each
        self.events = []
        self.launched_on = set()  # device numbers
        self.shortages = self.releases = 0
        self.seed = 0  # of the order of threads
        self.build_flags = ()
        self.current = _Current()
        self.arrays = weakref.WeakValueDictionary()  # by address
        self.log = Log()

    def release(self):
        self.cached = 0
        self.releases += 1

    def array_at(self, address, path):
        array = self.arrays.get(address)
        if array is None:
            raise Refused(f"{path} points to no live device array")
        if array.on != self.current.number:
            raise Refused(f"{path} is on device {array.on}, and the current one is {self.current.number}")
        return array


class ndarray(OnDevice):
    """It has no arithmetic and no indexing. New memory holds garbage."""

    _size = 0

    def __init__(self, device, shape, dtype):
        self._device, self.on = device, device.current.number
        if np.dtype(dtype).kind not in "iuf":
            raise Refused(f"a device array cannot hold {dtype}")
        values = np.empty(shape, dtype)
        if device.used + values.nbytes > device.limit:
            device.shortages += 1
            raise OutOfMemoryError(f"Out of memory allocating {values.nbytes:,} bytes")
        values.ravel().view(np.uint8)[:] = _GARBAGE
        self._values, self.data = values, SimpleNamespace(ptr=values.ctypes.data)
        self.shape, self.dtype, self.ndim, self.nbytes = (
            values.shape,
            values.dtype,
            values.ndim,
            values.nbytes,
        )
        self._size, device.arrays[self.data.ptr] = values.nbytes, self
        device.used += self._size
        device.cached, device.peak = max(0, device.cached - self._size), max(device.peak, device.used)

    def __len__(self):
        return len(self._values)

    def __array__(self, *args, **keywords):
        raise Refused("implicit conversion to a NumPy array is not allowed")

    def __del__(self):
        self._device.used -= self._size
        self._device.cached += self._size
