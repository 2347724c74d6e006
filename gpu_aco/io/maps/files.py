"""What the map readers share: opening a file, and reading a number in it."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from gpu_aco.io import limits
from gpu_aco.model.errors import InputError
from gpu_aco.model.text import printable


def name_of(path: Path) -> str:
    """A file's name, for a message."""
    return printable(path.name)


def quoted(value: Any) -> str:
    """A value from a file, for a message."""
    return repr(str(value)[:60])


@contextmanager
def open_map(path: Path) -> Iterator[BinaryIO]:
    """Open a file, or refuse it as missing, unreadable or too large."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"cannot read {printable(str(path))}: it is not a file")
        limits.enforce(name_of(path), path.stat().st_size, limits.FILE_BYTES, "bytes")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot read {printable(str(path))}: {error.strerror}") from error


def number(value: Any, what: str, *, signed: bool = False) -> float:
    """A finite number. Raises ValueError with the cause, for the caller to add the place to."""
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if not abs(result) <= limits.MAGNITUDE:
        raise ValueError(f"{what} is {quoted(value)}, which is not a number within ±{limits.MAGNITUDE:g}")
    if result < 0 and not signed:
        raise ValueError(f"{what} is {quoted(value)}, which is negative")
    return result
