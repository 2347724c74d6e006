"""gpu-aco compile, and the first run's second process."""

import os
import subprocess
import sys
from pathlib import Path

import gpu_aco
from gpu_aco.cli.main import main

COMPILE_AND_LIST = """
from gpu_aco.cli.compile import all_kernels
from gpu_aco.cli.main import main
assert main(["compile"]) == 0
print({name: len(kernel.signatures) for name, kernel in all_kernels().items() if len(kernel.signatures) != 1})
"""
OTHER_RUNS = """
import gpu_aco, pickle
from gpu_aco.jit.events import around_compiling

def refuse():
    raise SystemExit("something was compiled")

with around_compiling(refuse):
    problem = pickle.loads(pickle.dumps(gpu_aco.generate(140, nodes=100, seed=3)))
    for table in (problem.vehicles, problem.riders):
        for column in vars(table).values():
            if hasattr(column, "flags"):
                column.flags.writeable = False
    plan = gpu_aco.solve(problem, time_limit=1, threads=3, max_transfers=3, radius=900, backend="numpy")
    plan = gpu_aco.solve(problem, waves=1, from_plan=plan, allow_changes=True, backend="numpy")
    assert not gpu_aco.check(problem, plan)
    gpu_aco.solve(gpu_aco.generate(1, 1, nodes=4), waves=1, backend="numpy")
"""


def python(program):
    environment = os.environ | {"PYTHONPATH": str(Path(gpu_aco.__file__).parents[1])}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_it_calls_every_kernel_with_one_signature_and_later_runs_compile_nothing():
    assert python(COMPILE_AND_LIST).splitlines()[-1] == "{}"
    python(OTHER_RUNS)


def test_its_signatures_are_those_of_the_other_tests(capsys):
    """The check after each test compares them."""
    assert main(["compile"]) == 0
    assert "kernels are compiled and stored" in capsys.readouterr().out


def test_it_fails_where_nothing_can_be_stored(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "file" / "folder"))
    assert main(["compile"]) == 2
    assert "Set NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_the_second_process_of_a_first_run_compiles_the_kernels_that_a_search_calls():
    """A first run hides that process's failure, and only takes longer."""
    program = """
import gpu_aco
from gpu_aco.compiling import compile_editing, ruin_and_recreate
compile_editing()
before = len(ruin_and_recreate.signatures)
gpu_aco.solve(gpu_aco.generate(20), waves=2, quiet=True)
print(before, len(ruin_and_recreate.signatures))
"""
    assert python(program).split() == ["1", "1"]
