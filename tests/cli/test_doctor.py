"""gpu-aco doctor"""

import re
import sys
from functools import partial

import pytest

from gpu_aco.cli import doctor
from gpu_aco.cli.main import main
from gpu_aco.cuda.backend import CupyBackend
from gpu_aco.execution.backends import choose_backend
from tests.cuda.gpu import gpu_backend


@pytest.fixture(autouse=True)
def small_fleets(monkeypatch):
    for name, value in dict(_VEHICLES=16, _WAVES=1, _BENCHMARK_FLEETS=(10, 20), _BENCHMARK_WAVES=1).items():
        monkeypatch.setattr(doctor, name, value)
    monkeypatch.setattr(doctor, "solve", partial(doctor.solve, iterations=2))


@pytest.mark.parametrize("kind", ["stand-in", pytest.param("gpu", marks=pytest.mark.gpu)])
def test_it_compares_plans_and_times_each_fleet(kind, request, capsys):
    gpu_backend() if kind == "gpu" else request.getfixturevalue("device")
    assert main(["doctor", "--benchmark"]) == 0
    said = capsys.readouterr().out
    assert "backend: cupy, on " in said
    equal = re.findall(r"^(.*): [\d.]+ s; the plan equals NumPy's", said, re.MULTILINE)
    assert equal == ["numpy with --colony arrays", "cupy", "cupy with --colony arrays"]
    assert re.search(r"speed ratio, cupy to numpy: \d+\.\d+", said)
    fleets = re.findall(r"^\| (\d+)(?: \| [\d,.]+){5} \| valid, equal \|$", said, re.MULTILINE)
    assert fleets == ["10", "20", "10"]


def test_it_catches_a_device_that_goes_wrong_after_its_first_test(device, monkeypatch, capsys):
    choose_backend("cupy", 1, arrays=True)
    launch = CupyBackend._launch
    monkeypatch.setattr(CupyBackend, "_launch", lambda *args: args[1] == "find_nests" or launch(*args))
    assert main(["doctor", "--benchmark"]) == 1
    said = capsys.readouterr().out
    assert "the plan DIFFERS from NumPy's" in said
    assert "valid, DIFFERENT |" in said


def test_it_names_a_form_that_fails_its_test_and_still_times_the_other(device, monkeypatch, capsys):
    monkeypatch.setattr(sys.modules["cupy"].bitwise_or, "at", lambda *_: None)
    assert main(["doctor", "--benchmark"]) == 1
    said = capsys.readouterr().out
    assert re.search(r"cupy with --colony arrays: FAILS: .*of the array form", said)
    assert said.count("| valid, equal |") == 2


def test_with_no_gpu_it_says_why_and_times_the_cpu(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert main(["doctor", "--benchmark"]) == 0
    said = capsys.readouterr().out
    assert re.search(r"numpy \d.*numba \d", said)
    assert "backend: numpy" in said
    assert "no GPU: CuPy is not installed" in said
    assert said.count("| no GPU |  | valid |") == 3
    assert re.search(r"numpy with --colony arrays: .* equals NumPy's", said)
