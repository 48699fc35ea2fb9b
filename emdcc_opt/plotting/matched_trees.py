"""Two disconnectivity trees, one above the other, on which minima that match share a column."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from ..display.sheet import number
from ..display.source import share_of_mass
from ..landscapes.barriers import barriers_by_ends
from ..landscapes.persistence import heights, merge_tree
from ..networks.comparison import Comparison
from ..networks.findings import Contrast
from ..networks.lost import is_lost, weights_of
from ..side import Side
from .disconnectivity import DisconnectivityTree, tree_of
from .figure import BLUE, GREEN, GREY, RED, literal
from .tears import arch_between
from .tree import draw_tree

MOST_COLUMNS, MOST_ARCHES = 40, 12
LARGEST_AREA, WIDEST = 260.0, 4.0


def draw_matched_trees(figure: FigureBase, found: Contrast, energy_unit: str | None) -> None:
    sides, comparisons = found._graphs, found._comparisons
    columns, populations = _columns(comparisons[0], comparisons[1], found.parameters["min_flow"])
    shown = [own[own >= 0] for own in columns]
    trees = [
        _tree_on(side, own.supply.graph.all_edges, vertices)
        for side, own, vertices in zip(sides, comparisons, shown)
    ]
    place = _places(trees, columns)
    levels = np.concatenate([level for tree in trees for level in (tree.energy, tree.top)])
    ceiling = 1.12 * (levels[np.isfinite(levels)].max() or 1.0)
    above, between, below = figure.subplots(3, height_ratios=(3, 1.3, 3))
    for k, (ax, colour) in enumerate(((above, BLUE), (below, GREEN))):
        is_present, mass = columns[k] >= 0, comparisons[k].supply.mass[shown[k]]
        x, areas = place[is_present], LARGEST_AREA * mass / populations.max()
        draw_tree(ax, trees[k], x, colour, areas, (-0.08 * ceiling, ceiling))
        is_alone = columns[1 - k][is_present] < 0
        ax.scatter(
            x[is_alone], trees[k].energy[is_alone], areas[is_alone] + 40, "none", edgecolors=RED, zorder=5
        )
        _draw_lost(ax, comparisons[k], sides[k], shown[k], np.column_stack([x, trees[k].energy]), ceiling)
        labels = [literal(sides[k].label(vertex), 12) for vertex in shown[k].tolist()]
        ax.set_xticks(x, labels, rotation=90 * (max(map(len, labels)) * len(place) > 90))
        ax.set_ylim(-0.08 * ceiling, ceiling)
        ax.set_ylabel(_height_in_words(sides[k], energy_unit), fontsize=9)
        ax.set_title(_heading(found, k, mass), color=colour, fontsize=9.5, loc="left")
        between.bar(place + 0.36 * (k - 0.5), populations[k], 0.36, color=colour)
    between.yaxis.set_major_formatter(in_percent)
    between.set_xticks([])
    between.set_ylabel("Population", fontsize=9)
    for ax in (above, between, below):
        ax.set_xlim(-0.8, len(place) - 0.2)
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=8)
    keys = [
        Line2D([], [], color=GREY, ls="", marker="o", label="area: population"),
        Line2D([], [], color=RED, ls="", marker="o", mfc="none", label="a minimum that the other lacks"),
        Line2D([], [], color=RED, lw=2, label="a transition that the other lacks, between shared minima"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False, fontsize=8)


def in_percent(share: float, _: object) -> str:
    return f"{100 * share:.3g}%"


def _columns(forward: Comparison, backward: Comparison, min_flow: float) -> tuple[np.ndarray, np.ndarray]:
    """For each side and column, its minimum or −1, and the population. A column needs the least flow on one side."""
    appeared = np.flatnonzero(backward.partner < 0)
    first = np.append(np.arange(len(forward.supply)), np.full(len(appeared), -1))
    columns = np.array([first, np.append(forward.partner, appeared)])
    populations = np.array(
        [np.append(own.supply.mass, 0.0)[row] for own, row in zip((forward, backward), columns)]
    )
    heaviest = np.argsort(-populations.max(axis=0), kind="stable")[:MOST_COLUMNS]
    drawn = np.union1d(heaviest[populations.max(axis=0)[heaviest] >= min_flow], populations.argmax(axis=1))
    return columns[:, drawn], populations[:, drawn]


def _tree_on(side: Side, edges: np.ndarray, shown: np.ndarray) -> DisconnectivityTree:
    """Branches meet where they do in the whole tree on these edges. Energies count from the lowest that is shown."""
    energy, saddle = heights(side)
    is_kept = np.isin(side.edges @ [len(side), 1], edges @ [len(side), 1])
    saddle = np.maximum(saddle[is_kept], energy[edges].max(axis=1))
    merges, links, passes = merge_tree(energy, edges, saddle), [], []
    one_shown = {vertex: place for place, vertex in enumerate(shown.tolist())}  # of each basin that has one
    for elder, younger, edge in zip(merges.elder.tolist(), merges.younger.tolist(), merges.passes):
        if younger in one_shown and one_shown.setdefault(elder, one_shown[younger]) != one_shown[younger]:
            links.append((one_shown[elder], one_shown[younger]))
            passes.append(saddle[edge])
    lowest = energy[shown].min()
    return tree_of(
        Side(np.ones(len(shown)), links, energy=energy[shown] - lowest, saddle=np.array(passes) - lowest)
    )


def _places(trees: list[DisconnectivityTree], columns: np.ndarray) -> np.ndarray:
    """As on the tree of both together, so that few branches cross on either."""
    energy, links, passes = np.full(columns.shape[1], np.inf), [], []
    for tree, own in zip(trees, columns):
        column, is_branch = np.flatnonzero(own >= 0), np.isfinite(tree.top)
        energy[column] = np.minimum(energy[column], tree.energy)
        links += np.column_stack([column, column[tree.parent]])[is_branch].tolist()
        passes += tree.top[is_branch].tolist()
    return tree_of(Side(np.ones(len(energy)), links, energy=energy, saddle=passes)).place


def _draw_lost(
    ax: Axes, comparison: Comparison, side: Side, shown: np.ndarray, points: np.ndarray, ceiling: float
) -> None:
    """The weightiest, as wide as their weight. Each rises to its saddle, if that is known."""
    edges, weights = comparison.supply.edges, weights_of(comparison.supply)
    lost = np.flatnonzero(is_lost(comparison) & np.isin(edges, shown).all(axis=1))
    point_of, barrier_of = dict(zip(shown.tolist(), points)), barriers_by_ends(side)
    for edge in lost[np.argsort(-weights[lost], kind="stable")][:MOST_ARCHES]:
        one, other = (point_of[end] for end in edges[edge])
        climb = barrier_of.get(frozenset(edges[edge].tolist()), 0.1 * ceiling)
        arch = arch_between(one, other, max(one[1], other[1]) + max(climb, 0.0))
        width = max(0.6, WIDEST * weights[edge] / (weights.max() or 1.0))
        ax.add_collection(
            LineCollection([arch], colors=RED, linewidths=width, alpha=0.7, zorder=3.5, gid="lost")
        )


def _height_in_words(side: Side, unit: str | None) -> str:
    if side.energy is None:
        return "−ln population, above the lowest"
    return f"Energy above the lowest ({literal(unit) if unit else 'units of the files'})"


def _heading(found: Contrast, k: int, mass: np.ndarray) -> str:
    side, name = (found._instance.supply, found._instance.demand)[k], literal(found.names[k], 50)
    temperature, aside = (side.source or {}).get("temperature"), found.set_aside[k]
    if isinstance(temperature, float) and " at T = " not in name:
        name += f" at T = {number(temperature)}"
    share = share_of_mass(min(1.0, round(mass.sum() * (1 - aside["unread_share"]), 12)))
    guessed = "; no saddle energies" * (side.saddle is None)
    return (
        f"{'AB'[k]}: {name}. {len(mass)} of {aside['of']:,} minima, with {share} of the population{guessed}"
    )
