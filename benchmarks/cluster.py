"""What a wave on Dask sends and receives, and the share of its processor time that stays on the client.

python -m benchmarks.cluster INSTANCE [INSTANCE ...] --waves 8 --workers 2

It starts a cluster of its own processes, each with one thread. A wave's figures are the mean of the waves
after the first `--skip`, which carry the first copies. Bytes that go to several workers count once, as they
leave the client once. The scheduler's processor time counts for neither side.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from distributed import Client, LocalCluster

import gpu_aco
from gpu_aco.search import waves
from gpu_aco.search.cooling import cooling_schedule


class CountingClient(Client):
    """The solver's tasks carry bytes, and return bytes."""

    sent = received = 0

    def submit(self, function: Any, *arguments: Any, **options: Any) -> Any:
        self.sent += sum(len(each) for each in arguments if isinstance(each, bytes))
        future = super().submit(function, *arguments, **options)
        fetch = future.result

        def result() -> bytes:
            reply: bytes = fetch()
            self.received += len(reply)
            return reply

        future.result = result
        return future

    def reading(self) -> tuple[float, ...]:
        """Bytes sent and received so far, and the processor seconds of the client and of the workers."""
        own = time.process_time() - self.run_on_scheduler(time.thread_time)  # a thread of this process
        return self.sent, self.received, own, sum(self.run(time.process_time).values())


def measure(client: CountingClient, instance: str, count: int, skip: int) -> str:
    """A row of the table."""
    problem, readings = gpu_aco.read(instance), []

    def watched(*arguments: Any) -> Iterator[float]:
        for cooled in cooling_schedule(*arguments):
            readings.append(client.reading())
            yield cooled

    start = np.array(client.reading())
    with patch.object(waves, "cooling_schedule", watched):  # the last wave has no colonies, so add one
        gpu_aco.solve(problem, waves=count + 1, threads=1, client=client, backend="numpy", quiet=True)
    run = client.reading() - start
    wave = np.subtract(readings[count], readings[skip]) / (count - skip)
    cells = (
        f"{sent / 1e6:,.1f} | {received / 1e6:,.1f} | {own / (own + workers):.0%}"
        for sent, received, own, workers in (wave, run)
    )
    return f"| {Path(instance).name} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--waves", type=int, default=8)
    parser.add_argument("--skip", type=int, default=4)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    if not 0 <= options.skip < options.waves:
        parser.error("--skip must be from 0 to one less than --waves")
    private = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=options.workers, threads_per_worker=1, memory_limit=0, **private) as cluster,
        CountingClient(cluster.scheduler_address) as client,
    ):
        gpu_aco.solve(
            gpu_aco.generate(200), waves=5, client=client, backend="numpy", quiet=True
        )  # loads code
        print(
            "| instance | a wave: MB sent | received | client's share | the run: MB sent | received | share |"
        )
        print("|---|--:|--:|--:|--:|--:|--:|")
        for instance in options.instances:
            print(measure(client, instance, options.waves, options.skip), flush=True)


if __name__ == "__main__":
    main()
