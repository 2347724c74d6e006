"""What more threads bring to a whole run, with an estimate for a core to each. Linux only.

python -m benchmarks.threads INSTANCE [FLAG ...]

Flags go to `gpu-aco solve`. For the estimate, the run is sampled every few milliseconds. The processor time
since the last sample is divided among the threads that are then ready to run. That ignores memory bandwidth,
which favours us. But on few cores the sampler mostly runs between batches, which understates short ones.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress

_THREADS = 1, 2, 16
_PERIOD = 0.004  # seconds
HEADER = """\
| threads | seconds | processor seconds | cores busy | estimated speed-up |
|--:|--:|--:|--:|--:|"""


def _threads_of(pid: int) -> Iterator[tuple[str, bool, float]]:
    """Each one's id, whether it is ready to run, and its processor seconds."""
    with suppress(OSError):  # the process or a thread has ended
        for name in os.listdir(folder := f"/proc/{pid}/task"):
            with open(f"{folder}/{name}/stat") as state, open(f"{folder}/{name}/schedstat") as times:
                yield (
                    name,
                    state.read().rsplit(")", 1)[1].split()[0] == "R",
                    int(times.read().split()[0]) / 1e9,
                )


def estimated_speed_up(command: list[str]) -> float:
    spent: dict[str, float] = {}
    on_enough_cores = 0.0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            sample, before = list(_threads_of(process.pid)), sum(spent.values())
            spent.update((name, seconds) for name, _, seconds in sample)
            on_enough_cores += (sum(spent.values()) - before) / max(sum(ready for _, ready, _ in sample), 1)
            time.sleep(_PERIOD)
    return sum(spent.values()) / on_enough_cores


def main(arguments: list[str]) -> None:
    if not arguments:
        raise SystemExit(__doc__)
    print(HEADER)
    with tempfile.TemporaryDirectory() as folder:
        solve = [sys.executable, "-m", "gpu_aco", "solve", "--quiet", *arguments, "-o", f"{folder}/plan.json"]
        for threads in _THREADS:
            command, before = [*solve, "--threads", str(threads)], os.times()
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
            _, _, user, system, wall = (now - then for now, then in zip(os.times(), before, strict=True))
            estimate = f" {estimated_speed_up(command):.1f}" if threads == _THREADS[-1] else ""
            used = user + system
            print(f"| {threads} | {wall:.1f} | {used:.1f} | {used / wall:.2f} |{estimate} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
