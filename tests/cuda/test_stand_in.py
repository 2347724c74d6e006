"""The stand-in refuses what it should, and counts what it should."""

import sys

import numpy as np
import pytest

from tests.cuda.stand_in.device import Refused

HOST = np.arange(4, dtype=np.int32)


@pytest.fixture
def xp(device):
    return sys.modules["cupy"]


def execute(xp, statement):
    names = {"xp": xp, "np": np, "host": HOST, "a": xp.asarray(HOST), "twice": xp.asarray(np.int32([1, 1]))}
    exec(statement, names | {"floats": xp.asarray(np.float32([1, 2, 3, 4]))})


REFUSALS = {
    (Refused, "not a host"): [
        "a + host",
        "host + a",
        "host < a",
        "a + [1, 2, 3, 4]",
        "a &= host",
        "a[host]",
        "a[[0, 1]]",
        "a[:] = host",
        "xp.minimum(a, host)",
        "xp.where(host > 1, a, 0)",
        "xp.where(a > 1, host, 0)",
        "xp.cumsum(host)",
        "xp.clip(host, 0, 1)",
        "xp.add.at(a, host, 1)",
        "xp.add.at(host, a, 1)",
    ],
    (Refused, "implicit conversion"): ["np.asarray(a)", "np.cumsum(a)", "host[a]", "host.copy()[:] = a"],
    (TypeError, "does not support ufuncs"): ["np.minimum(a, 1)"],
    (TypeError, "integer"): ["range(a[1])", "a[: a[1]]"],
    (Refused, "loop"): ["list(a)"],
    (IndexError, "out of bounds"): [
        "a[a + 1]",
        "a[a - 5]",
        "a[a + 1] = 0",
        "a.reshape(2, 2)[twice, twice + 1]",
        "xp.minimum.at(a, a + 1, a)",
    ],
    (Refused, "order"): [
        "a[twice] = a[:2]",
        "a[a[:2] * 4 - 3] = a[:2]",
        "a.reshape(2, 2)[twice, twice] = a[:2]",
        "xp.add.at(floats, twice, floats[:2])",
        "xp.sum(floats)",
        "xp.cumsum(floats)",
    ],
    (Refused, "stable"): ["xp.argsort(a)", "xp.argsort(a, kind='quicksort')"],
    (AttributeError, "no attribute"): [
        "xp.errstate",
        "xp.insert",
        "xp.random",
        "xp.minimum.accumulate",
        "xp.maximum.reduceat",
        "xp.add.reduceat",
    ],
    (TypeError, "unexpected keyword"): ["xp.minimum(a, 1, where=a > 1)", "xp.sum(a, initial=1)"],
    (Refused, "does not take"): [
        "xp.add.at(a.astype(np.int16), twice, 1)",
        "xp.minimum.at(a.astype(np.uint8), twice, 1)",
        "xp.maximum.at(a > 1, twice, True)",
    ],
    (Refused, "cannot hold"): ["xp.asarray(np.zeros(2, 'i4,f4'))", "xp.zeros(2, object)", "a.astype(str)"],
    (Refused, "cast"): [
        "xp.minimum.at(a, a, a.astype(np.int64))",
        "(floats * np.float32(1e20)).astype(np.int32)",
        "a[:] = floats * np.float32('nan')",
    ],
    (Refused, "subnormal"): ["floats * np.float32(1e-30) * np.float32(1e-10)"],
    (OverflowError, "out of bounds"): ["xp.where(a > 1, a, 2**40)", "a + 2**40"],
}


@pytest.mark.parametrize(
    ("statement", "error", "words"),
    [pytest.param(each, *refusal, id=each) for refusal, group in REFUSALS.items() for each in group],
)
def test_it_refuses(xp, statement, error, words):
    with pytest.raises(error, match=words):
        execute(xp, statement)


def test_it_allows_negative_indices_and_scatters_that_no_order_changes(xp):
    a, twice = xp.asarray(HOST), xp.asarray(np.int32([1, 1]))
    assert xp.asnumpy(a[a - 4]).tolist() == [0, 1, 2, 3]
    a[twice] = 7
    xp.add.at(a, twice, a[2:].copy())
    assert xp.asnumpy(a).tolist() == [0, 12, 2, 3]
    assert HOST.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("statement", "waits", "downloads"),
    [
        ("xp.sum(xp.where(a > 1, a[a], 0)) + a[0]", 0, 0),
        ("xp.asnumpy(a)", 1, 1),
        ("int(a[0])", 1, 1),
        ("if a[0] > 0: pass", 1, 1),
        ("a[a > 1]", 1, 0),
        ("a[a > 1] = 0", 1, 0),
        ("xp.argsort(a, kind='stable')", 1, 0),
    ],
)
def test_it_counts_transfers_and_waits(device, xp, statement, waits, downloads):
    execute(xp, statement)
    assert (device.waits, device.downloads, device.uploads) == (waits, downloads, [16, 8, 16])


def test_it_runs_out_of_memory_until_the_last_view_of_an_array_goes(device, xp):
    device.limit = 1000
    view = xp.zeros(600, np.uint8)[:10]
    with pytest.raises(MemoryError):
        xp.zeros(600, np.uint8)
    del view
    assert xp.zeros(600, np.uint8).size == 600
    assert (device.used, device.peak, device.shortages) == (0, 600, 1)
