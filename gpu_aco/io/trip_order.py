"""Checks the order of a person's trips: `after`, and the trips that may need it or `linked`."""

from collections.abc import Iterator

import numpy as np

from gpu_aco.io.findings import counted, quote, quote_some
from gpu_aco.io.tables.cells import look_up, numbers, unknown_id
from gpu_aco.io.tables.table import Table
from gpu_aco.model.arrays import Floats
from gpu_aco.model.problem import NO_VEHICLE, Riders

_MOST_PAIRS_NAMED = 5


def read_min_stays(table: Table) -> Floats:
    """A stay after nothing becomes 0."""
    stays = numbers(table, "min_stay")
    if (is_unused := (stays > 0) & ~table.filled("after")).any():
        table.findings.notice(
            f"{table.where(int(is_unused.argmax()))}, and any rider like it: ignored min_stay, which needs"
            " after, the id of the trip that this one follows"
        )
    return np.where(is_unused, 0.0, stays)


def check_own_rows(table: Table, riders: Riders) -> None:
    """What a row's `after` shows without the other rows."""
    if table.has("after"):
        table.reject(
            table.filled("after") & (riders.after == np.array(riders.id, object)),
            lambda i: (
                f"{table.cell('after', i)} is the rider's own id. Give that of the trip that they follow"
            ),
        )


def check_order(table: Table, riders: Riders) -> None:
    """Each `after` names a rider, and none makes a circle. The table holds all riders."""
    before = [-1] * len(riders) if table.has("after") or table.has("linked") else []
    if table.has("after"):
        index = {key: i for i, key in enumerate(riders.id) if key}
        rows = look_up(riders.after.tolist(), index)
        table.reject(
            (rows < 0) & table.filled("after"), lambda i: unknown_id(table, "after", i, index, "rider")
        )
        before = rows.tolist()
        circles = {min(circle): [riders.id[row] for row in circle] for circle in _circles(before)}
        table.reject(
            sorted(circles),
            lambda i: (
                f"{table.cell('after', i)} makes a circle: {quote_some(circles[i])} each follow another"
            ),
        )
        _notice_too_late(table, riders, before)
    if table.has("linked"):
        _notice_unordered(table, riders, before)
    if table.has("own_vehicle"):
        _notice_unlinked(table, riders)


def _circles(before: list[int]) -> Iterator[list[int]]:
    """The circles of two rows or more."""
    reached_from = [-1] * len(before)
    for first in range(len(before)):
        row, path = first, []
        while row >= 0 and reached_from[row] < 0:
            reached_from[row] = first
            path.append(row)
            row = before[row]
        if row >= 0 and reached_from[row] == first and before[row] != row:
            yield path[path.index(row) :]


def _both(table: Table, first: int, second: int) -> str:
    return f"{table.where(first)} and {table.where(second).removeprefix(table.name + ', ')}"


def _notice_too_late(table: Table, riders: Riders, before: list[int]) -> None:
    rows = np.array(before)
    over = np.maximum(riders.pickup_earliest, riders.dropoff_earliest)[rows] + riders.min_stay
    late = (rows >= 0) & (over > np.minimum(riders.pickup_latest, riders.dropoff_latest))
    if late.any():
        row = int(late.argmax())
        table.findings.notice(
            f"{_both(table, before[row], row)}, and any pair like them, cannot both be served: the second is"
            " after the first, but its window closes too early"
        )


def _notice_unordered(table: Table, riders: Riders, before: list[int]) -> None:
    """Linked riders whose windows let a later row run first. Those with the same ends have no order."""
    opens = np.maximum(riders.pickup_earliest, riders.dropoff_earliest).tolist()
    closes = np.minimum(riders.pickup_latest, riders.dropoff_latest).tolist()
    ends = list(zip(riders.origin.tolist(), riders.destination.tolist(), strict=True))
    closes_last: dict[str, int] = {}  # of each link's rows so far
    pairs = []
    for row in np.flatnonzero(riders.linked != "").tolist():
        earlier = closes_last.setdefault(riders.linked[row], row)
        is_ordered = before[row] >= 0 or before[earlier] == row
        if opens[row] < closes[earlier] and ends[row] != ends[earlier] and not is_ordered:
            pairs.append((closes[row] >= opens[earlier], earlier, row))
        if closes[row] >= closes[earlier]:
            closes_last[riders.linked[row]] = row
    for is_free, earlier, row in sorted(pairs)[:_MOST_PAIRS_NAMED]:
        table.findings.notice(
            f"{_both(table, earlier, row)} are linked, and their windows {'let' if is_free else 'make'} the"
            f" second run before the first. If it must follow, {'' if is_free else 'correct the times and '}"
            f"give it after = {quote(riders.id[earlier])}"
        )
    if more := len(pairs[_MOST_PAIRS_NAMED:]):
        table.findings.notice(
            f"{table.name}: {counted(more, 'more linked trip')} may run before an earlier row"
        )


def _notice_unlinked(table: Table, riders: Riders) -> None:
    """Riders with own vehicles and reversed ends, of whom neither is linked to such a trip back."""
    owners = np.flatnonzero((riders.own_vehicle != NO_VEHICLE) & (riders.origin != riders.destination))
    columns = (column[owners].tolist() for column in (riders.origin, riders.destination, riders.linked))
    trips = list(zip(*columns, strict=True))
    known = set(trips)
    waiting: dict[tuple[int, int], list[int]] = {}
    pairs = []
    for row, (origin, destination, link) in zip(owners.tolist(), trips, strict=True):
        if link and (destination, origin, link) in known:
            continue
        if others := waiting.get((destination, origin)):
            pairs.append((others.pop(), row))
        else:
            waiting.setdefault((origin, destination), []).append(row)
    if pairs:
        more = f" The same holds for {counted(len(pairs) - 1, 'more pair')}." if len(pairs) > 1 else ""
        table.findings.notice(
            f"{_both(table, *pairs[0])} have own vehicles and reversed ends, but are not linked.{more} If"
            " they are one person's trips, give them the same value in linked, so that a car left at home"
            " is not driven back"
        )
