"""How a backend is chosen, and what `gpu-aco doctor` says of it."""

import re
import subprocess
import sys

import pytest

from gpu_aco import UnavailableError
from gpu_aco.cli import doctor
from gpu_aco.cli.main import main
from gpu_aco.execution.backends import choose_backend
from tests.cuda.gpu import gpu_backend


@pytest.fixture
def no_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)


@pytest.fixture
def quick_doctor(monkeypatch):
    monkeypatch.setattr(doctor, "_VEHICLES", 20)
    monkeypatch.setattr(doctor, "_WAVES", 1)


def test_without_cupy_auto_falls_back_and_cupy_gives_advice(no_cupy):
    backend, fallback = choose_backend("auto", 1)
    assert (backend.name, fallback) == ("numpy", "CuPy is not installed")
    with pytest.raises(UnavailableError, match=r"CuPy is not installed.*pip install.*cuda13"):
        choose_backend("cupy", 1)


def test_the_numpy_backend_never_imports_cupy(tmp_path):
    (tmp_path / "cupy.py").write_text("raise SystemExit('cupy was imported')")
    script = (
        f"import sys; sys.path.insert(0, {str(tmp_path)!r});"
        "from gpu_aco.execution.backends import choose_backend;"
        "choose_backend('numpy', 1); print('clean'); choose_backend('auto', 1)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.stdout.strip(), done.stderr.strip()) == ("clean", "cupy was imported")


def assert_doctor_compares(capsys):
    assert main(["doctor"]) == 0
    said = capsys.readouterr().out
    assert "backend: cupy, on " in said
    assert "the plan equals NumPy's" in said
    assert re.search(r"speed ratio, cupy to numpy: \d+\.\d+", said)


@pytest.mark.gpu
def test_the_doctor_passes_a_gpu(capsys):
    gpu_backend()
    assert_doctor_compares(capsys)


def test_the_doctor_names_versions_and_the_reason_for_a_fallback(no_cupy, quick_doctor, capsys):
    assert main(["doctor"]) == 0
    said = capsys.readouterr().out
    assert re.search(r"numpy \d.*numba \d", said)
    assert "backend: numpy" in said
    assert "no GPU: CuPy is not installed" in said
    assert "ratio" not in said
