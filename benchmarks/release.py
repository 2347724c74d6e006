"""Times this version against an earlier release: how soon its plan is as good.

python -m benchmarks.release EARLIER_PYTHON INSTANCE:SECONDS [INSTANCE:SECONDS ...]

EARLIER_PYTHON has the earlier release installed. It gets the whole time limit, and this version a third of
it, and then 0.6 if it falls short. As good means as many riders of each class, at no more cost + penalty a
rider. Each run is a process of its own, which reads the instance and writes the plan. Compile both first.
"""

import json
import os
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.whole import timed

_SHARES = 1 / 3, 0.6
HEADER = """\
| instance | earlier release | seconds | this version | seconds | share of the time | peak MB |
|---|--:|--:|--:|--:|--:|--:|"""


class Result(NamedTuple):
    served: tuple[int, ...]
    per_rider: float  # cost + penalty
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.served[0]:,} / {self.served[1]:,} at {self.per_rider:,.0f} | {self.seconds:.1f}"


def solve(python: str, instance: str, limit: float) -> Result:
    """Reads only the plan's summary, since a child's peak memory starts from its parent's."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "plan.json")
        flags = "--quiet", "--backend", "numpy", "--time-limit", str(limit), "-o", path
        # -P keeps the clone that we are run from off the earlier release's path.
        own = (python,) if python == sys.executable else (python, "-P")
        seconds, megabytes = timed(*own, "-m", "gpu_aco", "solve", instance, *flags)
        with open(path, encoding="utf-8") as file:
            head = file.read(65_536)
    summary = json.JSONDecoder().raw_decode(head, head.index("{", head.index('"summary"')))[0]
    served = summary["served"]["1"], summary["served"]["2"]
    return Result(served, (summary["cost"] + summary.get("penalty", 0.0)) / sum(served), seconds, megabytes)


def main(arguments: list[str]) -> None:
    if len(arguments) < 2:
        raise SystemExit(__doc__)
    print(HEADER)
    for instance, _, limit in (each.rpartition(":") for each in arguments[1:]):
        earlier = solve(arguments[0], instance, float(limit))
        for share in _SHARES:
            now = solve(sys.executable, instance, share * float(limit))
            enough = all(ours >= theirs for ours, theirs in zip(now.served, earlier.served, strict=True))
            enough = enough and now.per_rider <= earlier.per_rider
            verdict = f"{now.seconds / earlier.seconds:.2f}{'' if enough else ', and worse'}"
            print(
                f"| {Path(instance).name} | {earlier} | {now} | {verdict} | {now.megabytes:,.0f} |",
                flush=True,
            )
            if enough:
                break


if __name__ == "__main__":
    main(sys.argv[1:])
