"""Replays a day through the live plan, and times its calls.

    python -m benchmarks.replay INSTANCE [--riders N] [--time-limit SECONDS]
    python -m benchmarks.replay INSTANCE --quotes-on PLAN [--earlier PYTHON]

The first starts with nobody booked. Requests come in time order, each some time before its pickup, and take
their first quote. Some riders and drivers cancel. It prints the share served beside that of a plan made with
the whole day known in advance.

The second only times quotes, on a finished plan, for copies of the instance's riders. `--earlier` names the
Python of another release, which then quotes for the same riders on the same plan.
"""

import argparse
import csv
import json
import random
import subprocess
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import gpu_aco

Row = dict[str, str]
MEDIAN_MS, SLOW_MS, SPEED_UP = 5.0, 50.0, 6.0  # the floors for quotes; "slow" is the 99th percentile
NOTICE = 0.05, 0.25  # how long before its time a call comes, as shares of the day's span
CANCELLING = 0.05, 0.02  # the shares of riders and of drivers
TICKS, QUIET_MOMENTS = 500, 5  # how often in the day the clock is moved on, and `improve` is called


class Event(NamedTuple):
    time: float
    kind: str  # request, cancel, cancel_vehicle, tick or quiet
    name: str = ""


def read_rows(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def events_of(riders: list[Row], vehicles: list[Row], seed: int) -> list[Event]:
    """Times must be plain numbers, with pickup_earliest and depart_earliest given."""
    draw, starts = random.Random(seed), [float(row["pickup_earliest"]) for row in riders]
    span, events = max(starts) - min(starts), []
    for row, start in zip(riders, starts, strict=True):
        asked = start - span * draw.uniform(*NOTICE)
        events.append(Event(asked, "request", row["id"]))
        if draw.random() < CANCELLING[0]:
            events.append(Event(draw.uniform(asked, start), "cancel", row["id"]))
    for row in vehicles:
        if draw.random() < CANCELLING[1]:
            told = float(row["depart_earliest"]) - span * draw.uniform(0, NOTICE[0])
            events.append(Event(told, "cancel_vehicle", row["id"]))
    first, last = min(events).time, max(events).time
    events += [Event(moment, "tick") for moment in np.linspace(first, last, TICKS).tolist()]
    events += [
        Event(moment, "quiet") for moment in np.linspace(first, last, QUIET_MOMENTS + 2)[1:-1].tolist()
    ]
    return sorted(events)


def with_rows(folder: Path, riders: list[Row], vehicles: list[Row]) -> gpu_aco.Problem:
    names = "edges.csv", "nodes.csv", "settings.toml"
    others = {Path(name).stem: folder / name for name in names if (folder / name).exists()}
    return gpu_aco.from_tables(vehicles, riders or {"id": [], "origin": [], "destination": []}, **others)


def replay(folder: Path, most_riders: int | None, time_limit: float, seed: int = 0) -> dict[str, Any]:
    riders, vehicles = read_rows(folder / "riders.csv")[:most_riders], read_rows(folder / "vehicles.csv")
    events, requests = events_of(riders, vehicles, seed), {row["id"]: row for row in riders}
    live, booked = gpu_aco.LivePlan(with_rows(folder, [], vehicles)), set()
    seconds: dict[str, list[float]] = defaultdict(list)
    changes, gone = Counter[str](), {"cancel": set[str](), "cancel_vehicle": set[str]()}

    def timed(call: Callable[..., Any], *arguments: Any) -> Any:
        began = time.perf_counter()
        result = call(*arguments)
        seconds[call.__name__].append(time.perf_counter() - began)
        return result

    for moment, kind, name in events:
        if kind == "tick":
            timed(live.advance, moment)
        elif kind == "quiet":
            changes.update(change.kind for change in timed(live.improve, time_limit / QUIET_MOMENTS))
        elif kind == "request" and (quotes := timed(live.quote, requests[name])):
            changes.update(change.kind for change in timed(live.book, quotes[0]))
            booked.add(name)
        elif kind in gone:
            try:
                if kind == "cancel_vehicle" or name in booked:
                    made = timed(getattr(live, kind), name)
                    changes.update(each.kind for each in made if kind != "cancel" or each.rider != name)
                gone[kind].add(name)
            except gpu_aco.InputError:  # a rider on the way to that vehicle has no other
                changes["refused"] += 1

    plan = live.plan
    assert gpu_aco.check(live.problem, plan) == []
    riders = [row for row in riders if row["id"] not in gone["cancel"]]
    vehicles = [row for row in vehicles if row["id"] not in gone["cancel_vehicle"]]
    ahead = gpu_aco.solve(with_rows(folder, riders, vehicles), time_limit=time_limit, quiet=True)
    shifts = [abs(each.legs[0].board - plan.promised[each.id]) for each in plan.riders]
    served = {"live": len(plan.riders) / len(riders), "in advance": len(ahead.riders) / len(riders)}
    return {"seconds": seconds, "changes": changes, "served": served, "shifts": shifts}


def time_quotes(folder: Path, plan: Path, count: int) -> list[tuple[int, float]]:
    """For each request, the most legs of its quotes, and its seconds. It uses nothing new since 0.1.0."""
    live = gpu_aco.LivePlan(gpu_aco.read(folder), plan)
    requests = [
        row | {"id": "new"} for row in random.Random(0).sample(read_rows(folder / "riders.csv"), count)
    ]
    for row in requests[:20]:  # loads the kernels
        live.quote(row)
    found = []
    for row in requests:
        began = time.perf_counter()
        quotes = live.quote(row)
        found.append((max((len(each.legs) for each in quotes), default=0), time.perf_counter() - began))
    return found


def print_times(seconds: dict[str, list[float]]) -> None:
    print(f"{'':28}{'calls':>7}{'median':>9}{'99%':>9}{'slowest':>9}  ms")
    for name, each in seconds.items():
        figures = "".join(f"{value:9.2f}" for value in np.percentile(each, [50, 99, 100]) * 1000)
        print(f"{name:28}{len(each):7,}{figures}")


def compare_quotes(options: argparse.Namespace) -> bool:
    """Whether the floors are met."""
    folder, plan = options.instance.resolve(), options.quotes_on.resolve()
    found = time_quotes(folder, plan, options.count)
    seconds = {"all": [each for _, each in found]}
    for legs, each in sorted(found):
        seconds.setdefault(f"up to {legs} legs" if legs else "no journey", []).append(each)
    median, slow = np.percentile(seconds["all"], [50, 99]) * 1000
    met = median < MEDIAN_MS and slow < SLOW_MS
    if options.earlier:
        flags = ["--quotes-on", str(plan), "--count", str(options.count), "--raw"]
        with tempfile.TemporaryDirectory() as elsewhere:
            command = [options.earlier, str(Path(__file__).resolve()), str(folder), *flags]
            output = subprocess.run(command, cwd=elsewhere, env={}, check=True, stdout=subprocess.PIPE).stdout
        seconds["all, earlier release"] = [each for _, each in json.loads(output)]
        met &= slow * SPEED_UP <= np.percentile(seconds["all, earlier release"], 99) * 1000
    print_times(seconds)
    return bool(met)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--riders", type=int, help="replay only the first so many")
    parser.add_argument("--time-limit", type=float, default=10.0, help="of the plan made in advance (10)")
    parser.add_argument("--quotes-on", type=Path, metavar="PLAN")
    parser.add_argument("--count", type=int, default=1000, help="of quotes (1000)")
    parser.add_argument("--earlier", metavar="PYTHON")
    parser.add_argument("--raw", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.raw:
        print(json.dumps(time_quotes(options.instance, options.quotes_on, options.count)))
    elif options.quotes_on:
        met = compare_quotes(options)
        print("The floors are met." if met else "A floor is missed.")
        return int(not met)
    else:
        day = replay(options.instance, options.riders, options.time_limit)
        print_times(day["seconds"])
        print("served:", ", ".join(f"{share:.1%} {name}" for name, share in day["served"].items()))
        print("changes:", ", ".join(f"{count:,} {kind}" for kind, count in day["changes"].items()) or "none")
        kept, (most, worst) = np.mean(np.array(day["shifts"]) < 1e-6), np.percentile(day["shifts"], [95, 100])
        print(f"pickups: {kept:.1%} as promised; 95% within {most:g}, and all within {worst:g}")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
