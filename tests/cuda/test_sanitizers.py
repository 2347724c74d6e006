"""The kernels' host build, under the address and undefined-behaviour sanitizers."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from cpu_fallback.backend import NumpyBackend
from gpu_aco.search.setup import prepare_search
from tests.colony.cases import SMALL, assert_same, city_case, make_case, run
from tests.cuda.gpu import compiled_backend
from tests.cuda.stand_in.device import Device
from tests.cuda.stand_in.host_build import COMPILER, SANITIZED
from tests.cuda.stand_in.module import make_cupy
from tests.random_instances import ruled_problem

PASSED = "all cases passed"


def cases():
    for preset in SMALL:
        for two_way in (False, True):
            yield city_case(preset, landmarks=40).only(slice(8)).but(two_way=two_way).limited(3, 1, 7)
    for power in (0, 10):
        yield city_case("joint").only(slice(4)).but(alpha=power, beta=power, beta1=power, rho=power / 10)
    for seed in range(12):
        search = prepare_search(ruled_problem(seed, relay=seed % 4 > 0), 0, 1)
        if search.may_transfer.any() and len(search.routes.vehicles):
            yield make_case(search, SMALL["joint"])


def test_the_kernels_are_clean_and_a_read_out_of_bounds_would_show(device, tmp_path):
    library = subprocess.check_output([COMPILER, "-print-file-name=libasan.so"], text=True).strip()
    if not Path(library).exists():
        pytest.skip("needs g++'s address sanitizer, libasan")
    sound = [(case, run(NumpyBackend(), case)) for case in cases()]
    case = city_case("joint")
    broken = case._replace(store=np.zeros_like(case.store[:-1]))
    (tmp_path / "cases").write_bytes(pickle.dumps((sound, broken)))
    done = subprocess.run(
        [sys.executable, "-m", "tests.cuda.test_sanitizers", tmp_path / "cases"],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"LD_PRELOAD": library, "ASAN_OPTIONS": "detect_leaks=0:symbolize=0"},
        capture_output=True,
        text=True,
    )
    assert PASSED in done.stdout, done.stderr
    assert "AddressSanitizer: heap-buffer-overflow" in done.stderr


def main(path):
    """The sanitizer must be loaded before Python, so this runs in a process of its own."""
    sound, broken = pickle.loads(Path(path).read_bytes())
    device = Device()
    device.build_flags, sys.modules["cupy"] = SANITIZED, make_cupy(device)
    os.environ.pop("LD_PRELOAD")  # or g++ would run under it
    backend = compiled_backend()
    for case, expected in sound:
        assert_same(run(backend, case), expected)
    print(PASSED, flush=True)
    run(backend, broken)


if __name__ == "__main__":
    main(sys.argv[1])
