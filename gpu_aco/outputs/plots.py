"""The report's pictures as Matplotlib figures, for notebooks."""

from collections import Counter
from itertools import cycle, pairwise
from typing import TYPE_CHECKING

import numpy as np

from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.model.text import printable
from gpu_aco.outputs.overview import COLOURS, LEG_COLOURS, driven_lines
from gpu_aco.outputs.plot_parts import Span, map_over_chart, new_figure, tally, timeline
from gpu_aco.outputs.scene import Ride, Scene
from gpu_aco.outputs.words import show_distance, show_wait

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(problem: Problem, plan: Plan, *, rider: str | None = None, vehicle: str | None = None) -> "Figure":
    """A map of the whole plan over its unserved riders by reason, or of one rider or vehicle over a timeline.

    A vehicle's route is shown before and after trimming. Needs the plot extra.
    """
    if rider is not None and vehicle is not None:
        raise InputError("plot one rider or one vehicle, not both")
    scene = Scene(problem, plan)
    if rider is not None:
        return _rider(scene, str(rider))
    return _fleet(scene) if vehicle is None else _vehicle(scene, str(vehicle))


def plot_progress(plan: Plan) -> "Figure":
    """The riders served and the cost after each wave of the search. Needs the plot extra."""
    if not plan.progress:
        raise InputError("this plan holds no record of its search")
    figure = new_figure(10, 3)
    waves, *columns = zip(*plan.progress, strict=True)
    titles = ("Class 1 served", "Class 2 served", "Cost")
    for axes, title, values, colour in zip(figure.subplots(1, 3), titles, columns, LEG_COLOURS, strict=False):
        axes.plot(
            waves, values, color=colour, linewidth=2, drawstyle="steps-post", marker="o", markevery=[-1]
        )
        axes.set(title=title, xlabel="wave")
        axes.locator_params(integer=True, min_n_ticks=1, nbins=5)
        axes.yaxis.set_major_formatter("{x:,.12g}")
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def _fleet(scene: Scene) -> "Figure":
    problem, plan = scene.problem, scene.plan
    reasons = Counter(rider.reason for rider in plan.unserved)
    figure, view, below = map_over_chart(scene, len(reasons))
    figure.set_figheight(1.4 * figure.get_figheight())  # a city needs more room than one trip
    lines, widths = driven_lines(scene)
    weights = widths if len(widths) else 1.0  # the legend needs a width, even with nothing driven
    view.background(lines, weights, colors=COLOURS["route"], alpha=0.55, label="vehicles' routes")
    view.axes.update_datalim(view.xy[[point for line in lines for point in line]])
    stranded = problem.riders.origin[scene.replay.riders.of(rider.id for rider in plan.unserved)]
    for places, label, colour, marker in (
        (scene.transfer_nodes, "transfers", COLOURS["transfer"], "D"),
        (stranded, "unserved riders", COLOURS["unserved"], "o"),
    ):
        nodes, counts = np.unique(places, return_counts=True)
        largest = np.clip(8_000 / max(len(nodes), 1), 16, 70)
        view.points(nodes, label, colour, marker, largest * np.sqrt(counts / counts.max(initial=1)))
    if reasons:
        tally(below, reasons, COLOURS["unserved"])
        below.set_xlabel("unserved riders, by reason")
    asked, used = len(problem.riders), sum(trip.is_used for trip in scene.trips)
    view.finish(f"{len(plan.riders):,} of {asked:,} riders served by {used:,} vehicles")
    return figure


