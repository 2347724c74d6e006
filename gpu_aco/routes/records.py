"""Makes and copies arrays of records."""

import numpy as np

from gpu_aco.model.arrays import Ints, Records
from gpu_aco.model.threads import spread

CACHE_LINE = 64  # bytes
_BYTES = 4 << 20  # for one thread at a time. Most of the time goes on the system's handing out of new pages


def new_records(count: int, dtype: np.dtype) -> Records:
    """Records that start on a cache line, and hold anything."""
    raw = np.empty(count * dtype.itemsize + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + count * dtype.itemsize].view(dtype)


def as_bytes(records: Records) -> Records:
    """NumPy copies records several times faster in this form."""
    return records.view(f"V{records.itemsize}")


def take(records: Records, rows: Ints | None = None) -> Records:
    """A copy of some records, or of all."""
    return joined(records) if rows is None else as_bytes(records).take(rows).view(records.dtype)


def copied(records: Records, threads: int) -> Records:
    copy = new_records(len(records), records.dtype)
    source, target = np.ascontiguousarray(records).view(np.uint8), copy.view(np.uint8)
    spread(lambda part: np.copyto(target[part], source[part]), len(source), _BYTES, threads)
    return copy


def repeated(record: Records, count: int, threads: int) -> Records:
    """Copies of an array's one record."""
    records, source = new_records(count, record.dtype), record.view(np.uint8)
    rows = records.view(np.uint8).reshape(count, len(source))
    spread(lambda part: np.copyto(rows[part], source), count, _BYTES // len(source), threads)
    return records


def joined(*parts: Records) -> Records:
    whole = new_records(sum(map(len, parts)), parts[0].dtype)
    np.concatenate([np.ascontiguousarray(part).view(np.uint8) for part in parts], out=whole.view(np.uint8))
    return whole
