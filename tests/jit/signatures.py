"""A check after every test. As `gpu-aco compile` calls every kernel, no run then compiles late."""

import pytest

from gpu_aco.jit.registry import KERNELS

_reported = set()


@pytest.fixture(autouse=True)
def one_signature_for_each_kernel():
    yield
    several = {name for name, kernel in KERNELS.items() if len(kernel.signatures) > 1} - _reported
    _reported.update(several)
    differences = {
        name: [types for types in zip(*KERNELS[name].signatures, strict=True) if len(set(types)) > 1]
        for name in several
    }
    assert not differences, "a kernel was called with other types than before, and so compiled again"
