"""Dask clusters of our own processes, on loopback, and a search to run on them."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

import gpu_aco

distributed = pytest.importorskip("distributed")

WAVES = 4
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
# Workers run the very files under test, and so share their compiled code. They see no GPU.
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(gpu_aco.__file__).parents[1]), "CUDA_VISIBLE_DEVICES": ""}


def wait_until(condition):
    until = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < until
        time.sleep(0.02)


def start_worker(address, folder, environment=ENVIRONMENT):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads", "1", "--no-nanny"]
    return subprocess.Popen([*command, *LOOPBACK], cwd=folder, env=environment)


@contextmanager
def freezing(*processes):
    for process in processes:
        process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        for process in processes:
            process.send_signal(signal.SIGCONT)


class Cluster:
    """Workers have no nanny, so one that is killed stays dead."""

    def __init__(self, folder):
        self.scheduler = distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0", protocol="tcp"
        )
        self.address, self.folder, self.workers = self.scheduler.scheduler_address, folder, []
        self.client = distributed.Client(self.address, set_as_default=False)

    def scale(self, count, environment=ENVIRONMENT):
        """Start or kill workers until there are this many."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < count:
            self.workers.append(start_worker(self.address, self.folder, environment))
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


@cache
def city():
    """Large enough to be cut into two parts, where a cluster has more threads than its client."""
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
