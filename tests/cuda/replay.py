"""Makes the stand-in's recorded calls again on the real CuPy, with or without a device."""

import numpy as np

from tests.cuda.stand_in.calls import Blank


def replay(cupy, call):
    """Raises if CuPy lacks the name, or objects to the arguments before it finds that it has no device."""
    function = cupy
    for name in call.name.split("."):
        function = getattr(function, name.removesuffix("()"))
        function = function() if name.endswith("()") else function
    args = _filled(cupy, call.args)
    keywords = {name: _filled(cupy, value) for name, value in call.keywords.items()}
    try:
        function(*args, **keywords)
    except cupy.cuda.runtime.CUDARuntimeError:
        if cupy.is_available():
            raise


def result_type(cupy, call):
    """The type that CuPy's own promotion gives an elementwise call; None for other calls.

    CuPy has no public way to ask this without running the kernel.
    """
    kernels = {"where": cupy._sorting.search._where_ufunc, "clip": cupy._core._routines_math.clip}
    ufunc = kernels.get(call.name, getattr(cupy, call.name, None))
    if not isinstance(ufunc, cupy.ufunc) or "out" in call.keywords:
        return None
    operands = [
        _filled(cupy, each) if isinstance(each, Blank) else cupy._core._scalar.CScalar(each)
        for each in call.args
    ]
    loop = ufunc._ops.guess_routine(ufunc.name, {}, operands, None, None)
    return np.dtype(ufunc.types[ufunc._ops.ops.index(loop)][-1])


def _filled(cupy, value):
    if type(value) is tuple:
        return tuple(_filled(cupy, each) for each in value)
    if not isinstance(value, Blank):
        return value
    if cupy.is_available():
        return cupy.zeros(*value)
    # With no device nothing can be allocated. No kernel can run either, so host memory will do.
    host = np.zeros(*value)
    memory = cupy.cuda.UnownedMemory(host.ctypes.data, host.nbytes, host, device_id=0)
    return cupy.ndarray(*value, cupy.cuda.MemoryPointer(memory, 0))
