"""Times this version against an earlier release: how soon it serves as many riders of each class.

python -m benchmarks.release EARLIER_PYTHON INSTANCE:SECONDS [INSTANCE:SECONDS ...]

EARLIER_PYTHON has the earlier release installed. It gets the whole time limit, and this version a fifth of
it, and then a third and a half while it falls short. Each run is a process of its own, which reads the
instance and writes the plan. Compile both versions first.
"""

import os
import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.whole import timed

_SHARES = 1 / 5, 1 / 3, 1 / 2
HEADER = """\
| instance | earlier release | seconds | this version | seconds | share of the time | peak MB |
|---|--:|--:|--:|--:|--:|--:|"""


class Result(NamedTuple):
    served: tuple[int, ...]
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.served[0]:,} / {self.served[1]:,} | {self.seconds:.1f}"


def solve(python: str, instance: str, limit: float) -> Result:
    """Reads only the plan's summary, since a child's peak memory starts from its parent's."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "plan.json")
        flags = "--quiet", "--backend", "numpy", "--time-limit", str(limit), "-o", path
        # -P keeps the clone that we are run from off the earlier release's path.
        own = (python,) if python == sys.executable else (python, "-P")
        seconds, megabytes = timed(*own, "-m", "gpu_aco", "solve", instance, *flags)
        with open(path, encoding="utf-8") as file:
            served = re.search(r'"served": ?\{"1": ?(\d+), ?"2": ?(\d+)', file.read(4096))
    assert served
    return Result(tuple(map(int, served.groups())), seconds, megabytes)


def main(arguments: list[str]) -> None:
    if len(arguments) < 2:
        raise SystemExit(__doc__)
    print(HEADER)
    for instance, _, limit in (each.rpartition(":") for each in arguments[1:]):
        earlier = solve(arguments[0], instance, float(limit))
        for share in _SHARES:
            now = solve(sys.executable, instance, share * float(limit))
            enough = all(ours >= theirs for ours, theirs in zip(now.served, earlier.served, strict=True))
            verdict = f"{now.seconds / earlier.seconds:.2f}{'' if enough else ', with fewer'}"
            print(
                f"| {Path(instance).name} | {earlier} | {now} | {verdict} | {now.megabytes:,.0f} |",
                flush=True,
            )
            if enough:
                break


if __name__ == "__main__":
    main(sys.argv[1:])
