"""Checks a launch's arguments against the kernel's signature, which it reads from the source.

CuPy checks nothing: it copies each argument's bytes, and the kernel reads them as whatever it declared.
"""

import re
from functools import cache

import numpy as np

from gpu_aco.cuda.source import C_TYPES
from tests.cuda.stand_in.device import Refused

_SCALARS = {name: dtype for dtype, name in C_TYPES.items()}


def _declarations(text, separator):
    """Pairs of a type and a name."""
    return [
        each.replace("const ", "").strip().rsplit(" ", 1) for each in text.split(separator) if each.strip()
    ]


@cache
def kernel_parameters(source):
    found = re.findall(r'extern "C" __global__ void (\w+)\(([^)]*)\)', source)
    return {name: _declarations(parameters, ",") for name, parameters in found}


@cache
def _fields(source, struct):
    body = re.search(rf"struct {struct} \{{(.*?)(\}};|__device__)", source, re.DOTALL)[1]
    return _declarations(body, ";")


def check_launch(device, source, name, arguments):
    parameters = kernel_parameters(source)[name]
    if len(arguments) != len(parameters):
        raise Refused(f"{name} takes {len(parameters)} arguments, not {len(arguments)}")
    for (kind, parameter), argument in zip(parameters, arguments, strict=True):
        if isinstance(argument, np.ndarray) and argument.size == 1:
            argument = argument[0]
        elif not isinstance(argument, np.generic):
            raise Refused(f"{parameter}: pass a NumPy scalar or one struct, not {type(argument).__name__}")
        _check(device, source, kind, argument, parameter)


def _check(device, source, kind, value, path):
    if kind in _SCALARS or kind.endswith("*"):
        if value.dtype != _SCALARS.get(kind, np.uint64):
            raise Refused(f"{path} is {kind}, and was given {value.dtype}")
        if kind.endswith("*"):
            _check_array(device, kind[:-1], value, (), path)
        return
    struct, _, element = kind.rstrip(">").partition("<")
    fields, dtype = _fields(source, struct), value.dtype
    if dtype.names != tuple(name for _, name in fields):
        raise Refused(f"{path} is {kind}, and was given the fields {dtype.names}")
    if dtype != np.dtype([(name, dtype[name]) for name in dtype.names], align=True):
        raise Refused(f"{path} is not laid out as a C struct")
    for field, name in fields:
        if not (element and name == "data"):
            _check(device, source, field, value[name], f"{path}.{name}")
    if struct == "Records":
        if f"sizeof({element}) == {4 * value[1]})" not in source:
            raise Refused(f"{path} does not hold records of {element}")
        element = "int"
    if element:
        _check_array(device, element, value["data"], value.item()[1:], path)


def _check_array(device, element, address, extents, path):
    array = device.array_at(int(address), path)
    if array.dtype != _SCALARS[element] or array.shape[1:] != extents:
        raise Refused(
            f"{path} holds {element} in rows of {extents}, and was given {array.dtype} {array.shape}"
        )
