"""A counter that compiled code on several threads can share."""

from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.extending import intrinsic


@intrinsic
def _fetch_add(typing: Any, array: Any, index: Any, amount: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", builder.gep(data, [arguments[1]]), arguments[2], "monotonic")

    return types.int64(array, types.intp, types.int64), lower


# For compiled code: fetch_add(array, index, amount) adds to an int64 in one step, and returns what it held.
fetch_add = cast(Callable[[Any, int, int], int], _fetch_add)
