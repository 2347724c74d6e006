"""What only a process of its own can show: imports, signals, pipes and a terminal."""

import os
import re
import select
import signal
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import gpu_aco

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and a pseudo-terminal")

COMMAND = [sys.executable, "-m", "gpu_aco"]
# The child runs the very files under test, and so shares their compiled code.
ENVIRONMENT = {"PYTHONPATH": str(Path(gpu_aco.__file__).parents[1]), "TERM": "xterm", "COLUMNS": "100"}


@pytest.fixture(autouse=True)
def environment(monkeypatch):
    for name, value in ENVIRONMENT.items():
        monkeypatch.setenv(name, value)


@pytest.mark.parametrize("arguments", [["-c", "import gpu_aco"], ["-m", "gpu_aco", "--help"]], ids=str)
def test_starting_loads_no_heavy_library(arguments):
    done = subprocess.run([sys.executable, "-X", "importtime", *arguments], capture_output=True, text=True)
    loaded = set(re.findall(r"\| +(\w+)", done.stderr))
    assert done.returncode == 0
    assert "gpu_aco" in loaded
    assert not loaded & {"cupy", "distributed", "matplotlib", "numba", "numpy", "pandas", "rich", "scipy"}


def test_the_installed_package_has_the_command_and_our_version():
    (script,) = metadata.entry_points(group="console_scripts", name="gpu-aco")
    assert script.load().__name__ == "console"
    assert metadata.version("gpu-aco") == gpu_aco.__version__


def test_bad_input_ends_the_process_with_no_traceback():
    done = subprocess.run([*COMMAND, "check", "city", "nothing.json"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert re.fullmatch(r"gpu-aco: .*nothing\.json.*\n", done.stderr)


@pytest.mark.parametrize("mode", ["tuned", "plain"])
@pytest.mark.parametrize("line", ["solve city --threads 2", "compile"])
def test_with_numba_disabled_and_nothing_stored_it_says_so(line, mode, folder):
    empty = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), str(folder / "cache"))
    environment = os.environ | empty | {"NUMBA_DISABLE_JIT": "1", "GPU_ACO_JIT": mode}
    done = subprocess.run([*COMMAND, *line.split()], env=environment, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("gpu-aco: NUMBA_DISABLE_JIT is set")
    assert "Traceback" not in done.stderr


@posix
def test_a_reader_that_leaves_causes_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "check", "city", "plan.json"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def read_until(terminal, pattern):
    """Or until the child closes it."""
    shown = b""
    while not re.search(pattern, shown):
        assert select.select([terminal], [], [], 300)[0], shown
        try:
            chunk = os.read(terminal, 4096)
        except OSError:
            break
        if not chunk:
            break
        shown += chunk
    return shown


@posix
def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best_plan_so_far():
    terminal, childs_end = os.openpty()
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    child = subprocess.Popen(
        [*COMMAND, "solve", "city", "--time-limit", "600", "--waves", "100000000", "-o", "best.json"],
        stdout=subprocess.PIPE,
        stderr=childs_end,
    )
    signal.signal(signal.SIGINT, inherited)
    os.close(childs_end)
    try:
        progress = rb"\d+ of 600 s, wave [1-9]\d*: class 1 (\d+), class 2 (\d+)"
        served = re.search(progress, read_until(terminal, progress)).groups()
        child.send_signal(signal.SIGINT)
        rest = read_until(terminal, rb"(?!)")
        out, _ = child.communicate(timeout=60)
    finally:
        child.kill()
        os.close(terminal)
    assert child.returncode == 130
    assert b"Traceback" not in rest
    assert b"\x1b[?25h" in rest, "the cursor is shown again"
    assert b"best plan so far" in out
    plan = gpu_aco.Plan.load("best.json")
    assert plan.summary.interrupted
    assert [plan.summary.served["1"], plan.summary.served["2"]] >= [int(count) for count in served]
    assert not gpu_aco.check(gpu_aco.read("city"), plan)
