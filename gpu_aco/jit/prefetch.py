"""Asks the processor to load an element of an array before it is needed."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_READ, _ALL_CACHES, _DATA = 0, 3, 1  # the further arguments of llvm.prefetch


@intrinsic
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address, flag = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, flag(_READ), flag(_ALL_CACHES), flag(_DATA)])
        return context.get_dummy_value()

    return types.void(array, types.intp), lower


# For compiled code: prefetch(array, index), of a one-dimensional array. A wrong index does no harm.
prefetch = cast(Callable[[Any, int], None], _prefetch)
