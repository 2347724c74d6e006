"""The tables of journeys and of stops, as DataFrames and as CSV."""

import csv
import io
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.errors import import_extra
from gpu_aco.model.plan import Plan, Stop
from gpu_aco.model.problem import Problem, time_price
from gpu_aco.outputs.scene import Scene, Trip

if TYPE_CHECKING:
    import pandas

_DECIMALS = 6
_NO_LEG = (None,) * 2  # leg and vehicle
_NO_RIDE = (None,) * 5  # board, alight, wait, distance and cost
_NO_OMISSION = (None,) * 2  # reason and detail
_FORMULA = re.compile(r"(?!-\d+(\.\d+)?\Z)(\s*[=+\-@]|[\t\r\n])")  # a plain negative number is no formula


class Table(NamedTuple):
    """Column names, and rows in which None is a blank."""

    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]


@collector_paused()
def journeys_table(problem: Problem, plan: Plan) -> "pandas.DataFrame":
    """A row for each leg of each served rider, then one for each unserved rider. Needs the frames extra."""
    return _frame(journeys(Scene(problem, plan))).astype({"leg": "Int64"})


@collector_paused()
def stops_table(problem: Problem, plan: Plan) -> "pandas.DataFrame":
    """A row for each stop and break of each vehicle, in driving order. Needs the frames extra."""
    return _frame(stops(Scene(problem, plan)))


def journeys(scene: Scene) -> Table:
    """The table of journeys."""
    columns = "rider class leg vehicle from to board alight wait distance cost reason detail "
    columns += "from_name from_lat from_lon to_name to_lat to_lon"
    return Table(tuple(columns.split()), [*_leg_rows(scene), *_unserved_rows(scene)])


def stops(scene: Scene) -> Table:
    """The table of stops."""
    columns = "vehicle stop node time action rider load distance name lat lon used"
    return Table(tuple(columns.split()), list(_stop_rows(scene)))


def to_csv(table: Table) -> str:
    """Text that a spreadsheet opens as it stands: no cell runs as a formula, and no letter is garbled."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(table.columns)
    writer.writerows(zip(*map(_cells, zip(*table.rows, strict=True)), strict=True))
    text = buffer.getvalue()
    return text if text.isascii() else "\N{BYTE ORDER MARK}" + text


def shown_time(problem: Problem, time: float) -> float | str:
    """A time in the form that the instance gave its own: a number stays a number."""
    return time if problem.clock.form == "number" else problem.clock.show(time)


def _leg_rows(scene: Scene) -> Iterator[tuple[Any, ...]]:
    problem, price = scene.problem, time_price(scene.problem)
    classes = dict(zip(problem.riders.id, problem.riders.rider_class.tolist(), strict=True))
    unit_costs = dict(zip(problem.vehicles.id, problem.vehicles.unit_cost.tolist(), strict=True))
    for journey, rides in scene.journeys():
        for number, (leg, _, _, distance, wait) in enumerate(rides, 1):
            who = journey.id, classes[journey.id], number, leg.vehicle
            times = shown_time(problem, leg.board), shown_time(problem, leg.alight), wait
            cost = unit_costs[leg.vehicle] * distance + price * (wait or 0)
            places = *scene.place(leg.origin), *scene.place(leg.destination)
            yield *who, leg.origin, leg.destination, *times, distance, cost, *_NO_OMISSION, *places


def _unserved_rows(scene: Scene) -> Iterator[tuple[Any, ...]]:
    riders, nodes, unserved = scene.problem.riders, scene.problem.network.id, scene.plan.unserved
    for (name, reason, detail), row in zip(
        unserved, scene.replay.riders.of(u.id for u in unserved), strict=True
    ):
        origin, destination = nodes[riders.origin[row]], nodes[riders.destination[row]]
        who, places = (name, int(riders.rider_class[row])), (*scene.place(origin), *scene.place(destination))
        yield *who, *_NO_LEG, origin, destination, *_NO_RIDE, reason, detail, *places


def _stop_rows(scene: Scene) -> Iterator[tuple[Any, ...]]:
    problem, lengths = scene.problem, scene.replay.stops.length.tolist()
    demands = dict(zip(problem.riders.id, problem.riders.demand.tolist(), strict=True))
    loads = dict(zip(problem.vehicles.id, problem.vehicles.load.tolist(), strict=True))
    for trip in scene.trips:
        load, distance = loads[trip.route.id], 0.0
        for number, ((node, time, action, rider), hop) in enumerate(_with_break(trip, lengths), 1):
            if rider is not None and action in ("board", "alight"):
                load += demands[rider] if action == "board" else -demands[rider]
            distance += hop
            what = shown_time(problem, time), action, rider
            yield trip.route.id, number, node, *what, load, distance, *scene.place(node), int(trip.is_used)


def _with_break(trip: Trip, lengths: list[float]) -> Iterator[tuple[Stop, float]]:
    """A route's stops and its break, each with the distance from the one before."""
    stops, hops = trip.route.stops, lengths[trip.first : trip.last + 1]
    if rest := trip.rest:
        at = rest.stops_before
        has_driven_on = at < len(stops) and stops[at].node == rest.node
        stops = [*stops[:at], Stop(rest.node, rest.start, "break"), *stops[at:]]
        hops.insert(at + has_driven_on, 0.0)
    return zip(stops, hops, strict=True)


def _frame(table: Table) -> "pandas.DataFrame":
    frame = import_extra("pandas", "frames", "A DataFrame").DataFrame(table.rows, columns=list(table.columns))
    return frame.astype({name: float for name in table.columns if name.endswith(("lat", "lon"))})


def _cells(column: tuple[Any, ...]) -> Iterator[Any]:
    """Each distinct value is formatted once."""
    return map({value: _cell(value) for value in set(column)}.__getitem__, column)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:z.{_DECIMALS}f}".rstrip("0").rstrip(".")
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