def _rider(scene: Scene, name: str) -> "Figure":
    problem, (row,) = scene.problem, scene.replay.riders.of([name])
    if row < 0:
        raise InputError(f"there is no rider {printable(name)}")
    rides = next((rides for journey, rides in scene.journeys() if journey.id == name), [])
    figure, view, below = map_over_chart(scene, len(rides))
    trips = {trip.route.id: trip for trip in scene.trips}
    for ride, colour in zip(rides, cycle(LEG_COLOURS)):
        whole_route = [scene.line(trips[ride.leg.vehicle])]
        view.background(whole_route, 1.5, colors=colour, linestyles=(0, (0.1, 2)))
        times = " to ".join(map(problem.clock.show, (ride.leg.board, ride.leg.alight)))
        view.line(scene.line(ride), f"vehicle {ride.leg.vehicle}: {times}", colour, linewidth=4)
    if rides:
        view.background([], 1.5, colors=COLOURS["direct"], linestyles=":", label="rest of a route")
        timeline(below, problem.clock, [f"vehicle {ride.leg.vehicle}" for ride in rides], _spans(rides))
    view.ends(problem.riders.origin[row], problem.riders.destination[row])
    for ride in rides[1:]:
        place = scene.place(ride.leg.origin).name or ride.leg.origin
        label = f"transfer at {place}: {show_wait(problem, ride.wait or 0)}"
        view.points(scene.line(ride)[:1], label, COLOURS["transfer"], "D", 110)
    why = "".join(f" is unserved: {u.reason}" for u in scene.plan.unserved if u.id == name)
    view.finish(f"Rider {name}{why}")
    return figure


def _spans(rides: list[Ride]) -> list[Span]:
    """The legs of a journey, and then its waits."""
    legs = [ride.leg for ride in rides]
    return [
        *(
            Span(row, leg.board, leg.alight, colour)
            for row, (leg, colour) in enumerate(zip(legs, cycle(LEG_COLOURS)))
        ),
        *(
            Span(row, a.alight, b.board, COLOURS["transfer"], 0.25)
            for row, (a, b) in enumerate(pairwise(legs), 1)
        ),
    ]


def _vehicle(scene: Scene, name: str) -> "Figure":
    index = next((i for i, trip in enumerate(scene.trips) if trip.route.id == name), None)
    if index is None:
        fault = "was skipped, and has no route" if name in scene.replay.vehicles else "is not in the instance"
        raise InputError(f"vehicle {printable(name)} {fault}")
    problem, trip = scene.problem, scene.trips[index]
    stops, path = trip.route.stops, scene.line(trip)
    carried = [(leg, rider.id) for rider in scene.plan.riders for leg in rider.legs if leg.vehicle == name]
    carried.sort(key=lambda each: each[0].board)
    figure, view, below = map_over_chart(scene, trip.is_used + len(carried))
    after, before = show_distance(problem, trip.distance), show_distance(problem, trip.direct_distance)
    direct = scene.path_lines[scene.paths.direct[index]]
    view.line(
        direct, f"before (own trip): {before}", COLOURS["ink"], linewidth=1.5, linestyle="--", zorder=2.5
    )
    view.line(path, f"after trimming: {after}", COLOURS["route"], linewidth=5, alpha=0.75)
    view.ends(path[0], path[-1])
    for action, colour, marker in (("board", LEG_COLOURS[1], "^"), ("alight", LEG_COLOURS[2], "v")):
        nodes = scene.replay.nodes.of(stop.node for stop in stops if stop.action == action)
        view.points(nodes, action, colour, marker)
    spans = [Span(0, stops[0].time, stops[-1].time, COLOURS["direct"])]
    if trip.rest:
        spans.append(Span(0, trip.rest.start, trip.rest.end, COLOURS["rest"]))
        view.points(scene.replay.nodes.of([trip.rest.node]), "break", COLOURS["rest"], "P")
    spans += [Span(row, leg.board, leg.alight, COLOURS["route"]) for row, (leg, _) in enumerate(carried, 1)]
    if trip.is_used:
        timeline(below, problem.clock, ["driver", *(f"rider {rider}" for _, rider in carried)], spans)
    view.finish(f"Vehicle {name}{'' if trip.is_used else ' is not used'}")
    return figure
