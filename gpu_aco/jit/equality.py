"""Compares whole records in compiled code."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def _same_bytes(typing: Any, one: Any, other: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = ir.IntType(8 * one.size).as_pointer()
        first, second = (builder.load(builder.bitcast(record, whole), align=1) for record in arguments)
        return builder.icmp_unsigned("==", first, second)

    return (types.boolean(one, other), lower) if one == other else None


# For compiled code: same_bytes(one, other), of two records of one dtype.
same_bytes = cast(Callable[[Any, Any], bool], _same_bytes)
