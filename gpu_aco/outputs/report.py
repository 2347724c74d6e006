"""One HTML file that shows a plan, offline. Its template, style and scripts are in page/."""

import json
from collections import Counter
from html import escape
from importlib.resources import files
from string import Template

from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.files import FilePath, ensure_writable, write_whole
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.outputs.page_data import page_data
from gpu_aco.outputs.scene import Scene
from gpu_aco.outputs.words import show_amount, show_distance

_SCRIPTS = ("dom.js", "map.js", "layers.js", "charts.js", "details.js", "finder.js", "main.js")

_MEANINGS = {
    "same_place": "the origin is the destination",
    "unreachable": "no road leads there",
    "window_too_tight": "even a private car would be late",
    "party_too_large": "no vehicle has the seats",
    "no_pickup": "no driver can reach the origin in time",
    "no_dropoff": "no driver can reach the destination in time",
    "out_of_time": "the search stopped first",
    "crowded_out": "others hold the seats or the slack",
    "no_connection": "no journey was found within the rider's limits",
}


@collector_paused()
def report(problem: Problem, plan: Plan, path: FilePath) -> None:
    """Write a page with the plan's figures, its search, and a map of every rider and vehicle."""
    ensure_writable(path)
    scene = Scene(problem, plan)
    data = json.dumps(page_data(scene), separators=(",", ":"), default=lambda number: number.item())
    page = Template(_source("report.html")).substitute(
        style=_source("report.css"),
        script="\n".join(map(_source, _SCRIPTS)),
        data=data.replace("<", "\\u003c"),  # so that no id can close the element that holds it
        subtitle=escape(_subtitle(plan)),
        figures="\n".join(_figures(scene)),
        reasons=_reasons(plan),
    )
    write_whole(path, page)


def _source(name: str) -> str:
    return (files("gpu_aco.outputs") / "page" / name).read_text(encoding="utf-8")


def _subtitle(plan: Plan) -> str:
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
            "Cost",
            show_amount(summary.cost),
            f"with detours of {show_distance(problem, summary.detour_distance)}",
        ),
        _figure(
            "Distance saved", show_distance(problem, saved), f"against driving alone{_share(saved, alone)}"
        ),
    ]


def _distance_alone(scene: Scene) -> float:
    """How far the drivers and the served riders would go, each in a car of their own."""
    legs = scene.replay.legs
    _, lengths = scene.replay.roads.pairs(legs.origin[legs.first], legs.destination[legs.last])
    return sum(trip.direct_distance for trip in scene.trips) + float(lengths.sum())


def _share(part: float, whole: float) -> str:
    return f" · {part / whole:z.1%}" if whole else ""


def _figure(label: str, value: str, note: str) -> str:
    return f'<div class="card figure"><h2>{label}</h2><strong>{value}</strong><p>{note}</p></div>'


def _reasons(plan: Plan) -> str:
    counts = Counter(omission.reason for omission in plan.unserved).most_common()
    rows = [
        f'<button class="reason" value="{escape(reason)}">'
        f"<span><b>{escape(reason)}</b> {escape(_MEANINGS.get(reason, ''))}</span><b>{count:,}</b>"
        f'<i style="width: {count / counts[0][1]:.1%}"></i></button>'
        for reason, count in counts
    ]
    return "\n".join(rows) or "<p>Every rider is served.</p>"
