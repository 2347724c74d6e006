"""The report's pictures as Matplotlib figures, for notebooks."""

from itertools import cycle, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import InputError, import_extra
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.model.text import printable
from gpu_aco.outputs.layout import lay_out
from gpu_aco.outputs.overview import COLOURS, LEG_COLOURS, road_segments, traffic
from gpu_aco.outputs.scene import Ride, Scene
from gpu_aco.outputs.words import show_distance

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(problem: Problem, plan: Plan, *, rider: str | None = None, vehicle: str | None = None) -> "Figure":
    """A map of the whole plan, of one rider's journey with its timeline, or of one vehicle's route.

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
    figure = _figure(10, 3)
    waves, *columns = zip(*plan.progress, strict=True)
    titles = ("Class 1 served", "Class 2 served", "Cost")
    for axes, title, values, colour in zip(figure.subplots(1, 3), titles, columns, LEG_COLOURS, strict=False):
        axes.plot(
            waves, values, color=colour, linewidth=2, drawstyle="steps-post", marker="o", markevery=[-1]
        )
        axes.set(title=title, xlabel="wave")
        axes.locator_params(integer=True, min_n_ticks=1, nbins=5)
        axes.spines[["top", "right"]].set_visible(False)
    return figure


class _Map:
    """Axes that show the roads, and draw by node."""

    def __init__(self, axes: Any, problem: Problem) -> None:
        self.axes = axes
        self.xy, self.note = lay_out(problem.network)
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        self.segments(road_segments(problem.network), 0.7, colors=COLOURS["road"])

    def segments(self, pairs: Ints, widths: Floats | float, **style: Any) -> None:
        from matplotlib.collections import LineCollection

        lines = LineCollection(list(self.xy[pairs]), linewidths=widths, capstyle="round", zorder=1, **style)
        self.axes.add_collection(lines, autolim=False)

    def line(self, nodes: list[int], label: str, colour: str, **style: Any) -> None:
        self.axes.plot(*self.xy[nodes].T, label=_text(label), color=colour, **style)

    def points(self, nodes: Ints | list[int], label: str, colour: str, marker: str, size: Any = 70) -> None:
        if len(nodes):
            style = {"edgecolors": "white", "linewidths": 0.6, "zorder": 3}
            self.axes.scatter(*self.xy[nodes].T, size, colour, marker=marker, label=label, **style)

    def ends(self, origin: int, destination: int) -> None:
        self.points([origin], "origin", COLOURS["ink"], "o", 130)
        self.points([destination], "destination", COLOURS["ink"], "s", 130)

    def finish(self, title: str) -> None:
        self.axes.margins(0.08)
        self.axes.autoscale_view()
        self.axes.set_title(_text(title), loc="left", wrap=True)
        self.axes.text(0, 1, self.note, transform=self.axes.transAxes, va="top", color=COLOURS["direct"])
        self.axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)


def _fleet(scene: Scene) -> "Figure":
    plan, figure = scene.plan, _figure(8, 8)
    view = _Map(figure.subplots(), scene.problem)
    segments, counts = traffic(scene)
    busiest = counts.max(initial=1)
    widths = 0.3 + (3 if busiest > 3 else 0.2) * np.sqrt(counts / busiest)
    view.segments(segments, widths, colors=COLOURS["traffic"], alpha=0.55, label="vehicles' routes")
    view.axes.update_datalim(view.xy[segments.ravel()])
    stranded = scene.problem.riders.origin[scene.replay.riders.of(rider.id for rider in plan.unserved)]
    for places, label, colour, marker in (
        (stranded, "unserved riders", COLOURS["unserved"], "o"),
        (scene.transfer_nodes, "transfers", COLOURS["transfer"], "D"),
    ):
        nodes, counts = np.unique(places, return_counts=True)
        largest = np.clip(12_000 / max(len(nodes), 1), 8, 70)
        view.points(nodes, label, colour, marker, largest * np.sqrt(counts / counts.max(initial=1)))
    asked = len(scene.problem.riders)
    view.finish(f"{len(plan.riders):,} of {asked:,} riders served by {len(plan.vehicles):,} vehicles")
    return figure


def _rider(scene: Scene, name: str) -> "Figure":
    riders, (row,) = scene.problem.riders, scene.replay.riders.of([name])
    if row < 0:
        raise InputError(f"there is no rider {printable(name)}")
    rides = next((rides for journey, rides in scene.journeys() if journey.id == name), [])
    figure = _figure(8, 8)
    top, *below = figure.subplots(2, height_ratios=(18, len(rides))) if rides else [figure.subplots()]
    view = _Map(top, scene.problem)
    for ride, colour in zip(rides, cycle(LEG_COLOURS)):
        times = " to ".join(map(scene.problem.clock.show, (ride.leg.board, ride.leg.alight)))
        view.line(scene.path(ride), f"vehicle {ride.leg.vehicle}: {times}", colour, linewidth=3)
    view.ends(riders.origin[row], riders.destination[row])
    view.points([scene.path(ride)[0] for ride in rides[1:]], "transfer", COLOURS["transfer"], "D")
    if rides:
        _timeline(below[0], scene.problem, rides)
    why = "".join(f" is unserved: {u.reason}" for u in scene.plan.unserved if u.id == name)
    view.finish(f"Rider {name}{why}")
    return figure


def _timeline(axes: Any, problem: Problem, rides: list[Ride]) -> None:
    legs, show = [ride.leg for ride in rides], problem.clock.show
    for row, (leg, colour) in enumerate(zip(legs, cycle(LEG_COLOURS))):
        axes.barh(row, leg.alight - leg.board, 0.6, leg.board, color=colour)
    for row, (left, joined) in enumerate(pairwise(legs), 1):
        axes.barh(row, joined.board - left.alight, 0.2, left.alight, color=COLOURS["transfer"])
    axes.set_yticks(range(len(legs)), [_text(leg.vehicle) for leg in legs])
    axes.set_xticks([legs[0].board, legs[-1].alight], [show(legs[0].board), show(legs[-1].alight)])
    axes.invert_yaxis()
    axes.spines[["top", "right", "left"]].set_visible(False)


def _vehicle(scene: Scene, name: str) -> "Figure":
    index = next((i for i, trip in enumerate(scene.trips) if trip.route.id == name), None)
    if index is None:
        fault = "was skipped, and has no route" if name in scene.replay.vehicles else "is not in the instance"
        raise InputError(f"vehicle {printable(name)} {fault}")
    problem, trip, figure = scene.problem, scene.trips[index], _figure(8, 7)
    view, path = _Map(figure.subplots(), problem), scene.path(trip)
    after, before = show_distance(problem, trip.distance), show_distance(problem, trip.direct_distance)
    view.line(path, f"after trimming: {after}", COLOURS["traffic"], linewidth=5, alpha=0.75)
    direct = scene.paths.nodes[scene.paths.direct[index]]
    view.line(direct, f"before (own trip): {before}", COLOURS["ink"], linewidth=1.5, linestyle="--")
    view.ends(path[0], path[-1])
    for action, colour, marker in (("board", LEG_COLOURS[1], "^"), ("alight", LEG_COLOURS[2], "v")):
        nodes = scene.replay.nodes.of(stop.node for stop in trip.route.stops if stop.action == action)
        view.points(nodes, action, colour, marker)
    view.finish(f"Vehicle {name}")
    return figure


def _figure(width: float, height: float) -> "Figure":
    """A figure that a notebook shows once, and that pyplot does not keep alive."""
    pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
    figure = pyplot.figure(figsize=(width, height), layout="constrained")
    pyplot.close(figure)
    return figure


def _text(text: str) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return printable(text).replace("$", r"\$")
