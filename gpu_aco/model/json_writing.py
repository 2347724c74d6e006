"""Writes large JSON quickly. Values may be msgspec's structs and NumPy's scalars too."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import msgspec

_VALUES_IN_A_PIECE = 256  # few enough that a piece stays in the processor's cache


def json_text(value: object) -> bytes:
    """One value, in UTF-8."""
    return _lines([value])


def json_list(values: Iterable[object]) -> Iterator[bytes]:
    """A list with a value on each line, a piece at a time."""
    remaining, separator = iter(values), b"\n"
    yield b"["
    while piece := list(islice(remaining, _VALUES_IN_A_PIECE)):
        yield separator
        yield _lines(piece)
        separator = b",\n"
    yield b"]"


def quick_lines(values: list[object]) -> bytes | None:
    """Each value, and a newline. None if the text may be wrong, as it would be for a field that holds NaN."""
    with suppress(UnicodeEncodeError):
        text = msgspec.json.Encoder(enc_hook=_plain).encode_lines(values)
        if b'":null' not in text:
            return text
    return None


def _lines(values: list[object]) -> bytes:
    """Raises ValueError for a field that holds a number that is not finite."""
    if (text := quick_lines(values)) is not None:
        return text[:-1].replace(b"\n", b",\n")
    # msgspec writes NaN as null, and refuses half of a surrogate pair. The slower standard library does not.
    plain = msgspec.to_builtins(values, enc_hook=_plain)
    return ",\n".join(json.dumps(each, allow_nan=False, separators=(",", ":")) for each in plain).encode()


def _plain(numpy_scalar: Any) -> object:
    return numpy_scalar.item()
