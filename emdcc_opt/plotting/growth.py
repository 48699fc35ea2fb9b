"""Time and nodes against the size of a 3-Partition instance, beside what heuristics ship."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .figure import BLUE, DIM, GREEN, ORANGE, RED, literal
from .fonts import with_fonts

COLOURS = {"exact": BLUE, "compact": ORANGE, "greedy": GREEN}


def plot_growth(points: Sequence[Any], seeds: int, title: str) -> Axes:
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    times, nodes, shipped = figure.subplots(1, 3, sharex=True)
    legend = {}
    for method in dict.fromkeys(point.method for point in points):
        colour = COLOURS.get(method, RED)
        for ax, measure in ((times, "seconds"), (nodes, "nodes"), (shipped, "shipped")):
            own = [
                point for point in points if point.method == method and getattr(point, measure) is not None
            ]
            values = [max(getattr(point, measure), int(ax is nodes)) for point in own]
            (legend[literal(method, 40)],) = ax.plot([point.size for point in own], values, color=colour)
            for point, value in zip(own, values):
                is_full = ax is shipped or 2 * point.decided > seeds
                ax.plot(
                    point.size,
                    value,
                    "o" if is_full else "^",
                    color=colour,
                    mfc=colour if is_full else "white",
                )
    (legend["undecided"],) = times.plot([], [], "^", color=DIM, mfc="white")
    figure.legend(
        legend.values(), legend, frameon=False, fontsize=9, loc="outside lower center", ncols=len(legend)
    )
    times.set(yscale="log", title="Seconds to decide")
    nodes.set(yscale="log", title="Nodes")
    shipped.axhline(1, color=DIM, lw=0.8, ls=":")
    shipped.set(ylim=(0, 1.05), title="What a heuristic ships")
    shipped.yaxis.set_major_formatter(PercentFormatter(1))
    for ax in (times, nodes, shipped):
        ax.set_xlabel("groups, k")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.spines[["top", "right"]].set_visible(False)
    figure.suptitle(title, fontsize=11)
    return with_fonts(times)
