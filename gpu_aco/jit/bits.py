"""Finds the lowest bit that is set in a word."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WORD = 64  # bits


@intrinsic
def _lowest_bit(typing: Any, word: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.int64(types.int64), lower


# For compiled code: the number of that bit, in a word other than 0.
lowest_bit = cast(Callable[[int], int], _lowest_bit)
