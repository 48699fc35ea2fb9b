"""The two graphs, and a plan between them."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from ..instance import Instance
from ..side import Side
from ..values.choices import Connectivity
from .figure import BLUE, DIM, GREEN, GREY, RED, WIDE, axes
from .labels import Labels, worth_a_label
from .layout import is_laid_out, positions, turned_toward
from .scene import Scene

GAP, BORDER = 0.3, 0.07  # between the graphs and around them; each is at most 1 wide
BOW = 0.16
MOST_LABELS, LABELS_IN_A_CROWD = 60, 25


def plot_plan(
    instance: Instance,
    plan: Any = None,
    *,
    connectivity: Connectivity | None = None,
    title: str | None = None,
    ghosts: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Supplies on the left, demands on the right, and `plan` between them.

    Areas follow masses and widths follow flows. A flow has its supply's colour, and a demand the blend of
    what it gets. Vertices and edges whose image is not connected are red.

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
        plan: Anything that `check` takes, or None for the masses alone.
        connectivity: Which rule's violations to mark. By default the result's own, or "pairwise".
        title: The text above the picture, in place of ours.
        ghosts: Whether to draw ghost edges. By default they are drawn if there are at most 25.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: The plan is not one of this instance.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_plan
        >>> instance = emdcc.read("fig2")
        >>> result = emdcc.solve(instance, max_edges=4)
        >>> plot_plan(instance, result).figure.savefig("plan.png")
    """
    ax, scene = axes(ax, WIDE), Scene.of(instance, plan, connectivity, title, ghosts)
    sides, edges = (scene.instance.supply, scene.instance.demand), scene.plan
    left, right = _facing(scene)
    colours = _colours(scene, left)
    heaviest = max(side.mass.max() for side in sides) or 1.0
    spread = max(side.mass.sum() for side in sides) / heaviest
    largest, least = min(520.0, 4500 / max(spread, 1)), float(np.clip(500 / max(instance.shape), 3, 14))
    areas = [np.maximum(least, largest * side.mass / heaviest) for side in sides]
    labels = Labels(ax)
    labels.discs = np.column_stack([np.vstack([left, right]), np.sqrt(np.concatenate(areas)) / 2])
    for side, points, area, colour, role in zip(sides, (left, right), areas, colours, ("supply", "demand")):
        _draw_graph(ax, side, points, area, colour)
        _draw_panel(
            ax,
            points,
            role,
            (min(left[:, 1].min(), right[:, 1].min()), max(left[:, 1].max(), right[:, 1].max())),
        )
        most = MOST_LABELS if len(side) <= MOST_LABELS else LABELS_IN_A_CROWD
        for vertex in worth_a_label(side, scene.torn if role == "supply" else (), most):
            labels.add(side.label(vertex), points[vertex], 1.5 + np.sqrt(area[vertex]) / 2)
    keys: list[Artist] = [Line2D([], [], color=GREY, lw=0.8, marker="o", label="area: mass")]
    if len(edges):
        _draw_flows(ax, scene, left, right, colours[0], np.sqrt(largest) * 0.5 * edges.flow.max() / heaviest)
        keys.append(
            Line2D([], [], color=colours[0][sides[0].mass.argmax()], alpha=0.5, lw=4, label="width: flow")
        )
    if scene.broken:
        scene.ring(ax, left, areas[0])
        width = float(np.clip(7 / np.sqrt(1 + len(scene.parted)), 0.3, 2.2))
        ax.add_collection(
            LineCollection([left[pair] for pair in scene.parted], colors=RED, linewidths=width, zorder=3)
        )
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.01, 0.02)
    ax.set_axis_off()
    return scene.frame(ax, keys + scene.keys())


