"""Time and nodes against the size of a 3-Partition instance, beside what the greedy ships."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .figure import BLUE, DIM, GREEN, ORANGE

COLOURS = {"exact": BLUE, "compact": ORANGE}


def plot_growth(points: Sequence[Any], seeds: int, title: str) -> Axes:
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    times, nodes, greedy = figure.subplots(1, 3, sharex=True)
    for ax, measure, name in ((times, "seconds", "Seconds to decide"), (nodes, "nodes", "Nodes")):
        for method, colour in COLOURS.items():
            own = [point for point in points if point.method == method]
            values = [getattr(point, measure) or 1 for point in own]
            ax.plot([point.size for point in own], values, color=colour, label=method)
            for point, value in zip(own, values):
                is_decided = 2 * point.decided > seeds
                ax.plot(
                    point.size,
                    value,
                    "o" if is_decided else "^",
                    color=colour,
                    mfc=colour if is_decided else "white",
                )
        ax.set(yscale="log", title=name)
    times.plot([], [], "^", color=DIM, mfc="white", label="out of time")
    times.legend(frameon=False, fontsize=9)
    shipped = [point for point in points if point.method == "greedy"]
    greedy.plot([point.size for point in shipped], [point.shipped for point in shipped], "o-", color=GREEN)
    greedy.axhline(1, color=DIM, lw=0.8, ls=":")
    greedy.set(ylim=(0, 1.05), title="What the greedy ships")
    greedy.yaxis.set_major_formatter(PercentFormatter(1))
    for ax in (times, nodes, greedy):
        ax.set_xlabel("groups, k")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.spines[["top", "right"]].set_visible(False)
    figure.suptitle(title, fontsize=11)
    return times
