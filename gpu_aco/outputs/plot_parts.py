"""What the Matplotlib figures are made of: a map, a timeline and a bar chart."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.clock import Clock
from gpu_aco.model.errors import import_extra
from gpu_aco.model.text import printable
from gpu_aco.outputs.layout import Layout, lay_out
from gpu_aco.outputs.overview import COLOURS, road_lines
from gpu_aco.outputs.scene import Scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH, _MAP_HEIGHT, _ROW_HEIGHT = 9, 5, 0.28  # inches
_MOST_ROWS = 40  # more are squeezed into this height


class Span(NamedTuple):
    """A bar of a timeline."""

    row: int
    start: float
    end: float
    colour: str
    thickness: float = 0.7


class Map:
    """Axes that show the roads, and draw by point (see `lines`)."""

    def __init__(self, axes: Any, layout: Layout, roads: list[list[int]], road_width: float = 0.7) -> None:
        self.axes = axes
        self.xy, self.note, _ = layout
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        self.background(roads, road_width, colors=COLOURS["road"])

    def background(self, lines: list[list[int]], widths: Floats | float, **style: Any) -> None:
        """Lines behind the rest, which the view is not widened for."""
        from matplotlib.collections import LineCollection

        drawn = LineCollection(
            [self.xy[line] for line in lines], linewidths=widths, capstyle="round", zorder=1, **style
        )
        self.axes.add_collection(drawn, autolim=False)

    def line(self, nodes: list[int], label: str, colour: str, **style: Any) -> None:
        self.axes.plot(
            *self.xy[nodes].T, label=plain_text(label), color=colour, solid_capstyle="round", **style
        )

    def points(self, nodes: Ints | list[int], label: str, colour: str, marker: str, size: Any = 70) -> None:
        if len(nodes):
            style = {"edgecolors": "white", "linewidths": 0.6, "zorder": 3}
            self.axes.scatter(
                *self.xy[nodes].T, size, colour, marker=marker, label=plain_text(label), **style
            )

    def ends(self, origin: int, destination: int) -> None:
        self.points([origin], "origin", COLOURS["ink"], "o", 130)
        self.points([destination], "destination", COLOURS["ink"], "s", 130)

    def finish(self, title: str) -> None:
        self.axes.margins(0.08)
        self.axes.autoscale_view()
        self.axes.set_title(plain_text(title), loc="left", wrap=True, fontweight="bold", color=COLOURS["ink"])
        self.axes.text(0, 1, self.note, transform=self.axes.transAxes, va="top", color=COLOURS["direct"])
        for columns in (3, 2, 1):  # timestamps and long ids need fewer
            legend = self.axes.legend(
                loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, frameon=False
            )
            if legend.get_window_extent().width <= self.axes.figure.bbox.width:
                break
        for key in legend.legend_handles:  # a key would copy the first mark, which may be a speck
            if hasattr(key, "set_sizes"):
                key.set_sizes([60])
        for key in legend.get_lines():
            key.set_linewidth(max(key.get_linewidth(), 1.5))


def new_figure(width: float, height: float) -> "Figure":
    """A figure that a notebook shows once, and that pyplot does not keep alive."""
    pyplot = import_extra("matplotlib.pyplot", "plot", "Plotting")
    figure = pyplot.figure(figsize=(width, height), layout="constrained")
    pyplot.close(figure)
    return figure


def map_over_chart(scene: Scene, rows: int) -> tuple["Figure", Map, Any]:
    """A figure, its map, and axes below for a chart of this many rows, or None for no rows."""
    below = _ROW_HEIGHT * (min(rows, _MOST_ROWS) + 1.5) if rows else 0
    figure = new_figure(_WIDTH, _MAP_HEIGHT + below)
    layout, roads = lay_out(scene.problem.network), road_lines(scene)
    if not rows:
        return figure, Map(figure.subplots(), layout, roads), None
    # As subfigures, the chart's labels take no room from the map.
    grid = figure.add_gridspec(2, height_ratios=(_MAP_HEIGHT, below))
    top, bottom = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    return figure, Map(top.subplots(), layout, roads), bottom.subplots()


def timeline(axes: Any, clock: Clock, labels: Sequence[str], spans: Sequence[Span]) -> None:
    for row, start, end, colour, thickness in spans:
        axes.barh(row, end - start, thickness, start, color=colour)
    ends = [min(span.start for span in spans), max(span.end for span in spans)]
    axes.set_xticks(ends, [clock.show(time) for time in ends])
    axes.margins(x=0)
    _name_rows(axes, labels)


def tally(axes: Any, counts: Counter[str], colour: str) -> None:
    """A bar for each name, the longest first."""
    names, numbers = zip(*counts.most_common(), strict=True)
    bars = axes.barh(range(len(names)), numbers, 0.7, color=colour)
    axes.bar_label(bars, fmt="{:,.0f}", padding=4)
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    _name_rows(axes, names)


def _name_rows(axes: Any, labels: Sequence[str]) -> None:
    axes.set_yticks(range(len(labels)), [plain_text(label) for label in labels])
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.spines[["top", "right", "left"]].set_visible(False)


def plain_text(text: str) -> str:
    """Text that Matplotlib will not read as mathematics."""
    return printable(text).replace("$", r"\$")
