"""Variants of an argument's type do not compile a kernel again."""

from typing import NamedTuple

import numpy as np
import pytest

from gpu_aco.jit.decorators import MODE
from gpu_aco.jit.plain import PlainKernel


class Scale(NamedTuple):
    factors: np.ndarray
    offset: float


@pytest.fixture(scope="module", params=[MODE.kernel, PlainKernel], ids=["chosen", "plain"])
def fill(request):
    def fill(scale: Scale, count: int, out: np.ndarray) -> None:
        for i in range(count):
            out[i] = scale.factors[i] * 2 + scale.offset

    return request.param(fill)


def test_variants_give_the_same_results_with_one_signature(fill):
    table = np.zeros(3, [("flag", "i1"), ("value", "f8")])
    for factors, offset, count, out in [
        (np.broadcast_to(1.0, 3), 1, np.int32(2), table["value"]),
        (np.ones(3), 1.0, 2, np.zeros(3)),
        (np.frombuffer(np.ones(3).tobytes()), np.int64(1), np.int16(2), np.zeros(6)[::2]),
    ]:
        fill(Scale(factors, offset), count, out)
        assert out.tolist() == [3, 3, 0]
    assert len(fill.signatures) == 1


def test_a_write_to_a_read_only_array_is_not_lost_in_silence(fill):
    with pytest.raises(ValueError, match="read-only"):
        fill(Scale(np.ones(3), 1.0), 2, np.broadcast_to(0.0, 3))
