"""The stand-in's arrays refuse what CuPy would, and what a device might compute otherwise than NumPy."""

import sys

import numpy as np
import pytest

from tests.cuda.stand_in import dtypes
from tests.cuda.stand_in.device import WAIT, Refused


@pytest.fixture
def xp(device):
    return sys.modules["cupy"]


def floats(xp, *values):
    return xp.asarray(np.array(values, np.float32))


# `a` is 0, 1, 2, 3.
REFUSED = {
    "host operand": (lambda xp, a: a + np.arange(4), "device array is needed"),
    "host operand on the left": (lambda xp, a: np.arange(4) * a, "device array is needed"),
    "list operand": (lambda xp, a: xp.maximum(a, [0, 1, 2, 3]), "device array is needed"),
    "host value": (lambda xp, a: a.__setitem__(slice(2), np.zeros(2)), "device array is needed"),
    "host part": (lambda xp, a: xp.concatenate((a, np.arange(2))), "device array is needed"),
    "index into a host array": (lambda xp, a: np.arange(4)[a], "implicit"),
    "loop": (lambda xp, a: list(a), "Python loop"),
    "number of an array": (lambda xp, a: int(a[:1]), "of shape"),
    "gather out of bounds": (lambda xp, a: a[a + 1], "wrap"),
    "scatter out of bounds": (lambda xp, a: a.__setitem__(a + 1, 0), "wrap"),
    "at out of bounds": (lambda xp, a: xp.add.at(a, a + 1, 1), "wrap"),
    "repeated index": (lambda xp, a: a.__setitem__(a // 2, a.copy()), "any of them may win"),
    "at on int16": (lambda xp, a: xp.maximum.at(a.astype(np.int16), a, 1), "takes no int16"),
    "at on bool": (lambda xp, a: xp.bitwise_or.at(a > 0, a, True), "takes no bool"),
    "at with wider values": (lambda xp, a: xp.minimum.at(a.astype(np.int32), a, a), "casts the values"),
    "at on floats": (lambda xp, a: xp.add.at(a / 2, a, 1.0), "another order"),
    "sum of floats": (lambda xp, a: (a / 2).sum(), "another order"),
    "number too large": (lambda xp, a: xp.where(a > 0, a.astype(np.int8), 300), "does not fit int8"),
    "negative to unsigned": (lambda xp, a: floats(xp, -1).astype(np.uint32), "does not fit uint32"),
    "nan to integer": (lambda xp, a: floats(xp, np.nan).astype(np.int32), "does not fit int32"),
    "subnormal": (lambda xp, a: floats(xp, 1e-30) * 1e-10, "flushes"),
    "wide shift": (lambda xp, a: a << 64, "all the bits"),
    "division by 0": (lambda xp, a: a % a, "divided by 0"),
    "ties in a sort": (lambda xp, a: xp.argsort(a // 2), "stable"),
    "search out of order": (lambda xp, a: xp.searchsorted(-a, a), "in order"),
    "search across signs": (lambda xp, a: xp.searchsorted(a, a.astype(np.uint64)), "rules of C"),
}


@pytest.mark.parametrize(("action", "words"), REFUSED.values(), ids=REFUSED)
def test_it_refuses(xp, action, words):
    with pytest.raises(Refused, match=words):
        action(xp, xp.arange(4))


def test_it_refuses_a_dtype_that_cupy_s_loops_would_not_give(xp, monkeypatch):
    monkeypatch.setitem(dtypes.LOOPS, "add", ["dd->d"])
    monkeypatch.setattr(dtypes, "_loop", dtypes._loop.__wrapped__)
    with pytest.raises(Refused, match="float64 in CuPy, and float32 in NumPy"):
        floats(xp, 1) + 1


def test_an_operation_must_be_on_the_current_device(xp):
    a = xp.arange(4)
    with xp.cuda.Device(1):
        here = xp.arange(2)
        for action in (lambda: a + 1, lambda: a[:2].copy(), lambda: here[a[:2]], a.sum):
            with pytest.raises(Refused, match="is on device 0"):
                action()


def test_it_waits_where_the_host_needs_a_value_or_a_length(xp, device):
    a = xp.arange(4)
    xp.where(a > 1, a[a], a.sum())[1:].max()
    assert WAIT not in device.events
    int(a[0]), bool(a.any()), a[a > 1], xp.flatnonzero(a), xp.unique(a), xp.repeat(a, a)
    assert device.events == 6 * [WAIT]


def test_a_view_shares_memory_and_keeps_it(xp, device):
    a = xp.zeros((2, 2), np.int64)
    view = a.ravel().view(np.uint64)[1:]
    view[0] = 5
    assert xp.asnumpy(a).tolist() == [[0, 5], [0, 0]]
    del a
    assert device.used == 32
