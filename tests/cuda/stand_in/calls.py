"""A record of what was asked of the stand-in, from which each call can be made again on the real CuPy."""

from typing import NamedTuple

import numpy as np


class OnDevice:
    """The base of the stand-in's arrays."""


class Blank(NamedTuple):
    """A device array, without its values."""

    shape: tuple
    dtype: np.dtype


class Call(NamedTuple):
    name: str  # the path from the module, such as "minimum.at" or "ndarray.astype"
    args: tuple
    keywords: dict
    result: object


class Log(dict):
    """One call for each name and combination of argument types."""

    def note(self, name, args, keywords, result):
        key = name, _kind(args), _kind(tuple(keywords.items()))
        if key not in self:
            self[key] = Call(name, _blanked(args), dict(_blanked(tuple(keywords.items()))), _blanked(result))


def _kind(value):
    if isinstance(value, OnDevice):
        return value.dtype, value.ndim
    if type(value) is tuple:
        return tuple(map(_kind, value))
    return value if isinstance(value, str | type) else type(value)


def _blanked(value):
    if isinstance(value, OnDevice):
        return Blank(value.shape, value.dtype)
    return tuple(map(_blanked, value)) if type(value) is tuple else value
