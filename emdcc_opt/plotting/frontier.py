"""Trade-off curves."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..frontier import Frontier
from ..result import Result
from .figure import BLUE, DIM, GREY, ORANGE, SIZE, TALL, axes, blank, literal, title_or
from .fonts import with_fonts
from .tears import draw_tears, has_energies

MOST_LARGE_POINTS = 30
CURVE_HEIGHT = 4.4  # inches, above the trees


def plot_frontier(curve: Frontier, *, title: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw cost against the edge bound, or flow against the budget.

    Points that are not proved are hollow. The optimum lies in the band between them and their bounds.

    Args:
        curve: What `frontier` returned.
        title: The text above the picture, in place of ours.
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
        rows = [result for result in curve.results if result.parameters["max_edges"] is not None]
        if len(rows) > 1 and rows[-1].parameters["max_edges"] > rows[-2].parameters["max_edges"] + 1:
            rows.pop()  # the largest M of all, far to the right
        _draw_band(ax, rows, curve.emd)
        if curve.fewest_edges_range is None:
            ax.text(0.5, 0.7, "no connected plan exists", transform=ax.transAxes, ha="center", color=DIM)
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
        _draw_points(ax, best := curve.results[2::3], "budget")
        if unproved := [(r.parameters["budget"], r.bound) for r in best if r.status != "optimal" and r.bound]:
            ax.plot(*zip(*unproved), "_", color=BLUE, ms=12, label="proved bound")
        ax.set(xlabel="budget C", ylabel="most flow")
    ax.set_title(title_or(literal(curve.results[0].instance.name), title))
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    return with_fonts(ax)


def overview(curve: Frontier, title: str | None) -> Axes:
    """The curve and, for landscapes, the tears beneath it."""
    lp = curve._lp
    if not (lp and lp.plan and has_energies(lp.instance)):
        return plot_frontier(curve, title=title, ax=blank(SIZE))
    if curve.fewest_edges_range is None:
        return draw_tears(lp, curve._tears, blank(TALL), title)
    figure = Figure(figsize=(TALL[0], TALL[1] + CURVE_HEIGHT), layout="constrained")
    above, below = figure.subplots(2, height_ratios=(CURVE_HEIGHT, TALL[1]))
    plot_frontier(curve, title=title, ax=above)
    return draw_tears(lp, curve._tears, below, is_named=False)


def _draw_band(ax: Axes, rows: list[Result], emd: float | None) -> None:
    """Without a plan, the band runs off the top."""
    rows = [row for row in rows if row.status != "infeasible"]
    if all(row.status == "optimal" for row in rows):
        return _draw_points(ax, rows, "max_edges")
    edges = np.array([row.parameters["max_edges"] for row in rows])
    costs = np.array([np.nan if row.objective is None else row.objective for row in rows])
    bounds = np.array([row.bound or 0.0 for row in rows])
    lowest, highest = min(bounds.min(), emd or 0.0), np.nanmax([*costs, *bounds])
    margin = 0.08 * ((highest - lowest) or highest or 1.0)
    # Each M gets a step of its own width.
    across, has_plan = np.repeat(edges, 2) + np.tile([-0.5, 0.5], len(edges)), np.repeat(~np.isnan(costs), 2)
    lower, upper = np.repeat(bounds, 2), np.repeat(np.nan_to_num(costs, nan=highest + margin), 2)
    if has_plan.any():
        ax.fill_between(
            across, lower, upper, has_plan, color=BLUE, alpha=0.18, lw=0, label="the optimum lies here"
        )
    if not has_plan.all():
        style: dict[str, Any] = {"facecolor": "none", "edgecolor": "#c3c9d0", "hatch": "////", "lw": 0}
        ax.fill_between(across, lower, upper, ~has_plan, **style, label="no plan known, and none ruled out")
    ax.plot(across, lower, color=BLUE, lw=1, label="proved bound")
    _draw_points(ax, rows, "max_edges")
    ax.set_ylim(lowest - margin / 2, highest + margin)
    if emd:
        scales: Any = lambda cost: 100 * (cost / emd - 1), lambda share: emd * (1 + share / 100)
        ax.secondary_yaxis("right", scales).set_ylabel("above the EMD, %")


def _draw_points(ax: Axes, results: list[Result], axis: str) -> None:
    size = 6 if len(results) <= MOST_LARGE_POINTS else 3
    for status, label, face in (("optimal", "proved optimum", BLUE), ("feasible", "best plan", "white")):
        if points := [(r.parameters[axis], r.objective) for r in results if r.status == status]:
            ax.plot(*zip(*points), "o", color=BLUE, mfc=face, ms=size, mew=0.8, label=label, zorder=3)
