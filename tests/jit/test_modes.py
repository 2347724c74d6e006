"""The cache and the fallback, on a small program whose kernel compiles in a moment."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gpu_aco

SOURCES = {
    "constants.py": "STEP = 2\n",
    "callee.py": """
from constants import STEP
from gpu_aco.jit.decorators import inner

@inner
def scaled(value):
    return max(value, 0) * STEP
""",
    "program.py": """
import numpy as np
from callee import scaled
from gpu_aco.jit.decorators import MODE, kernel, never_compiled

@kernel
def first(values):
    return scaled(values[0])

@kernel
def total(values):
    return first(values) + scaled(values[1])

new = never_compiled(total)
result = total(np.array([1, 2]))
hits = getattr(total, "dispatcher", total).stats.cache_hits
print(MODE.name, result, "loaded" if hits else "compiled", "new" if new else "known")
""",
}
CALLEE_FIRST = f"""{SOURCES["program.py"].partition("new = ")[0]}
import os
for called in map(globals().get, os.environ["KERNELS"].split()):
    result = called(np.array([1, 2]))
    print(result, "loaded" if getattr(called, "dispatcher", called).stats.cache_hits else "compiled")
"""
NEXT_RELEASE = "import numba; numba.__version__ = '0.999.0'\n"
NO_PROCESSES = "import gpu_aco.jit.mode as mode; mode.start_module = None\n"
IN_THE_PROBE = "import os, sys\nif 'gpu_aco.jit.probe' in sys.orig_argv: "

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


@pytest.fixture
def folder(tmp_path):
    for name, source in SOURCES.items():
        (tmp_path / name).write_text(source)
    return tmp_path


def start(folder, prelude="", **variables):
    """The prelude runs first, in the program's process and in any that it starts."""
    (folder / "sitecustomize.py").write_text(prelude)
    variables = {"NUMBA_CACHE_DIR": str(folder / "cache"), "XDG_CACHE_HOME": str(folder / "user")} | variables
    path = os.pathsep.join([str(folder), str(Path(gpu_aco.__file__).parents[1])])
    environment = os.environ | {"PYTHONPATH": path, "GPU_ACO_JIT": ""} | variables
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-B", folder / "program.py"], env=environment, **pipes)


def finish(process):
    out, errors = process.communicate()
    assert process.returncode == 0, errors
    return out.strip()


def run(folder, prelude="", **variables):
    return finish(start(folder, prelude, **variables))


