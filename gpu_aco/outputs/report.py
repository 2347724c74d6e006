"""One HTML file that shows a plan, offline. Its template, style and scripts are in page/."""

from collections import Counter
from html import escape
from importlib.resources import files
from string import Template
from urllib.parse import urlencode

import numpy as np

from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.files import FilePath, ensure_writable, write_whole
from gpu_aco.model.harsh import find_harsh
from gpu_aco.model.json_writing import json_text
from gpu_aco.model.plan import Harsh, Plan
from gpu_aco.model.problem import Problem
from gpu_aco.outputs.page_data import page_data
from gpu_aco.outputs.scene import Scene
from gpu_aco.outputs.words import REASONS, lengths_are_times, show_amount, show_distance

_SCRIPTS = (
    "dom.js",
    "pen.js",
    "streets.js",
    "map.js",
    "layers.js",
    "charts.js",
    "itinerary.js",
    "details.js",
    "zip.js",
    "sheets.js",
    "finder.js",
    "main.js",
)
_MOST_CHANGES_LISTED = 200


@collector_paused()
def report(problem: Problem, plan: Plan, path: FilePath) -> None:
    """Write a page with the plan's figures, a map, and a sheet for every rider and driver."""
    ensure_writable(path)
    scene = Scene(problem, plan)
    harsh = find_harsh(scene.problem, scene.durations)
    data = json_text(page_data(scene, harsh)).decode()
    page = Template(_source("report.html")).substitute(
        style=_source("report.css"),
        sheet_style=_source("sheet.css"),
        script="\n".join(map(_source, _SCRIPTS)),
        data=data.replace("<", "\\u003c"),  # so that no id can close the element that holds it
        subtitle=escape(_subtitle(scene)),
        figures="\n".join(_figures(scene)),
        reasons=_reasons(plan),
        harsh="\n".join(_harsh(kind) for kind, _ in harsh),
        lists=_changes(plan) + _list("Notices", list(map(escape, plan.notices or scene.problem.notices))),
    )
    write_whole(path, page)


def _source(name: str) -> str:
    return (files("gpu_aco.outputs") / "page" / name).read_text(encoding="utf-8")


def _subtitle(scene: Scene) -> str:
    plan = scene.plan
    summary, skipped = plan.summary, len(plan.skipped_vehicles)
    ended = "interrupted after" if summary.interrupted else "solved in"
    parts = [
        f"{len(plan.vehicles):,} vehicles" + (f" ({skipped:,} more skipped)" if skipped else ""),
        f"{len(plan.riders) + len(plan.unserved):,} riders",
        f"{ended} {summary.seconds:.1f} s on {summary.backend}",
        f"{summary.ant_moves:,} ant moves",
    ]
    if (limit := summary.max_transfers) is not None:
        parts.insert(2, f"transfer limit set to {limit}")
    if summary.now is not None:
        parts.insert(2, f"as of {scene.problem.clock.show(summary.now)}")
    return " · ".join(parts)


def _figures(scene: Scene) -> list[str]:
    problem, summary = scene.problem, scene.plan.summary
    changing = sum(len(journey.legs) > 1 for journey in scene.plan.riders)
    alone = _distance_alone(scene)
    saved = alone - scene.replay.stops.length.sum()
    return [
        *(
            _figure(f"Class {key} served", f"{served:,}", f"of {asked:,} riders{_share(served, asked)}")
            for key, served, asked in ((key, summary.served[key], summary.riders[key]) for key in "12")
        ),
        _figure(
            "Transfers", f"{summary.transfers:,}", f"on {changing:,} of {len(scene.plan.riders):,} journeys"
        ),
        _figure(
            "Vehicles used",
            f"{sum(trip.is_used for trip in scene.trips):,}",
            f"of {len(problem.vehicles):,}"
            + (f" · fixed cost {show_amount(summary.fixed_cost)}" if summary.fixed_cost else ""),
        ),
        _figure(
            "Cost",
            show_amount(summary.cost),
            f"with detours of {show_distance(problem, summary.detour_distance)}"
            + ("" if summary.penalty is None else f" · penalty {show_amount(summary.penalty)}"),
        ),
        _figure(
            "Driving saved" if lengths_are_times(problem) else "Distance saved",
            show_distance(problem, saved),
            f"against driving alone{_share(saved, alone)}",
        ),
    ]


def _distance_alone(scene: Scene) -> float:
    """How far the drivers and the served riders would go, each in a vehicle of their own."""
    legs = scene.replay.legs
    _, lengths = scene.replay.roads.pairs(legs.origin[legs.first], legs.destination[legs.last])
    ridden = np.array([sum(ride.distance for ride in rides) for _, rides in scene.journeys()])
    lengths = np.where(np.isfinite(lengths), lengths, ridden)  # a matrix may have no direct way
    return sum(trip.direct_distance for trip in scene.trips) + float(lengths.sum())


def _share(part: float, whole: float) -> str:
    return f" · {part / whole:z.1%}" if whole else ""


def _figure(label: str, value: str, note: str) -> str:
    return f'<div class="card figure"><h2>{label}</h2><strong>{value}</strong><p>{note}</p></div>'


def _reasons(plan: Plan) -> str:
    counts = Counter(omission.reason for omission in plan.unserved).most_common()
    rows = [
        f'<button class="reason" value="Unserved: {escape(reason)}">'
        f"<span><b>{escape(reason)}</b> {escape(REASONS.get(reason, ''))}</span><b>{count:,}</b>"
        f'<i style="width: {count / counts[0][1]:.1%}"></i></button>'
        for reason, count in counts
    ]
    return "\n".join(rows) or "<p>Every rider is served.</p>"


def _harsh(harsh: Harsh) -> str:
    title = f"{harsh.kind.replace('_', ' ')}s"
    remedy = f"<br>Prevented by {escape(harsh.remedy)}." if harsh.number else ""
    return (
        f'<button class="harsh" value="Harsh: {title}"{"" if harsh.number else " disabled"}>'
        f"<span><b>{title.capitalize()}</b> {escape(harsh.threshold)}.{remedy}</span>"
        f"<b>{harsh.number:,}</b></button>"
    )


def _changes(plan: Plan) -> str:
    rows = [
        f'<a href="#{urlencode({"rider": rider})}">rider {escape(rider)}</a> '
        f"<b>{escape(kind)}</b> {escape(detail)}"
        for rider, kind, detail in plan.changes[:_MOST_CHANGES_LISTED]
    ]
    if more := len(plan.changes) - len(rows):
        rows.append(f"and {more:,} more: choose “Riders with a change” in the list")
    return _list("Changes from the earlier plan", rows)


def _list(title: str, rows: list[str]) -> str:
    """A card of rows that are already HTML, or nothing if there are none."""
    items = "".join(f"<li>{row}</li>" for row in rows)
    return items and f'<div class="card list"><h2>{title}</h2><ul>{items}</ul></div>'
