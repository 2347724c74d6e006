"""A search on Dask: worker processes of our own, on loopback."""

import os
import socket
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import gpu_aco
from gpu_aco.cli.main import main
from gpu_aco.execution import cluster as crew
from gpu_aco.io.writing import write_instance

distributed = pytest.importorskip("distributed")

WAVES = 4
# Workers run the very files under test, and so share their compiled code. They see no GPU.
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(gpu_aco.__file__).parents[1]), "CUDA_VISIBLE_DEVICES": ""}


def wait_until(condition):
    until = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < until
        time.sleep(0.02)


class Cluster:
    """Workers have no nanny, so one that is killed stays dead."""

    def __init__(self, folder):
        self.scheduler = distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0", protocol="tcp"
        )
        self.address, self.folder, self.workers = self.scheduler.scheduler_address, folder, []
        self.client = distributed.Client(self.address, set_as_default=False)

    def staff(self, count, environment=ENVIRONMENT):
        """Start or kill workers until there are this many."""
        command = [sys.executable, "-m", "distributed.cli.dask_worker", self.address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < count:
            self.workers.append(subprocess.Popen(command, cwd=self.folder, env=environment))
        while len(self.workers) > count:
            with self.workers.pop() as worker:
                worker.kill()
        wait_until(lambda: len(self.client.nthreads()) == count)

    def tasks_done(self):
        return self.client.run(lambda dask_worker: dask_worker.state.executed_count)

    def close(self):
        for worker in self.workers:
            worker.kill()
            worker.wait()
        self.client.close()
        self.scheduler.close()


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    on_threads()  # compiles once, for the workers too
    cluster = Cluster(tmp_path_factory.mktemp("workers"))
    yield cluster
    cluster.close()


@pytest.fixture
def cluster(shared_cluster):
    shared_cluster.staff(2)
    return shared_cluster


@cache
def city():
    """Large enough to be cut into two parts."""
    return gpu_aco.generate(140, nodes=100)


def solve(**options):
    return timeless(gpu_aco.solve(city(), **{"waves": WAVES, "backend": "numpy", "quiet": True} | options))


def timeless(plan):
    return replace(plan, summary=replace(plan.summary, seconds=0.0))


@cache
def on_threads(**options):
    plan = solve(**options)
    assert plan.summary.transfers > 0
    assert not gpu_aco.check(city(), plan)
    return plan


def once_in_wave_1(action):
    pending = [action]
    return lambda milestone: pending.pop()() if pending and milestone.wave >= 1 else None


@pytest.mark.parametrize("search", ["two-way", "exact"])
def test_both_workers_share_a_search_that_gives_the_plan_of_threads(cluster, search, caplog):
    expected, before = on_threads(search=search), cluster.tasks_done()
    assert solve(client=cluster.client, search=search) == expected
    assert all(done - before[worker] >= WAVES for worker, done in cluster.tasks_done().items())
    assert "does their work" not in caplog.text
    wait_until(lambda: not cluster.scheduler.scheduler.tasks)  # nothing of ours stays behind


@pytest.mark.parametrize("roads", ["straight lines", "labels"])
def test_every_kind_of_roads_travels_to_the_workers(cluster, roads, monkeypatch):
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
    """First one dies, and Dask moves its task. Then the other, and this process takes over."""
    deal, rounds = crew.ClusterCrew._deal, []

    def deal_and_kill(self, *arguments):
        rounds.append(len(cluster.workers))
        if len(rounds) not in (3, 6):
            return deal(self, *arguments)
        for worker in cluster.client.nthreads():  # so that the tasks are surely unfinished
            distributed.fire_and_forget(cluster.client.submit(time.sleep, 0.5, workers=[worker], pure=False))
        futures = deal(self, *arguments)
        time.sleep(0.1)
        assert "does their work" not in caplog.text
        cluster.staff(len(cluster.workers) - 1)
        return futures

    monkeypatch.setattr(crew.ClusterCrew, "_deal", deal_and_kill)
    assert solve(client=cluster.client) == on_threads()
    assert set(rounds) == {2, 1, 0}
    assert caplog.text.count("This process does their work") == 1


def test_a_worker_that_joins_later_gets_work(shared_cluster):
    shared_cluster.staff(1)
    plan = solve(client=shared_cluster.client, on_progress=once_in_wave_1(lambda: shared_cluster.staff(2)))
    assert plan == on_threads()
    done = shared_cluster.tasks_done()
    assert len(done) == 2
    assert min(done.values()) >= 2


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
    shared_cluster.staff(0)
    monkeypatch.setattr(crew, "_CONNECT_SECONDS", 0.2)
    with pytest.raises(gpu_aco.UnavailableError, match=f"no workers.*dask worker {shared_cluster.address}"):
        solve(client=shared_cluster.client)


def test_a_worker_without_the_package_is_reported(tmp_path):
    (tmp_path / "gpu_aco.py").write_text("raise ModuleNotFoundError('No module named gpu_aco')")
    with closing(Cluster(tmp_path)) as cluster:
        cluster.staff(1, ENVIRONMENT | {"PYTHONPATH": str(tmp_path)})
        with pytest.raises(gpu_aco.UnavailableError, match=r"must be installed .* every worker"):
            solve(client=cluster.client)


def test_losing_the_scheduler_loses_no_rider(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(crew, "_CONNECT_SECONDS", 2.0)
    cluster = Cluster(tmp_path)
    try:
        cluster.staff(1)
        assert solve(client=cluster.address, on_progress=once_in_wave_1(cluster.close)) == on_threads()
    finally:
        cluster.close()
    assert "This process does their work" in caplog.text
    with pytest.raises(gpu_aco.UnavailableError, match="client is not connected"):
        solve(client=cluster.client)


def test_a_closed_port_gets_a_message(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(crew, "_CONNECT_SECONDS", 0.3)
    write_instance(city(), tmp_path)
    with socket.socket() as ours:  # bound, so that it is nobody else's, but not listening
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["solve", str(tmp_path), "--scheduler", address]) == 2
    assert f"gpu-aco: no Dask scheduler answers at '{address}'" in capsys.readouterr().err


def test_anything_else_is_refused_as_a_client():
    with pytest.raises(gpu_aco.InputError, match="a Dask client or a scheduler's address"):
        solve(client=8786)