@pytest.mark.parametrize("mode", ["tuned", "plain"])
def test_two_processes_fill_one_cache_and_damaged_files_are_compiled_again(folder, mode):
    for process in [start(folder, GPU_ACO_JIT=mode) for _ in range(2)]:
        assert finish(process).startswith(f"{mode} 6")
    for damage in (lambda data: data[: len(data) // 2], lambda data: data[:900] + bytes(200) + data[1100:]):
        for path in folder.glob("cache/**/*.nb?"):
            path.write_bytes(damage(path.read_bytes()))
        assert run(folder, GPU_ACO_JIT=mode).startswith(f"{mode} 6 compiled")
    assert run(folder, GPU_ACO_JIT=mode) == f"{mode} 6 loaded known"


@pytest.mark.parametrize("mode", ["tuned", "plain"])
def test_a_kernel_can_call_one_that_an_earlier_process_stored(folder, mode):
    (folder / "program.py").write_text(CALLEE_FIRST)
    assert run(folder, GPU_ACO_JIT=mode, KERNELS="first") == "2 compiled"
    assert run(folder, GPU_ACO_JIT=mode, KERNELS="first total") == "2 loaded\n6 compiled"
    assert run(folder, GPU_ACO_JIT=mode, KERNELS="total") == "6 loaded"


def test_a_comment_compiles_nothing_and_a_constant_two_modules_away_does(folder):
    assert run(folder) == "tuned 6 compiled new"
    (folder / "callee.py").write_text("# A remark.\n" + SOURCES["callee.py"])
    assert run(folder) == "tuned 6 loaded known"
    (folder / "constants.py").write_text("STEP = 3\n")
    assert run(folder) == "tuned 9 compiled new"


def test_a_cache_that_cannot_be_written_is_still_read(folder):
    """As in an image that one user built and another runs."""
    run(folder)
    read_only = "import tempfile\ndef refuse(**_): raise PermissionError\ntempfile.TemporaryFile = refuse\n"
    assert run(folder, read_only) == "tuned 6 loaded known"


def test_the_plain_mode_does_not_load_code_from_before_an_upgrade(folder):
    package = folder / "gpu_aco"
    for part in ("jit", "model"):
        shutil.copytree(Path(gpu_aco.__file__).parent / part, package / part)
    (package / "__init__.py").touch()
    (folder / "constants.py").write_text("from gpu_aco.step import STEP\n")
    for step in (2, 3):
        (package / "step.py").write_text(f"STEP = {step}\n")
        assert run(folder, GPU_ACO_JIT="plain") == f"plain {3 * step} compiled new"


@pytest.mark.parametrize(
    "change",
    [
        "import numba.core.cpu, sys, types\nsys.modules['numba.core.codegen'] = types.ModuleType('moved')",
        "from numba.core.compiler import CompileResult as C; old = C._reduce\n"
        "C._reduce = lambda self, *, version: old(self)\n"
        "import numba.core.caching as c; c.CompileResultCacheImpl.reduce = lambda _, r: old(r)",
        NEXT_RELEASE + "import os, numba.core.codegen as c; old = c.JITCodeLibrary.__init__\n"
        "def crash(self, *args): old(self, *args) if type(self) is c.JITCodeLibrary else os._exit(139)\n"
        "c.JITCodeLibrary.__init__ = crash",
    ],
    ids=["absent", "other arguments", "crashes"],
)
def test_changed_internals_give_the_plain_mode_and_a_warning(folder, change):
    out, errors = start(folder, change).communicate()
    assert out.strip() == "plain 6 compiled new", errors
    assert "Plain Numba is used instead" in errors


def test_a_new_release_that_works_is_probed_only_once(folder):
    assert run(folder, NEXT_RELEASE) == "tuned 6 compiled new"
    assert run(folder, NEXT_RELEASE + NO_PROCESSES) == "tuned 6 loaded known"


@pytest.mark.parametrize(
    ("prelude", "cause", "remembered"),
    [
        ("import gpu_aco.jit.mode as mode; mode._PROBE_SECONDS = 0", "took too long", False),
        pytest.param(IN_THE_PROBE + "os.kill(os.getpid(), 9)", "was stopped", False, marks=posix),
        (IN_THE_PROBE + "os._exit(1)", "failed", True),
    ],
    ids=["timed out", "killed", "failed"],
)
def test_only_a_probe_that_ran_to_its_end_is_remembered(folder, prelude, cause, remembered):
    (folder / "program.py").write_text("from gpu_aco.jit.decorators import MODE; print(MODE.name)")
    out, errors = start(folder, NEXT_RELEASE + prelude).communicate()
    assert out == "plain\n"
    assert f"a test kernel {cause}" in errors
    assert run(folder, NEXT_RELEASE + IN_THE_PROBE + "os._exit(0)") == ("plain" if remembered else "tuned")


def test_with_numba_disabled_the_probe_passes_and_only_stored_code_runs(folder):
    _, errors = start(folder, NEXT_RELEASE, NUMBA_DISABLE_JIT="1").communicate()
    assert "UnavailableError: NUMBA_DISABLE_JIT is set" in errors
    assert run(folder, NEXT_RELEASE + NO_PROCESSES) == "tuned 6 compiled new"
    assert run(folder, NEXT_RELEASE, NUMBA_DISABLE_JIT="1") == "tuned 6 loaded known"
