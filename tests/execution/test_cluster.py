"""A search on Dask, and on a cluster that fails."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from types import SimpleNamespace

import pytest

import gpu_aco
from gpu_aco.cli.main import main
from gpu_aco.execution import connection
from gpu_aco.execution.cluster import ClusterExecutor
from gpu_aco.execution.deltas import Sender
from gpu_aco.io.writing import write_instance
from tests.execution.clusters import (
    ENVIRONMENT,
    LOOPBACK,
    WAVES,
    Cluster,
    city,
    distributed,
    freezing,
    on_threads,
    once_in_wave_1,
    solve,
    start_worker,
    timeless,
    wait_until,
)

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    on_threads()  # compiles once, for the workers too
    cluster = Cluster(tmp_path_factory.mktemp("workers"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(shared_cluster):
    shared_cluster.scale(2)
    return shared_cluster


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    """In a process of its own, which can be frozen, and with one worker."""
    on_threads()
    folder = tmp_path_factory.mktemp("scheduler")
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--port", "0", *LOOPBACK]
    processes = [subprocess.Popen([*command, "--scheduler-file", "at.json"], cwd=folder, env=ENVIRONMENT)]
    try:
        wait_until(lambda: (folder / "at.json").exists() and (folder / "at.json").read_text().endswith("}"))
        address = json.loads((folder / "at.json").read_text())["address"]
        processes.append(start_worker(address, folder))
        with closing(distributed.Client(address, set_as_default=False)) as client:
            client.wait_for_workers(1, timeout=60)
        yield SimpleNamespace(process=processes[0], address=address)
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(connection, "_SILENCE_SECONDS", 1.5)


@pytest.mark.parametrize("search", ["two-way", "exact"])
def test_both_workers_share_a_search_that_gives_the_plan_of_threads(cluster, search, caplog):
    expected, before = on_threads(search=search), cluster.tasks_done()
    assert solve(client=cluster.client, search=search) == expected
    assert all(done - before[worker] >= WAVES for worker, done in cluster.tasks_done().items())
    assert "does their work" not in caplog.text
    wait_until(lambda: not cluster.scheduler.scheduler.tasks)  # nothing of ours stays behind


@pytest.mark.parametrize("roads", ["straight lines", "labels"])
def test_every_kind_of_roads_travels_to_the_workers(cluster, roads, monkeypatch, caplog):
    monkeypatch.setattr("gpu_aco.roads.roads.TABLE_NODES", 0)
    problem = city()
    if roads == "straight lines":
        vehicles = replace(problem.vehicles, speed=15 * problem.vehicles.speed)
        problem = replace(problem, vehicles=vehicles, network=replace(problem.network, edges=None))
    there, here = (
        gpu_aco.solve(problem, waves=2, client=each, quiet=True) for each in (cluster.client, None)
    )
    assert there.summary.ant_moves > 0
    assert there.riders == here.riders
    assert "does their work" not in caplog.text


def test_the_command_takes_a_scheduler_s_address(cluster, tmp_path):
    write_instance(city(), tmp_path / "city")
    command = ["solve", str(tmp_path / "city"), "--waves", "2", "--quiet", "-o"]
    before = cluster.tasks_done()
    assert main([*command, str(tmp_path / "cluster.json"), "--scheduler", cluster.address]) == 0
    assert cluster.tasks_done() != before
    assert main([*command, str(tmp_path / "threads.json"), "--backend", "numpy"]) == 0
    first, second = (timeless(gpu_aco.Plan.load(tmp_path / f"{n}.json")) for n in ("cluster", "threads"))
    assert first == second


def test_a_time_limit_gives_a_valid_plan(cluster):
    plan = solve(client=cluster.address, waves=None, time_limit=0.5)
    assert plan.riders
    assert not gpu_aco.check(city(), plan)


def test_cupy_on_workers_without_a_gpu_fails_with_advice(cluster):
    with pytest.raises(
        gpu_aco.UnavailableError, match=r"on a worker .* cupy backend cannot run.*pip install"
    ):
        solve(client=cluster.client, backend="cupy")


def test_workers_killed_in_the_middle_of_a_task_lose_no_rider(cluster, caplog, monkeypatch):
    """First one dies, and the other redoes its task. Then the other, and this process takes over."""
    submit, rounds = ClusterExecutor._submitted, []

    @contextmanager
    def submit_and_kill(self, *arguments):
        rounds.append(len(cluster.workers))
        killing = len(rounds) in (3, 6)
        for worker in cluster.client.nthreads() if killing else ():  # so that the tasks are surely unfinished
            distributed.fire_and_forget(cluster.client.submit(time.sleep, 0.5, workers=[worker], pure=False))
        with submit(self, *arguments) as fetches:
            if killing:
                assert "does their work" not in caplog.text
                cluster.scale(len(cluster.workers) - 1)
            yield fetches

    monkeypatch.setattr(ClusterExecutor, "_submitted", submit_and_kill)
    monkeypatch.setattr("gpu_aco.search.rounds._UNDIVIDED", 0)  # so that they have parts, as well as colonies
    assert solve(client=cluster.client) == solve()
    assert set(rounds) >= {2, 1}
    assert not cluster.workers
    assert caplog.text.count("This process does their work") == 1


@posix
@pytest.mark.parametrize("frozen", [1, 2])
def test_frozen_workers_lose_no_rider(cluster, caplog, impatient, frozen):
    with ExitStack() as thaw:
        stop = once_in_wave_1(lambda: thaw.enter_context(freezing(*cluster.workers[:frozen])))
        assert solve(client=cluster.client, on_progress=stop) == on_threads()
    assert ("The others do its work" if frozen == 1 else "This process does their work") in caplog.text


@posix
def test_a_worker_that_is_frozen_from_the_start_is_left_out(cluster, caplog, impatient):
    with freezing(cluster.workers[0]):
        assert solve(client=cluster.client) == on_threads()
    assert "The others do its work" in caplog.text


@pytest.mark.parametrize("from_the_start", [False, True])
def test_workers_that_dask_has_paused_lose_no_rider(cluster, caplog, impatient, from_the_start):
    def set_status(name):
        def on_worker(dask_worker):
            dask_worker.memory_manager.memory_pause_fraction = False  # or Dask would resume it at once
            dask_worker.status = type(dask_worker.status)[name]

        cluster.client.run(on_worker)
        workers = cluster.scheduler.scheduler.workers.values()
        wait_until(lambda: all(worker.status.name == name for worker in workers))

    try:
        if from_the_start:
            set_status("paused")
        plan = solve(client=cluster.client, on_progress=once_in_wave_1(lambda: set_status("paused")))
    finally:
        set_status("running")
    assert plan == on_threads()
    assert "This process does their work" in caplog.text


@posix
def test_a_scheduler_that_freezes_loses_no_rider(scheduler, caplog, impatient):
    with ExitStack() as thaw:
        stop = once_in_wave_1(lambda: thaw.enter_context(freezing(scheduler.process)))
        assert solve(client=scheduler.address, on_progress=stop) == on_threads()
    assert "This process does their work" in caplog.text


@posix
@pytest.mark.parametrize("ending", ["time limit", "Ctrl-C"])
@pytest.mark.parametrize("when", ["connecting", "searching"])
def test_a_frozen_scheduler_outlasts_no_time_limit_or_ctrl_c(scheduler, monkeypatch, ending, when):
    """Silence would be borne for an hour here, so only the ending under test can stop the wait."""
    monkeypatch.setattr(connection, "_SILENCE_SECONDS", 3600.0)
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 3600.0)
    with ExitStack() as thaw:
        inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
        thaw.callback(signal.signal, signal.SIGINT, inherited)
        ctrl_c = threading.Timer(1.0, signal.raise_signal, [signal.SIGINT])
        thaw.callback(ctrl_c.cancel)
        pending = [scheduler.process]

        def freeze(*_):
            if pending:
                thaw.enter_context(freezing(pending.pop()))
                if ending == "Ctrl-C":
                    ctrl_c.start()

        if when == "connecting":
            freeze()
        limit = 1.5 if ending == "time limit" else None
        plan = solve(client=scheduler.address, waves=10**6, time_limit=limit, on_progress=freeze)
    assert plan.summary.interrupted == (ending == "Ctrl-C")
    assert not gpu_aco.check(city(), plan)


@posix
def test_the_command_ends_although_the_scheduler_stays_frozen(scheduler, tmp_path):
    write_instance(city(), tmp_path)
    command = [sys.executable, "-m", "gpu_aco", "solve", tmp_path, "--scheduler", scheduler.address]
    command += ["--time-limit", "4", "-o", tmp_path / "plan.json"]
    with freezing(scheduler.process):
        done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0
    assert "This process does their work" in done.stderr
    assert "Traceback" not in done.stderr
    assert not gpu_aco.check(city(), tmp_path / "plan.json")


def test_a_worker_that_joins_later_gets_work(shared_cluster):
    shared_cluster.scale(1)

    def add_worker():
        shared_cluster.scale(2)
        time.sleep(5 * connection.POLL_SECONDS)  # for the search to hear of it

    plan = solve(client=shared_cluster.client, on_progress=once_in_wave_1(add_worker))
    assert plan == on_threads()
    done = shared_cluster.tasks_done()
    assert len(done) == 2
    assert min(done.values()) >= 2


def test_workers_get_the_whole_state_only_at_first_and_after_losing_it(cluster, monkeypatch, caplog):
    in_full, sent = Sender.in_full, []
    monkeypatch.setattr(Sender, "in_full", lambda self, last: sent.append(last.number) or in_full(self, last))

    def forget(dask_worker):
        for value in dask_worker.data.values():
            if hasattr(value, "receiver"):
                value.receiver = type(value.receiver)()

    lose = once_in_wave_1(lambda: cluster.client.run(forget, workers=list(cluster.client.nthreads())[:1]))
    assert solve(client=cluster.client, on_progress=lose) == on_threads()
    assert len(sent) == 2 and sent[0] == 1
    assert "does their work" not in caplog.text


def test_a_stalled_cluster_does_not_outlast_the_time_limit(cluster):
    gate = distributed.Event("gate", client=cluster.client)
    blocks = [
        cluster.client.submit(lambda: distributed.Event("gate").wait(120), workers=[worker], pure=False)
        for worker in cluster.client.nthreads()
    ]
    plan = solve(client=cluster.client, waves=None, time_limit=0.5)
    assert not any(block.done() for block in blocks)
    gate.set()
    assert plan.riders
    assert not gpu_aco.check(city(), plan)


def test_a_cluster_with_no_workers_says_so(shared_cluster, monkeypatch):
    shared_cluster.scale(0)
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.2)
    with pytest.raises(gpu_aco.UnavailableError, match=f"no workers.*dask worker {shared_cluster.address}"):
        solve(client=shared_cluster.client)


def test_a_worker_without_the_package_is_reported(tmp_path):
    (tmp_path / "gpu_aco.py").write_text("raise ModuleNotFoundError('No module named gpu_aco')")
    with closing(Cluster(tmp_path)) as cluster:
        cluster.scale(1, ENVIRONMENT | {"PYTHONPATH": str(tmp_path)})
        with pytest.raises(gpu_aco.UnavailableError, match=r"must be installed .* every worker"):
            solve(client=cluster.client)


def test_losing_the_scheduler_loses_no_rider(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 2.0)
    cluster = Cluster(tmp_path)
    try:
        cluster.scale(1)
        assert solve(client=cluster.address, on_progress=once_in_wave_1(cluster.close)) == on_threads()
    finally:
        cluster.close()
    assert "This process does their work" in caplog.text
    with pytest.raises(gpu_aco.UnavailableError, match="client is not connected"):
        solve(client=cluster.client)


def test_a_closed_port_gets_a_message(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.3)
    write_instance(city(), tmp_path)
    with socket.socket() as ours:  # bound, so that it is nobody else's, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["solve", str(tmp_path), "--scheduler", address]) == 2
    assert f"gpu-aco: no Dask scheduler answers at '{address}'" in capsys.readouterr().err


def test_anything_else_is_refused_as_a_client():
    with pytest.raises(gpu_aco.InputError, match="a Dask client or a scheduler's address"):
        solve(client=8786)
