"""Describes everything that a kernel's machine code depends on, so that stale code is never loaded.

Numba watches only the kernel's own file. A stamp follows the names that the kernel uses to the functions
that it calls and the values of the constants that they read, in whichever module those are defined.
"""

import inspect
import opcode
import threading
from collections.abc import Callable, Iterator
from enum import Enum
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, cast

import numpy as np
from numba import types

from gpu_aco.jit.files import digest

_NAMES_IN_A_BYTE = 128  # the argument of LOAD_GLOBAL is twice the index of its name, plus a flag
_LIBRARIES = "builtins", "llvmlite", "math", "numba", "numpy", "operator"
_described: dict[FunctionType, str] = {}
_lock = threading.Lock()


def code_stamp(function: Callable[..., Any]) -> str:
    with _lock:
        return _describe_function(cast(FunctionType, function))


def signature_stamp(signature: tuple[types.Type, ...]) -> str:
    return digest(*map(_describe_type, signature))


def _describe_type(kind: Any) -> object:
    """Numba's name for a named tuple leaves out its module and its fields."""
    if isinstance(kind, types.BaseTuple):
        return _describe(getattr(kind, "instance_class", None), ()), [*map(_describe_type, cast(Any, kind))]
    return str(kind)


def _describe(value: Any, names: tuple[str, ...]) -> object:
    """A value as plain data, the same in every process. `names` are those that its user mentions."""
    if isinstance(value, ModuleType):
        if value.__name__.partition(".")[0] in _LIBRARIES:
            return value.__name__
        used = [name for name in names if name in vars(value)]
        others = tuple(name for name in names if name != value.__name__.rpartition(".")[2])
        return [(name, _describe(vars(value)[name], others)) for name in used]
    if hasattr(value, "py_func"):
        return value.targetoptions.get("forceinline"), _describe_function(value.py_func)
    if isinstance(value, type) and issubclass(value, Enum):
        return [(member.name, member.value) for member in value]
    if isinstance(value, type):
        defaults = tuple(getattr(value, "_field_defaults", {}).values())
        return value.__module__, value.__name__, getattr(value, "_fields", ()), _describe(defaults, ())
    if callable(value):
        return _describe_callable(inspect.unwrap(value))
    if isinstance(value, CodeType):
        shape = value.co_code, value.co_exceptiontable, value.co_names, value.co_varnames
        return shape, _describe(value.co_consts, names)
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_describe(each, names) for each in value]
    if isinstance(value, np.ndarray):
        return repr(value.dtype), value.shape, value.tobytes()
    return sorted(map(repr, value)) if isinstance(value, frozenset) else repr(value)


def _describe_callable(value: Any) -> object:
    """A function with no decorator of ours may have an overload beside it, so its whole file counts."""
    if not isinstance(value, FunctionType) or value.__module__.partition(".")[0] in _LIBRARIES:
        return getattr(value, "__name__", None) or repr(value)
    source = Path(value.__code__.co_filename)
    return _describe_function(value), source.read_bytes() if source.is_file() else None


def _describe_function(function: FunctionType) -> str:
    """Kernels share most callees, so each is described once. One that calls itself meets its name."""
    if function not in _described:
        name = _described[function] = f"{function.__module__}.{function.__qualname__}"
        codes, scope = list(_nested(function.__code__)), function.__globals__
        names = tuple(name for code in codes for name in code.co_names)
        cells = tuple(cell.cell_contents for cell in function.__closure__ or ())
        read = tuple(scope[name] for code in codes for name in _globals_read(code) if name in scope)
        _described[function] = digest(
            name, _describe((function.__code__, function.__defaults__, cells, read), names)
        )
    return _described[function]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _globals_read(code: CodeType) -> list[str]:
    """`co_names` also lists attributes, which may share a name with an unrelated global."""
    if len(code.co_names) > _NAMES_IN_A_BYTE:
        return sorted(code.co_names)
    # The `dis` module would add 70 ms to every start.
    load, instructions = opcode.opmap["LOAD_GLOBAL"], zip(code.co_code[::2], code.co_code[1::2], strict=True)
    return sorted({code.co_names[argument >> 1] for operation, argument in instructions if operation == load})