def _facing(scene: Scene) -> tuple[np.ndarray, np.ndarray]:
    """The two layouts side by side. One that is ours to choose is turned so that flows run level."""
    edges, left, right = scene.plan, positions(scene.instance.supply), positions(scene.instance.demand)
    if len(edges) and is_laid_out(scene.instance.demand):
        right = turned_toward(right, edges.demand, left[edges.supply], scene.shares + 0.05)
    for points, side in ((left, scene.instance.supply), (right, scene.instance.demand)):
        if is_laid_out(side):
            points[:] = 0.5 + (points - 0.5) / np.maximum(np.ptp(points, axis=0), 0.4)
    left[:, 0] -= left[:, 0].max()
    right[:, 0] += max(GAP, 1.3 - np.ptp(left[:, 0]) - np.ptp(right[:, 0])) - right[:, 0].min()
    return left, right


def _colours(scene: Scene, left: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    (n, m), edges = scene.instance.shape, scene.plan
    if not len(edges):
        return to_rgba_array([BLUE] * n), to_rgba_array([GREEN] * m)
    height = np.argsort(np.lexsort((left[:, 0], left[:, 1]))) / max(1, n - 1)
    supply = colormaps["viridis"](0.85 - 0.72 * height)  # no red, which marks what is broken
    blend, received = np.zeros((m, 4)), np.bincount(edges.demand, edges.flow, m)
    np.add.at(blend, edges.demand, supply[edges.supply] * (edges.flow / received[edges.demand])[:, None])
    return supply, np.where(received[:, None] > 0, blend.clip(0, 1), to_rgba("#c9ced4"))


def _draw_panel(ax: Axes, points: np.ndarray, role: str, heights: tuple[float, float]) -> None:
    left, right, (bottom, top) = points[:, 0].min() - BORDER, points[:, 0].max() + BORDER, heights
    size = right - left, top - bottom + 2.8 * BORDER
    ax.add_patch(
        Rectangle(
            (left, bottom - BORDER), *size, facecolor="#f6f8fa", edgecolor="#dde1e6", lw=0.6, zorder=0.1
        )
    )
    ax.text((left + right) / 2, top + 1.35 * BORDER, role, ha="center", va="center", color=DIM, fontsize=9.5)


def _draw_graph(ax: Axes, side: Side, points: np.ndarray, areas: np.ndarray, colours: np.ndarray) -> None:
    width = float(np.clip(9 / np.sqrt(len(side.edges) + 1), 0.25, 1.1))
    ax.add_collection(
        LineCollection(list(points[side.edges]), colors=DIM, linewidths=width, alpha=0.8, zorder=2)
    )
    order = np.argsort(-areas, kind="stable")  # small ones on top
    ax.scatter(
        points[order, 0],
        points[order, 1],
        s=areas[order],
        color=colours[order],
        edgecolors="white",
        linewidths=0.4,
        zorder=4,
    )


def _draw_flows(
    ax: Axes, scene: Scene, left: np.ndarray, right: np.ndarray, colours: np.ndarray, widest: float
) -> None:
    edges, shares, ghost = scene.plan, scene.shares, scene.ghost
    start, end, along = left[edges.supply, None], right[edges.demand, None], np.linspace(0, 1, 21)[:, None]
    # A bow tells a flow from an edge of the graphs, and lifts it off the vertices in its way.
    lines = start + (end - start) * along + (end - start)[..., :1] * along * (1 - along) * (0, BOW)
    # The more flows there are, the less of the page each may take.
    widths = np.maximum(0.3, shares * min(max(widest, 3.0), 90 / shares.sum()))
    ink = np.where(scene.red_flows[:, None], to_rgba(RED), colours[edges.supply])
    ink[:, 3] = np.where(
        scene.red_flows,
        0.45 + 0.3 * shares,
        (0.3 + 0.25 * np.sqrt(shares)) * min(1.0, (150 / len(edges)) ** 0.5),
    )
    scene.draw_ghosts(ax, lines)
    order = [k for k in np.lexsort((shares, scene.red_flows)) if not ghost[k]]
    ax.add_collection(
        LineCollection(list(lines[order]), colors=ink[order], linewidths=widths[order], zorder=1)
    )
