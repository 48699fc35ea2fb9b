"""Two disconnectivity trees on one energy scale, and the flows between their leaves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..errors import InputError
from ..instance import Instance
from ..side import Side
from ..values.choices import Connectivity
from .disconnectivity import DisconnectivityTree, tree_of
from .figure import BLUE, DIM, GREEN, GREY, RED, TALL, axes
from .labels import Labels, longest_label, worth_a_label
from .scene import Scene

GAP = 0.04  # from the middle to each tree, which is 1 wide
DEPTH = 0.5  # of the deepest arc, as a share of the range of energies
FLOW = "#5b4b9a"


def plot_tree(
    instance: Instance,
    plan: Any = None,
    *,
    connectivity: Connectivity | None = None,
    title: str | None = None,
    ghosts: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The supply's disconnectivity tree on the left, the demand's on the right, and `plan` as arcs beneath.

    A leaf ends at its minimum's energy, and two branches meet at the lowest energy at which a path joins
    them. Areas follow masses and widths follow flows. Minima whose image is not connected are red.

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
        InputError: A side has no energies, or the plan is not one of this instance.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_tree
        >>> instance = emdcc.pair("bln69-01", "bln69-02", keep=5)
        >>> plot_tree(instance, emdcc.solve(instance, "emd")).figure.savefig("tree.png")
    """
    scene = Scene.of(instance, plan, connectivity, title, ghosts)
    require_energies(instance)
    ax = axes(ax, TALL)
    return scene.frame(ax, draw_trees(ax, scene)[1] + scene.keys())


def draw_trees(ax: Axes, scene: Scene, levels: Sequence[float] = ()) -> tuple[list[np.ndarray], list[Artist]]:
    """The scale also reaches the energies in `levels`. Returns each side's places across the page, and the keys."""
    instance, edges = scene.instance, scene.plan
    sides, supply = (instance.supply, instance.demand), tree_of(instance.supply)
    wanted = np.zeros((len(sides[1]), 2))
    np.add.at(
        wanted,
        edges.demand,
        (scene.shares + 1e-3)[:, None] * np.column_stack([supply.place[edges.supply], np.ones(len(edges))]),
    )
    trees = supply, tree_of(sides[1], wanted)
    across = [sign * (GAP + (tree.place + 0.5) / len(tree.place)) for sign, tree in zip((-1, 1), trees)]
    shown = np.concatenate([*(level for tree in trees for level in (tree.energy, tree.top)), levels])
    shown = shown[np.isfinite(shown)]
    span = np.ptp(shown) or 1.0
    floor, ceiling = shown.min() - 0.06 * span, shown.max() + 0.06 * span
    heaviest, labels = max(side.mass.max() for side in sides) or 1.0, Labels(ax, [(0, -1)])
    largest = min(200.0, 1200 * heaviest / (max(side.mass.sum() for side in sides) or 1.0))
    longest = max(map(longest_label, sides))
    is_upright = longest * max(instance.shape) > 50
    for side, tree, x, colour, role in zip(sides, trees, across, (BLUE, GREEN), ("supply", "demand")):
        areas, torn = largest * side.mass / heaviest, scene.torn if role == "supply" else []
        draw_tree(ax, tree, x, colour, areas, (floor, ceiling))
        if torn:
            scene.ring(ax, np.column_stack([x, tree.energy]), areas)
        ax.text(
            x.mean(),
            ceiling + 0.01 * span,
            _heading(role, side),
            ha="center",
            va="bottom",
            color=colour,
            fontsize=9.5,
        )
        for vertex in worth_a_label(side, torn):
            labels.add(
                side.label(vertex),
                (x[vertex], floor),
                1,
                fontsize=8 if len(side) <= 30 else 6,
                color=RED if vertex in torn else DIM,
                rotation=90 * is_upright,
            )
    base = floor - span * (0.012 + 0.021 * longest if is_upright else 0.045)
    keys: list[Artist] = [Line2D([], [], color=GREY, ls="", marker="o", label="area: mass")]
    if len(edges):
        _draw_flows(ax, scene, across, base, DEPTH * span)
        keys.append(Line2D([], [], color=FLOW, alpha=0.55, lw=4, label="width: flow"))
    ax.set(
        xlim=(-1.02 - GAP, 1.02 + GAP),
        ylim=(base - (1.05 * DEPTH if len(edges) else 0) * span, ceiling + 0.07 * span),
        xticks=[],
    )
    ax.set_yticks(
        [
            tick
            for tick in MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(floor, ceiling)
            if floor <= tick <= ceiling
        ]
    )
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.tick_params(labelsize=8.5)
    ax.spines[["top", "right", "bottom"]].set_visible(False)
    ax.spines["left"].set_bounds(floor, ceiling)
    low, high = ax.get_ylim()
    ax.set_ylabel("energy", y=((floor + ceiling) / 2 - low) / (high - low), fontsize=9.5)
    return across, keys


