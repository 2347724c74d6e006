"""The pretended machine: two devices, their memory, and counts of what the host asked of them."""

import math
import threading
import weakref
from collections import deque

from tests.cuda.stand_in.calls import Log

# In `Device.events`, beside the names of kernels. A wait is for all that is queued, or up to an event.
UPLOAD, WAIT, WAIT_FOR_EVENT = "upload", "wait", "wait for an event"


class Refused(TypeError):
    """CuPy would raise an error here, or a device might do anything."""


class OutOfMemoryError(MemoryError):
    pass


class CUDARuntimeError(RuntimeError):
    pass


class CUDADriverError(RuntimeError):
    pass


class _Current(threading.local):
    number = 0  # every thread starts on this device


class Device:
    """Set `limit` to run out of memory. As when another process takes some, `memGetInfo` gives no warning.

    Kernels run late: only when the host waits for them. Set `lasts` to fail after so many more have run. The
    wait then raises an error, and so does every call after it.
    """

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
        self.capability, self.runtime = (8, 9), 13_000
        self.queue, self.ran = deque(), 0  # the launches that have not run, and the number that have
        self.lasts = math.inf
        self.lock = threading.RLock()
        self.operations = self.unawaited = 0  # on arrays: in all, and since the last wait

    def ensure_working(self):
        if self.lasts < 0:
            raise CUDARuntimeError("cudaErrorLaunchFailure: unspecified launch failure")

    def catch_up(self, until=math.inf):
        """Runs the queue, until this many launches have run in all."""
        with self.lock:
            while self.queue and self.ran < until:
                self.lasts -= 1
                self.ensure_working()
                self.ran += 1
                self.queue.popleft()()

    def wait(self):
        self.events.append(WAIT)
        self.catch_up()
        self.unawaited = 0

    def operate(self):
        """An operation on arrays comes after the queued kernels, and counts as one towards `lasts`."""
        self.catch_up()
        self.operations, self.unawaited, self.lasts = self.operations + 1, self.unawaited + 1, self.lasts - 1
        self.ensure_working()

    def recorded(self, name, function):
        """The function, as CuPy's of this name."""

        def call(*args, **keywords):
            self.log.note(name, args, keywords)
            self.ensure_working()
            return function(*args, **keywords)

        return call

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
