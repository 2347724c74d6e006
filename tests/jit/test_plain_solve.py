"""The whole solver in the plain mode."""

import os
import subprocess
import sys
from pathlib import Path

import gpu_aco
from gpu_aco.compiling import EXAMPLE
from tests.search.cases import contents

PROGRAM = """
import sys
import gpu_aco
from gpu_aco.jit.decorators import MODE

plan = gpu_aco.solve(gpu_aco.read(sys.argv[1]), waves=3, threads=1, backend="numpy", quiet=True)
plan.save("plan.json")
print(MODE.name)
"""


def test_it_gives_the_plan_of_the_tuned_mode(tmp_path):
    """LLVM's optimiser is off, to compile sooner. Numba would reuse that slow code, so the cache is apart."""
    environment = os.environ | {
        "GPU_ACO_JIT": "plain",
        "NUMBA_OPT": "0",
        "NUMBA_CACHE_DIR": str(tmp_path),
        "PYTHONPATH": str(Path(gpu_aco.__file__).parents[1]),
    }
    command = [sys.executable, "-c", PROGRAM, EXAMPLE]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "plain\n"), done.stderr
    problem, plan = gpu_aco.read(EXAMPLE), gpu_aco.Plan.load(tmp_path / "plan.json")
    assert plan.summary.transfers > 0
    assert gpu_aco.check(problem, plan) == []
    assert contents(plan) == contents(gpu_aco.solve(problem, waves=3, backend="numpy", quiet=True))
