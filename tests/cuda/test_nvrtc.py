"""NVIDIA's run-time compiler takes the kernels, through CuPy's own call to it. This needs no device."""

import io
import re

import pytest

from gpu_aco.cuda.source import KERNEL_NAMES, OPTIONS, kernel_source

cupy = pytest.importorskip("cupy", reason='CuPy is not installed: pip install ".[cuda13]"')

CUPY_ADDS = ("-ftz=true",)


@pytest.fixture(autouse=True)
def no_device_needed(monkeypatch):
    """CuPy remembers the option for an architecture by device, and so would ask for one."""
    name = "_get_arch_for_options_for_nvrtc"
    monkeypatch.setattr(cupy.cuda.compiler, name, getattr(cupy.cuda.compiler, name).__wrapped__)


def compile_for(architecture, *options):
    """The compiled code and the compiler's log."""
    try:
        cupy.cuda.nvrtc.getVersion()
    except Exception:  # each release of CuPy raises its own kind
        pytest.skip("no CUDA compiler is installed: pip install nvidia-cuda-nvrtc")
    log = io.StringIO()
    options = OPTIONS + CUPY_ADDS + options
    code, _ = cupy.cuda.compiler.compile_using_nvrtc(kernel_source(), options, architecture, log_stream=log)
    return code, log.getvalue()


def local_memory(log):
    """Each kernel's bytes of stack, of spill stores and of spill loads."""
    found = re.findall(
        r"properties for (\w+)\D+(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+)", log
    )
    return {name: tuple(map(int, sizes)) for name, *sizes in found}


@pytest.mark.parametrize("architecture", ["75", "80", "86", "89", "90", "100", "120"])
def test_every_kernel_compiles_with_all_its_state_in_registers(architecture):
    code, log = compile_for(architecture, "--ptxas-options=-v")
    assert code.startswith(b"\x7fELF")
    assert "warning" not in log
    assert local_memory(log) == dict.fromkeys(KERNEL_NAMES, (0, 0, 0))


def test_a_spill_would_show():
    _, log = compile_for("75", "--ptxas-options=-v", "--maxrregcount=32")
    assert all(local_memory(log)["walk"])