def require_energies(instance: Instance) -> None:
    for role in ("supply", "demand"):
        if getattr(instance, role).energy is None:
            raise InputError(
                f"the {role} of {instance.name} has no energies, which a tree needs; add them, or use --kind plan or matrix"
            )


def _heading(role: str, side: Side) -> str:
    return role + " (no saddle energies: an edge is as high as its higher end)" * bool(
        side.saddle is None and len(side.edges)
    )


def draw_tree(
    ax: Axes,
    tree: DisconnectivityTree,
    x: np.ndarray,
    colour: str,
    areas: np.ndarray,
    limits: tuple[float, float],
) -> None:
    width, top = float(np.clip(8 / np.sqrt(len(x)), 0.3, 1.4)), np.minimum(tree.top, limits[1])
    branches = np.array([(x, tree.energy), (x, top), (x[tree.parent], top)]).transpose(2, 0, 1)
    ax.add_collection(
        LineCollection(list(branches), colors=colour, linewidths=width, zorder=3, gid="branches")
    )
    seen = areas > 0.02 * areas.max() if len(x) > 100 else slice(None)
    ax.vlines(x[seen], limits[0], tree.energy[seen], color="#dde1e6", lw=0.4, zorder=1)
    ax.scatter(
        x,
        tree.energy,
        s=np.maximum(areas, 4 * width**2),
        color=colour,
        edgecolors="white",
        linewidths=(0.3 * (areas > 8)).tolist(),
        zorder=4,
    )


def _draw_flows(ax: Axes, scene: Scene, across: list[np.ndarray], base: float, depth: float) -> None:
    edges, shares, ghost, turn = scene.plan, scene.shares, scene.ghost, np.linspace(0, np.pi, 49)

    def arcs(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        middle, half = (left + right)[:, None] / 2, (right - left)[:, None] / 2
        return np.stack(
            [middle + half * np.cos(turn), base - depth * (abs(half) / (1 + GAP)) ** 0.7 * np.sin(turn)],
            axis=2,
        )

    lines = arcs(across[0][edges.supply], across[1][edges.demand])
    ink = np.where(scene.red_flows[:, None], to_rgba(RED), to_rgba(FLOW))
    ink[:, 3] = (0.22 + 0.45 * np.sqrt(shares)) * min(1.0, (120 / len(edges)) ** 0.5)
    ink[:, 3] = np.maximum(ink[:, 3], 0.6 * shares)
    widths = np.maximum(0.3, shares * min(9.0, 45 / shares.sum()))
    if scene.marked is not None:
        ink[scene.marked, 3], widths[scene.marked] = 0.8, np.maximum(widths[scene.marked], 0.9)
    order = [k for k in np.lexsort((shares, scene.red_flows)) if not ghost[k]]
    scene.draw_ghosts(ax, lines)
    ax.add_collection(
        LineCollection(list(lines[order]), colors=ink[order], linewidths=widths[order], zorder=2)
    )
    if scene.parted_alone:
        parted = np.array(scene.parted_alone)
        energy = scene.instance.supply.energy
        assert energy is not None
        ax.add_collection(
            LineCollection(
                list(np.stack([across[0][parted], energy[parted]], axis=2)),
                colors=RED,
                linewidths=0.6,
                alpha=min(0.8, 2 / np.sqrt(len(parted))),
                zorder=2,
            )
        )
