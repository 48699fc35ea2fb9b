"""The two graphs, and a plan between them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ..check import check
from ..core.any_plan import as_plan
from ..instance import Instance
from ..result import Result
from ..side import Side
from .figure import BLUE, GREEN, GREY, ORANGE, RED, WIDE, axes, literal
from .layout import positions

GHOST_SHARE = 1e-3  # of what the pair could carry
LABELLED_VERTICES = 40


def plot_plan(
    instance: Instance, plan: Any = None, *, connectivity: str | None = None, ax: Axes | None = None
) -> Axes:
    """Supplies on the left, demands on the right, and `plan` (anything that `check` takes) between them.

    Areas follow masses and widths follow flows. Vertices and edges whose image is not connected are red.
    """
    ax = axes(ax, WIDE)
    left, right = positions(instance.supply), positions(instance.demand)
    left[:, 0] -= left[:, 0].max()
    right[:, 0] += max(0.4, 1.3 - np.ptp(left[:, 0]) - np.ptp(right[:, 0])) - right[:, 0].min()
    heaviest = max(instance.supply.mass.max(), instance.demand.mass.max()) or 1.0
    largest = float(np.clip(6000 / max(instance.shape), 12, 520))
    for side, points, colour in ((instance.supply, left, BLUE), (instance.demand, right, GREEN)):
        _draw_graph(ax, side, points, largest * (0.06 + side.mass / heaviest), colour)
    legend = [
        Line2D([], [], ls="", marker="o", color=c, label=name)
        for c, name in ((BLUE, "supply"), (GREEN, "demand"))
    ]
    title = literal(instance.name)
    if plan is not None and getattr(plan, "plan", plan) is not None:
        asked = plan.parameters["connectivity"] if isinstance(plan, Result) else "pairwise"
        report = check(instance, plan, "ccc", connectivity=connectivity or asked)
        legend += _draw_plan(ax, instance, plan, report.broken, left, right)
        title += f"\n{report.edges} edges, flow {report.flow or 0:.6g}, cost {report.cost or 0:.6g}"
    if isinstance(plan, Result):
        title = title.replace("\n", f": {plan.problem} by {literal(plan.method)}, {plan.status}\n")
    ax.set_title(title, fontsize=11)
    ax.legend(handles=legend, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, frameon=False, fontsize=9)
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.06, 0.08)
    ax.set_axis_off()
    return ax


def _draw_graph(ax: Axes, side: Side, points: np.ndarray, areas: np.ndarray, colour: str) -> None:
    ax.add_collection(
        LineCollection(list(points[side.edges]), colors=colour, linewidths=1.1, alpha=0.55, zorder=2)
    )
    ax.scatter(
        points[:, 0], points[:, 1], s=areas, color=colour, edgecolors="white", linewidths=0.6, zorder=4
    )
    for vertex in range(len(side) if len(side) <= LABELLED_VERTICES else 0):
        lift = 2 + np.sqrt(areas[vertex]) * 0.36
        text = literal(side.label(vertex), 16)
        ax.annotate(
            text, tuple(points[vertex]), (lift, lift), textcoords="offset points", fontsize=8, zorder=6
        )


def _draw_plan(
    ax: Axes,
    instance: Instance,
    plan: Any,
    broken: list[tuple[int, ...]],
    left: np.ndarray,
    right: np.ndarray,
) -> list[Line2D]:
    edges = as_plan(plan, instance)
    rows, columns, flows = edges.supply, edges.demand, edges.flow
    lines = np.stack([left[rows], right[columns]], axis=1)
    ghost = flows < GHOST_SHARE * np.minimum(instance.supply.mass[rows], instance.demand.mass[columns])
    ghost &= getattr(plan, "attained", None) is not True
    torn = np.isin(rows, [group[0] for group in broken if len(group) == 1])
    widths = 0.4 + float(np.clip(90 / max(len(flows), 1), 0.4, 5)) * flows / flows.max(initial=1e-300)
    legend = []
    for chosen, colour, label in ((~ghost & ~torn, GREY, "flow"), (~ghost & torn, RED, None)):
        ax.add_collection(
            LineCollection(
                list(lines[chosen]), colors=colour, linewidths=widths[chosen], alpha=0.45, zorder=1
            )
        )
        legend += [Line2D([], [], color=colour, lw=2.5, label=label)] if label else []
    if ghost.any():
        ax.add_collection(
            LineCollection(list(lines[ghost]), colors=ORANGE, linewidths=1.5, linestyles="--", zorder=3)
        )
        legend.append(Line2D([], [], color=ORANGE, ls="--", label="ghost edge (next to no flow)"))
    if broken:
        x, y = left[np.unique(rows[torn])].T
        ax.scatter(x, y, s=150, facecolors="none", edgecolors=RED, linewidths=1.8, zorder=5)
        pairs = [left[list(group)] for group in broken if len(group) == 2]
        ax.add_collection(LineCollection(pairs, colors=RED, linewidths=2.2, zorder=3))
        legend.append(Line2D([], [], color=RED, marker="o", mfc="none", label="image not connected"))
    return legend
