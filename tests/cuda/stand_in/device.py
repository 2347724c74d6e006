"""The pretended device: its memory, and its count of transfers and waits."""

from tests.cuda.stand_in.calls import Log


class Refused(TypeError):
    """CuPy would raise an error here, or might answer differently from NumPy."""


class OutOfMemoryError(MemoryError):
    pass


class Device:
    """Set `limit` to run out of memory. As when another process takes some, `memGetInfo` gives no warning."""

    def __init__(self):
        self.total = self.limit = 8 << 30
        self.used = self.cached = self.peak = 0  # bytes; the pool keeps what arrays have given up
        self.uploads = []  # the bytes of each
        self.downloads = self.waits = self.shortages = self.releases = 0
        self.log = Log()

    def release(self):
        self.cached = 0
        self.releases += 1


class Block:
    """The memory of an array and its views, held until the last of them goes."""

    size = 0

    def __init__(self, device, size):
        self.device = device
        if device.used + size > device.limit:
            device.shortages += 1
            raise OutOfMemoryError(f"Out of memory allocating {size:,} bytes")
        self.size = size
        device.used += size
        device.cached = max(0, device.cached - size)
        device.peak = max(device.peak, device.used)

    def __del__(self):
        self.device.used -= self.size
        self.device.cached += self.size
