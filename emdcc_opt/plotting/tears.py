"""The edges that the EMD's plan tears, on the disconnectivity trees."""

from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ..instance import Instance
from ..landscapes.persistence import heights
from ..landscapes.tears import Tear
from ..result import Result
from ..tears import find_tears
from .figure import RED, TALL, axes, literal
from .labels import Labels
from .plan import plot_plan
from .scene import Scene
from .tree import draw_trees

NAMED = 8  # tears; the others are faint
WIDEST, THINNEST = 4.5, 0.5


def plot_tears(instance: Instance, *, title: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw what `emdcc.tears` lists.

    Each torn edge is a red arch over the supply's disconnectivity tree, as high as its saddle and as wide as its stray
    mass. The stray flows of the worst are red beneath the trees. Without energies, this is `plot_plan` of the EMD's plan.

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
        title: The text above the picture, in place of ours.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: Forbidden pairs leave the EMD without a plan.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_tears
        >>> plot_tears(emdcc.pair("bln69-01", "bln69-02", keep=8)).figure.savefig("tears.png")
    """
    return draw_tears(*find_tears(instance, None, False), axes(ax, TALL), title)


def has_energies(instance: Instance) -> bool:
    return instance.supply.energy is not None and instance.demand.energy is not None


def draw_tears(
    emd: Result, tears: list[Tear], ax: Axes, title: str | None = None, is_named: bool = True
) -> Axes:
    instance = emd.instance
    if not has_energies(instance):
        return plot_plan(instance, emd, title=title, ax=ax)
    assert emd.plan is not None
    if title is None:
        counts = f"{len(tears)} of the {len(instance.supply.edges)} edges"
        title = f"{instance.name[:60]}\n" * is_named + f"The EMD's plan tears {counts} of the supply graph"
    worst = tears[:NAMED]
    strays = {pair for tear in worst for pair in tear.stray_pairs}
    scene = replace(
        Scene.of(instance, emd, None, title),
        broken=(),
        marked=np.array([(i, j) in strays for i, j, _ in emd.plan], dtype=bool),
    )
    keys: list[Artist] = []
    if tears:
        keys.append(Line2D([], [], color=RED, lw=2.5, label="above: torn edge, up to its saddle"))
        keys.append(Line2D([], [], color=RED, lw=2.5, alpha=0.6, label="below: its stray flow"))
    energy, saddles = heights(instance.supply)
    edge_of = {tuple(edge): k for k, edge in enumerate(instance.supply.edges.tolist())}
    tops = [max(saddles[edge_of[tear.ends]], *energy[list(tear.ends)]) for tear in tears]
    across, own_keys = draw_trees(ax, scene, levels=tops[:NAMED])
    _draw_arches(ax, instance, tears, across[0], tops)
    return scene.frame(ax, own_keys + keys)


def arch_between(one: np.ndarray, other: np.ndarray, top: float) -> np.ndarray:
    along = np.linspace(0, 1, 41)
    foot = np.where(along < 0.5, one[1], other[1])
    x = one[0] + (other[0] - one[0]) * (1 - np.cos(np.pi * along)) / 2
    return np.column_stack([x, foot + (top - foot) * np.sin(np.pi * along)])


def _draw_arches(
    ax: Axes, instance: Instance, tears: list[Tear], across: np.ndarray, tops: list[float]
) -> None:
    points = np.column_stack([across, heights(instance.supply)[0]])
    labels = Labels(ax, [(0, 1), (1, 1), (-1, 1)])
    ceiling = ax.spines["left"].get_bounds()[1]  # type: ignore[index]
    for rank, (tear, top) in enumerate(zip(tears, tops)):
        if top > ceiling:
            continue
        arch = arch_between(points[tear.ends[0]], points[tear.ends[1]], top)
        width = max(THINNEST, WIDEST * tear.stray_mass / tears[0].stray_mass) if rank < NAMED else THINNEST
        alpha = 0.75 if rank < NAMED else 0.22
        ax.add_collection(
            LineCollection([arch], colors=RED, linewidths=width, alpha=alpha, zorder=3.5, gid="tear")
        )
        if rank < NAMED:
            name = "–".join(literal(instance.supply.label(end), 7) for end in tear.ends)
            labels.add(name.replace(r"\$", "$"), arch[len(arch) // 2], 1 + width / 2, color=RED, fontsize=8)
