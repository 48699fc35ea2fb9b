"""Trade-off curves."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..frontier import Frontier
from ..result import Result
from .figure import BLUE, GREY, ORANGE, axes, literal
from .fonts import with_fonts


def plot_frontier(curve: Frontier, *, ax: Axes | None = None) -> Axes:
    """Draw cost against the edge bound, or flow against the budget.

    Points that are not proved are hollow, and have their bounds.

    Args:
        curve: What `frontier` returned.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_frontier
        >>> plot_frontier(emdcc.frontier(emdcc.read("fig2"))).figure.savefig("frontier.png")
    """
    ax = axes(ax)
    if curve.problem == "cc":
        _draw_points(
            ax,
            [result for result in curve.results if result.parameters["max_edges"] is not None],
            "max_edges",
        )
        if curve.emd is not None:
            ax.axhline(curve.emd, color=GREY, ls="--", label="EMD")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.set(xlabel="edge bound M", ylabel="least cost")
    else:
        bounds = curve.results[::3]
        ax.plot(
            [r.parameters["budget"] for r in bounds],
            [r.bound or 0 for r in bounds],
            "--",
            color=GREY,
            label="LP bound",
        )
        corners = curve.greedy_curve
        corners.append((max(corners[-1][0], bounds[-1].parameters["budget"]), corners[-1][1]))
        ax.plot(*zip(*corners), color=ORANGE, label="greedy")
        _draw_points(ax, curve.results[2::3], "budget")
        ax.set(xlabel="budget C", ylabel="most flow")
    ax.set_title(literal(curve.results[0].instance.name))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    return with_fonts(ax)


def _draw_points(ax: Axes, results: list[Result], axis: str) -> None:
    for status, label, face in (("optimal", "proved optimum", BLUE), ("feasible", "best plan", "white")):
        if points := [(r.parameters[axis], r.objective) for r in results if r.status == status]:
            ax.plot(*zip(*points), "o", color=BLUE, mfc=face, label=label, zorder=3)
    if points := [
        (r.parameters[axis], r.bound) for r in results if r.status != "optimal" and r.bound is not None
    ]:
        ax.plot(*zip(*points), "_", color=BLUE, ms=12, label="proved bound")
