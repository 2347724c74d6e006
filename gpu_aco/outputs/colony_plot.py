"""The picture of one rider's colony: three maps over two curves."""

from typing import TYPE_CHECKING, Any

from gpu_aco.model.errors import InputError
from gpu_aco.model.trace import ColonyTrace
from gpu_aco.outputs.colony_maps import BEST_COLOURS, ENDS, ColonyMaps
from gpu_aco.outputs.overview import COLOURS
from gpu_aco.outputs.plot_parts import new_figure, plain_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDTH, _MAP_HEIGHT, _CURVE_HEIGHT = 13, 6.2, 2.9  # inches


def plot_colony(trace: ColonyTrace) -> "Figure":
    """The nests, the ants' paths and the pheromone on the map, over the best journey by iteration.

    Needs the plot extra.
    """
    if not isinstance(trace, ColonyTrace):
        raise InputError(f"expected a trace, as `gpu_aco.trace_colony` returns, not a {type(trace).__name__}")
    ran = bool(trace.iterations)
    figure = new_figure(_WIDTH if ran else 0.5 * _WIDTH, _MAP_HEIGHT + _CURVE_HEIGHT * ran)
    maps = ColonyMaps(trace)
    if ran:
        grid = figure.add_gridspec(2, height_ratios=(_MAP_HEIGHT, _CURVE_HEIGHT))
        nests, paths, pheromone = figure.add_subfigure(grid[0]).subplots(1, 3)
        maps.draw_nests(nests)
        maps.draw_paths(paths)
        maps.draw_pheromone(pheromone)
        times, shares = figure.add_subfigure(grid[1]).subplots(1, 2)
        _draw_times(times, trace)
        _draw_arrivals(shares, trace)
    else:
        maps.draw_nests(figure.subplots())
    lines = [f"The colony of rider {trace.rider}{_outcome(trace)}", trace.note, maps.note]
    text = "\n".join(plain_text(line) for line in lines if line)
    figure.suptitle(f"{text}\n", x=0.005, ha="left", color=COLOURS["ink"], wrap=True)
    return figure


def _outcome(trace: ColonyTrace) -> str:
    if trace.best is None:
        return " found no journey."
    count = len(trace.journeys)
    found = f" found {count or 'no'} {'journeys that fit' if count > 1 else 'journey that fits'} the routes."
    return found if trace.best in trace.journeys else f"{found} Its best, shown here, does not fit."


def _draw_times(axes: Any, trace: ColonyTrace) -> None:
    _frame(axes, trace, "4. The best journey so far")
    if trace.best is None:
        axes.text(0.5, 0.5, "no ant found a journey", ha="center", transform=axes.transAxes)
        axes.set_yticks([])
        return
    unit, name = (60, "journey time, in minutes") if trace._backdrop.clock.in_seconds else (1, "journey time")
    numbered = list(enumerate(trace.iterations, 1))
    found = {(n, path.time / unit) for n, each in numbered for path in each.paths if path.time is not None}
    axes.scatter(*zip(*found, strict=True), 12, COLOURS["direct"], alpha=0.4, lw=0, label="an ant's journey")
    best = [(n, each.best) for n, each in numbered if each.best is not None]
    times = [(path.time or 0) / unit for _, path in best]
    style = {
        "color": BEST_COLOURS[0],
        "linewidth": 2.5,
        "drawstyle": "steps-post",
        "marker": "o",
        "markersize": 4,
    }
    axes.plot([n for n, _ in best], times, label="the best: fewest transfers, then least time", **style)
    transfers = None
    for (n, path), time in zip(best, times, strict=True):
        if path.transfers != transfers:
            transfers = path.transfers
            text = f"{transfers} transfer{'s' * (transfers > 1)}"
            axes.annotate(text, (n, time), (4, -13), textcoords="offset points", color=COLOURS["ink"])
    axes.set_ylabel(name)
    axes.margins(y=0.2)
    _legend_below(axes)


def _draw_arrivals(axes: Any, trace: ColonyTrace) -> None:
    _frame(axes, trace, "5. Ants that found a journey")
    for direction, (end, colour) in ENDS.items():
        arrived = [
            [path.time is not None for path in each.paths if path.direction == direction]
            for each in trace.iterations
        ]
        if any(arrived):
            shares = [sum(each) / max(len(each), 1) for each in arrived]
            style = {"color": colour, "marker": "o", "markersize": 4, "clip_on": False}
            axes.plot(range(1, len(shares) + 1), shares, label=f"of those from the {end}", **style)
    axes.set_ylim(0, min(max(axes.get_ylim()[1], 0.1), 1))
    axes.yaxis.set_major_formatter("{x:.0%}")
    if axes.lines:
        _legend_below(axes)


def _frame(axes: Any, trace: ColonyTrace, title: str) -> None:
    axes.set_title(title, loc="left", fontweight="bold", color=COLOURS["ink"], pad=10)
    axes.set(xlabel="iteration", xlim=(0.5, len(trace.iterations) + 0.5))
    axes.locator_params("x", integer=True, min_n_ticks=1)
    axes.spines[["top", "right"]].set_visible(False)


def _legend_below(axes: Any) -> None:
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.2, ncols=2, frameon=False)
