"""A record of what was asked of the stand-in, from which each call can be made again on the real CuPy."""

import numpy as np

from tests.cuda.replay import Blank, Call


class OnDevice:
    """The base of the stand-in's arrays."""


class Log(dict):
    """One call for each name and combination of argument types."""

    def note(self, name, args, keywords):
        key = name, _kind(args), _kind(tuple(keywords.items()))
        if key not in self:
            self[key] = Call(name, _blanked(args), {key: _blanked(each) for key, each in keywords.items()})


def _kind(value):
    if isinstance(value, OnDevice | np.ndarray):
        return value.dtype, value.ndim
    if type(value) in (tuple, list):
        return tuple(map(_kind, value))
    return value if isinstance(value, str | type) else type(value)


def _blanked(value):
    if type(value) in (tuple, list):
        return type(value)(map(_blanked, value))
    return Blank(value.shape, value.dtype) if isinstance(value, OnDevice) else value
