"""The maps of a colony's picture: its nests, where the ants went, and the pheromone that they left."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import chain, cycle, pairwise
from typing import Any

import numpy as np

from gpu_aco.model.arrays import Floats
from gpu_aco.model.trace import AntPath, ColonyTrace, Nest
from gpu_aco.outputs.layout import lay_out
from gpu_aco.outputs.lines import RoadLines
from gpu_aco.outputs.overview import COLOURS, LEG_COLOURS
from gpu_aco.outputs.plot_parts import Map

BEST_COLOURS = COLOURS["transfer"], "#b0177a", "#6b3d0c"  # of a journey's legs, in turn
ENDS = {"forward": ("origin", LEG_COLOURS[0]), "backward": ("destination", LEG_COLOURS[1])}
_SCALE = ("#5b52b5", "#c3c6cd", "#c8182f")  # of pheromone: the least, the 1 that it starts at, and the most
_APART = 1.3 / 72  # inches by which each end's lines are shifted, so that both show on one road
_HALVES: tuple[Any, ...] = "left", "right"  # of a hub's disc, by direction
_MOST_NAMED = 4  # vehicles in one line of a legend

Pair = tuple[str, str]
Step = tuple[int, int]  # two neighbouring points of a line, the lower first


class ColonyMaps:
    """A ride is drawn along the quickest road between its ends."""

    def __init__(self, trace: ColonyTrace) -> None:
        network, ways = trace._backdrop.network, trace._backdrop.ways
        self._trace, lines, layout = trace, RoadLines(network), lay_out(network)
        self._layout, self.note = layout._replace(note=""), layout.note
        self._node = {name: node for node, name in enumerate(network.id)}
        starts = np.cumsum([0, *map(len, ways.values())])
        along = lines.along(starts, np.array([*chain(*ways.values())], np.int64))
        self._lines = {pair: line or self._nodes(pair) for pair, line in zip(ways, along, strict=True)}
        self._paths = Counter(path for each in trace.iterations for path in each.paths)

        self._centre, self._reach = self._square_in_view()
        self._roads: list[list[int]] = []
        if network.edges is not None:  # only those near the view, since a map may have a million
            rows = lines.distinct_edges()
            ends = layout.xy[[network.edges.tail[rows], network.edges.head[rows]]] - self._centre
            near = (ends.min(axis=0) < 2 * self._reach) & (ends.max(axis=0) > -2 * self._reach)
            self._roads = lines.of_edges(rows[near.all(axis=1)])

    def _square_in_view(self) -> tuple[Floats, float]:
        """Its centre, and half its side. It holds the trip, every ride, and part of every nest."""
        trace, xy = self._trace, self._layout.xy
        shown = self._nodes([trace.origin, trace.destination])
        for home, nests in zip(xy[shown], (trace.origin_nests, trace.destination_nests), strict=True):
            for line in map(self._nest_line, nests):
                shown.append(line[np.linalg.norm(xy[line] - home, axis=1).argmin()])
        shown += chain(*(self._lines[pair] for path in self._paths for _, pair in _rides(path)))
        low, high = xy[shown].min(axis=0), xy[shown].max(axis=0)
        sides = (high - low).max(), np.ptp(xy, axis=0).max()  # a trip may be drawn at a single point
        side = next((each for each in sides if each > 1e-9 * np.abs(xy).max()), 1.0)
        return (low + high) / 2, 0.6 * float(side)

    def _nest_line(self, nest: Nest) -> list[int]:
        return self._lines[nest.from_node, nest.to_node] if nest.to_node else self._nodes([nest.from_node])

    def draw_nests(self, axes: Any) -> None:
        trace, view = self._trace, self._map(axes)
        for direction, nests in zip(ENDS, (trace.origin_nests, trace.destination_nests), strict=True):
            drives = [self._nest_line(nest) for nest in nests]
            vehicles = list(dict.fromkeys(nest.vehicle for nest in nests))
            names = f"vehicle{'s' * (len(vehicles) > 1)} {', '.join(vehicles)}" if nests else "none"
            names = names if len(vehicles) <= _MOST_NAMED else f"{len(vehicles)} vehicles"
            counts = Counter(step for line in drives for step in _steps(line))
            _draw_counts(view, {direction: counts}, max(len(nests), 8), f"by the {{end}}: {names}")
            stops = [line[0] for line in drives if len(line) == 1]  # where a vehicle waits, or its route ends
            view.points(stops, "", ENDS[direction][1], "o", 40)
        self._finish(view, "1. Nests", "Stretches of routes with time and room to come by")

    def draw_paths(self, axes: Any) -> None:
        view = self._map(axes)
        counts: dict[str, Counter[Step]] = {}
        for path, ants in self._paths.items():
            steps = (step for _, pair in _rides(path) for step in _steps(self._lines[pair]))
            counts.setdefault(path.direction, Counter()).update(dict.fromkeys(steps, ants))
        _draw_counts(view, counts, self._paths.total(), "ants from the {end}")
        if (best := self._trace.best) is not None:
            for leg, ((vehicle, pair), colour) in enumerate(zip(_rides(best), cycle(BEST_COLOURS))):
                label = f"{'then' if leg else 'the best journey:'} vehicle {vehicle}"
                view.line(self._lines[pair], label, colour, linewidth=2.2, path_effects=_outline(4))
            view.points(self._nodes(best.nodes[1:-1]), "a transfer", BEST_COLOURS[0], "D", 90)
        self._finish(view, "2. Paths", "Of all iterations; wider where more ants rode")

    def draw_pheromone(self, axes: Any) -> None:
        from matplotlib.markers import MarkerStyle

        trace, view = self._trace, self._map(axes)
        pheromone = trace.iterations[-1].pheromone
        style_of = _colour_bar(axes, [amount for each in pheromone for amount in each.values()])
        rides = {ride for path in self._paths for ride in _rides(path)}
        if ordered := sorted((pheromone.vehicles[vehicle], pair) for vehicle, pair in rides):
            colours, levels = style_of([amount for amount, _ in ordered])
            view.background([self._lines[pair] for _, pair in ordered], 0.9 + 0.9 * levels, colors=colours)
            view.line([], "on a vehicle, along its rides", COLOURS["direct"], linewidth=2)
        size = np.clip(6_000 / max(len(pheromone.forward | pheromone.backward), 1), 40, 130)
        for (end, _), hubs, half in zip(ENDS.values(), pheromone[1:], _HALVES, strict=True):
            if names := sorted(hubs, key=hubs.__getitem__):
                style = {"marker": MarkerStyle("o", fillstyle=half), "edgecolors": "white", "linewidths": 0.5}
                colours, levels = style_of([hubs[name] for name in names])
                sizes = size * (0.55 + 1.6 * levels**2)
                axes.scatter(*view.xy[self._nodes(names)].T, sizes, colours, zorder=2.5, **style)
                label = f"on a hub, for ants from the {end}"
                axes.scatter([], [], 130, COLOURS["direct"], label=label, **style)
        decays = trace._backdrop.local_decay
        rule = (
            "Ants use it up, so that later ones try elsewhere"
            if decays
            else "Journeys add to it, and it evaporates"
        )
        self._finish(view, f"3. Pheromone after iteration {len(trace.iterations)}", rule)

    def _map(self, axes: Any) -> Map:
        width = float(np.clip(50 / math.sqrt(len(self._roads) + 1), 0.1, 0.7))  # thinner where there are many
        view = Map(axes, self._layout, self._roads, width)
        x, y = self._centre[:, None] + [-self._reach, self._reach]
        axes.set(adjustable="box", anchor="NW", xlim=x, ylim=y)
        return view

    def _finish(self, view: Map, title: str, meaning: str) -> None:
        axes = view.axes
        ink = COLOURS["ink"]
        ends = self._nodes([self._trace.origin, self._trace.destination])
        higher = int(view.xy[ends, 1].argmax())
        for which, ((name, _), marker) in enumerate(zip(ENDS.values(), "os", strict=True)):
            view.points([ends[which]], "", ink, marker, 90)
            style = {
                "ha": "center",
                "va": "center",
                "color": ink,
                "path_effects": _outline(3),
                "in_layout": False,
            }
            shift = 0, 13 if which == higher else -13
            axes.annotate(name, view.xy[ends[which]], shift, textcoords="offset points", zorder=4, **style)
        axes.set_title(title, loc="left", fontweight="bold", color=ink, pad=20)
        axes.text(0, 1.015, meaning, transform=axes.transAxes, color=COLOURS["direct"], in_layout=False)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="upper left", bbox_to_anchor=(0, 0), frameon=False, borderaxespad=0.2)

    def _nodes(self, names: Iterable[str | None]) -> list[int]:
        return [self._node[name] for name in names if name is not None]


def _rides(path: AntPath) -> list[tuple[str, Pair]]:
    """The vehicle and the ends of each ride that the ant finished."""
    legs = zip(path.vehicles, pairwise(path.nodes), strict=True)
    return [
        (vehicle, (tail, head)) for vehicle, (tail, head) in legs if tail is not None and head is not None
    ]


def _outline(width: float) -> list[Any]:
    from matplotlib.patheffects import withStroke

    return [withStroke(linewidth=width, foreground="white")]


def _steps(line: list[int]) -> list[Step]:
    return [(min(step), max(step)) for step in pairwise(line)]


def _draw_counts(view: Map, counts: dict[str, Counter[Step]], whole: int, label: str) -> None:
    """By direction, each step of road, wider for a larger share of the whole."""
    from matplotlib.colors import to_hex, to_rgb
    from matplotlib.transforms import offset_copy

    for (direction, (end, colour)), shift in zip(ENDS.items(), (_APART, -_APART), strict=True):
        if (steps := counts.get(direction)) is not None:
            widths = 0.5 + 5 * np.sqrt(np.array(list(steps.values())) / whole)
            shifted = offset_copy(view.axes.transData, view.axes.figure, -shift, shift)
            pale = to_hex(tuple(0.25 + 0.75 * np.array(to_rgb(colour))))
            view.background([list(step) for step in steps], widths, colors=pale, transform=shifted)
            view.line([], label.replace("{end}", end, 1), pale, linewidth=3)


def _colour_bar(axes: Any, amounts: list[float]) -> Callable[[list[float]], tuple[Any, Floats]]:
    """Draws a logarithmic scale for these amounts. Its function gives colours, and levels from 0 to 1."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import LinearSegmentedColormap, Normalize

    powers = np.log2([1.0, *amounts]).round(2)
    low, high = math.floor(powers.min()), math.ceil(powers.max())
    high += low == high
    anchors = {0.0: _SCALE[0], 1.0: _SCALE[2]} | {-low / (high - low): _SCALE[1]}
    scale = ScalarMappable(
        Normalize(low, high), LinearSegmentedColormap.from_list("", sorted(anchors.items()))
    )
    bar = axes.figure.colorbar(scale, cax=axes.inset_axes((1.02, 0.1, 0.03, 0.8)))
    ticks = sorted({low, 0, high})
    names = [
        f"{2**tick:,}" if tick > 0 else f"1/{2**-tick:,}" if tick else "1, as at\nthe start" for tick in ticks
    ]
    bar.set_ticks(ticks, labels=names)
    return lambda values: (scale.to_rgba(np.log2(values)), (np.log2(values) - low) / (high - low))
