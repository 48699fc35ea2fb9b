"""A plan as a matrix."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.lines import Line2D

from ..instance import Instance
from ..values.choices import Connectivity
from .figure import DIM, GREY, RED, SQUARE, axes
from .labels import Labels, longest_label, worth_a_label
from .ordering import orders
from .scene import BROKEN, Scene

SHADES = ListedColormap(colormaps["Blues"](np.linspace(0.22, 1, 256)))
ORDERS_SHOWN = 1e-6  # of the largest flow; smaller ones have the palest shade
MARGIN = 0.09  # of the axes, for each side's masses
CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2


def plot_matrix(
    instance: Instance,
    plan: Any = None,
    *,
    connectivity: Connectivity | None = None,
    title: str | None = None,
    ghosts: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A row for each supply and a column for each demand, shaded by flow, with the masses along the margins.

    Both sides are ordered so that neighbours are close, and a connected image is a run as far as one order
    allows. Images that are not connected are marked in red.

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
        >>> from emdcc_opt.plotting import plot_matrix
        >>> instance = emdcc.read("fig2")
        >>> result = emdcc.solve(instance, max_edges=4)
        >>> plot_matrix(instance, result).figure.savefig("matrix.png")
    """
    ax, scene = axes(ax, SQUARE), Scene.of(instance, plan, connectivity, title, ghosts)
    (n, m), edges = instance.shape, scene.plan
    row, column = map(np.argsort, orders(scene))
    cells = np.column_stack([column[edges.demand], row[edges.supply]]).astype(float)
    keys: list[Artist] = [Line2D([], [], ls="", marker="s", color="#b8bfc7", label="mass")]
    if (~scene.ghost).any():
        _draw_cells(ax, cells[~scene.ghost], edges.flow[~scene.ghost], max(n, m))
    if scene.ghost.any():
        size = float(np.clip(130 / max(n, m), 1.5, 7))
        keys += ax.plot(
            *cells[scene.ghost].T,
            "o",
            ms=size,
            mfc="none",
            mec=GREY,
            mew=0.6,
            label="ghost edge (next to no flow)",
        )
    keys += [*scene.hidden_keys(), *_draw_images(ax, scene, cells, row)]
    _draw_margins(ax, scene, row, column)
    ax.set(xlim=(-0.5, m - 0.5 + MARGIN * m), ylim=(n - 0.5, -0.5 - MARGIN * n), xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    ax.add_collection(
        PolyCollection(
            [CORNERS * (m, n) + ((m - 1) / 2, (n - 1) / 2)],
            facecolors="none",
            edgecolors=GREY,
            linewidths=0.6,
            clip_on=False,
        ),
        autolim=False,
    )
    drop = _label(ax, scene, row, column)
    return scene.frame(ax, keys, drop)


def _draw_cells(ax: Axes, cells: np.ndarray, flows: np.ndarray, size: int) -> None:
    least, most = max(flows.min(), flows.max() * ORDERS_SHOWN), flows.max()
    is_wide = np.median(flows) < most / 20
    norm = LogNorm(least, most, clip=True) if is_wide else Normalize(0, most)
    order = np.argsort(flows)
    # Among hundreds of rows a cell is too small to see, so its outline makes up the size.
    shaded = PolyCollection(
        list(cells[order, None] + CORNERS),
        array=flows[order],
        cmap=SHADES,
        norm=norm,
        edgecolors="face",
        linewidths=max(0.0, 2.0 - 400 / size),
        zorder=2,
    )
    ax.add_collection(shaded)
    bar = ax.figure.colorbar(
        shaded,
        ax=ax,
        shrink=0.5,
        aspect=28,
        pad=0.02,
        extend="min" if is_wide and flows.min() < least else "neither",
    )
    bar.set_label("flow", fontsize=9)
    bar.ax.tick_params(labelsize=8)


def _draw_images(ax: Axes, scene: Scene, cells: np.ndarray, row: np.ndarray) -> list[Artist]:
    """A thread through each image, and a bracket on each pair of rows whose joint image is broken."""
    (n, m), supplies = scene.instance.shape, scene.plan.supply
    low, high = np.full(n, np.inf), np.full(n, -np.inf)
    np.minimum.at(low, supplies, cells[:, 0])
    np.maximum.at(high, supplies, cells[:, 0])
    thin = float(np.clip(60 / n, 0.3, 1.0))
    whole = np.setdiff1d(np.flatnonzero(high > low), scene.torn)
    ax.hlines(row[whole], low[whole], high[whole], color="#c3c9d0", lw=0.7 * thin, zorder=1)
    if not scene.broken:
        return []
    ax.hlines(row[scene.torn], low[scene.torn], high[scene.torn], color=RED, lw=1.3 * thin, zorder=3)
    ax.add_collection(
        PolyCollection(
            list(cells[scene.is_torn, None] + CORNERS),
            facecolors="none",
            edgecolors=RED,
            linewidths=1.3 * thin,
            zorder=3,
        )
    )
    keys: list[Artist] = (
        [Line2D([], [], color=RED, marker="s", mfc="none", label=BROKEN)] if scene.torn else []
    )
    if scene.parted_alone:
        turn = np.linspace(0, np.pi, 17)
        arcs = [
            np.column_stack(
                [
                    m - 0.5 + MARGIN * m * (0.3 + 0.65 * (abs(a - b) / n) ** 0.5) * np.sin(turn),
                    (a + b) / 2 + (a - b) / 2 * np.cos(turn),
                ]
            )
            for a, b in row[scene.parted_alone]
        ]
        ax.add_collection(
            LineCollection(
                arcs, colors=RED, linewidths=0.9 * thin, alpha=min(1.0, 6 / np.sqrt(len(arcs))), zorder=0.5
            )
        )
        keys.append(Line2D([], [], color=RED, ls="", marker="$)$", ms=9, mew=0, label=f"joint {BROKEN}"))
    return keys


def _draw_margins(ax: Axes, scene: Scene, row: np.ndarray, column: np.ndarray) -> None:
    (n, m), supply, demand = scene.instance.shape, scene.instance.supply.mass, scene.instance.demand.mass
    scale = 0.9 * MARGIN / (max(supply.max(), demand.max()) or 1.0)
    for place, mass, start, length, axis in (
        (row, supply, m - 0.5, scale * m, 1),
        (column, demand, -0.5, -scale * n, -1),
    ):
        bars = [
            (CORNERS * (length * own, 0.85) + (start + length * own / 2, k))[:, ::axis]
            for k, own in zip(place, mass)
        ]
        ax.add_collection(PolyCollection(bars, color="#b8bfc7", linewidths=0.3))


def _label(ax: Axes, scene: Scene, row: np.ndarray, column: np.ndarray) -> float:
    """Label the rows and the columns. Returns the points that this takes below the axes."""
    supply, demand, torn = scene.instance.supply, scene.instance.demand, set(scene.torn)
    beside, below = Labels(ax, [(-1, 0)]), Labels(ax, [(0, -1)])
    size = 8.5 if max(scene.instance.shape) <= 30 else 6
    for i in worth_a_label(supply, torn):
        beside.add(supply.label(i), (-0.5, row[i]), 3, fontsize=size, color=RED if i in torn else DIM)
    is_upright = longest_label(demand) * len(demand) > 60
    for j in worth_a_label(demand):
        below.add(
            demand.label(j),
            (column[j], len(supply) - 0.5),
            3,
            fontsize=size,
            color=DIM,
            rotation=90 * is_upright,
        )
    drop = 6 + size * (0.7 * longest_label(demand) if is_upright else 1)
    ax.set_xlabel("demand", labelpad=drop, fontsize=9.5)
    ax.set_ylabel("supply", labelpad=6 + 0.7 * size * longest_label(supply), fontsize=9.5)
    return drop + 14
