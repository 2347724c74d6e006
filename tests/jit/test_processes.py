"""A process that gpu-aco starts runs the same copy of the package, and so fills the same cache."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gpu_aco

PACKAGE = Path(gpu_aco.__file__).parent
PROGRAM = """
import os, pathlib, sys
from gpu_aco.jit.processes import start_module
{change}
sys.exit(start_module("gpu_aco.which", {answer!r}).wait())
"""


@pytest.mark.parametrize(
    ("flags", "folder", "change", "imported"),
    [
        (["-P"], "clone", "", "installed"),
        ([], "clone", "", "clone"),
        ([], ".", "os.chdir('clone')", "installed"),
        ([], "clone", "os.chdir('..')", "clone"),
        ([], ".", "sys.path[:0] = ['clone', pathlib.Path('clone')]", "installed"),
    ],
    ids=["the command in a clone", "python in a clone", "entered a clone", "left a clone", "path changed"],
)
def test_the_child_imports_the_copy_that_its_parent_did(tmp_path, flags, folder, change, imported):
    for copy in ("installed", "clone"):
        package = tmp_path / copy / "gpu_aco"
        shutil.copytree(PACKAGE / "jit", package / "jit", ignore=shutil.ignore_patterns("__pycache__"))
        (package / "__init__.py").touch()
        (package / "which.py").write_text(
            f"import pathlib, sys; pathlib.Path(sys.argv[1]).write_text({copy!r})"
        )
    program = PROGRAM.format(change=change, answer=str(tmp_path / "answer"))
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed"), "PYTHONSAFEPATH": ""}
    subprocess.run(
        [sys.executable, *flags, "-c", program], cwd=tmp_path / folder, env=environment, check=True
    )
    assert (tmp_path / "answer").read_text() == imported


def test_no_other_module_starts_a_process():
    starts = re.compile(r"subprocess\.(run|call|check_|Popen)|from subprocess|multiprocessing|ProcessPool")
    sources = [
        path for package in (PACKAGE, PACKAGE.parent / "cpu_fallback") for path in package.rglob("*.py")
    ]
    found = [path for path in sources if starts.search(path.read_text(encoding="utf-8"))]
    assert found == [PACKAGE / "jit" / "processes.py"]
