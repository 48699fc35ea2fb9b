"""Draw the three pictures of docs/concepts.md. Every plan and cost in them is solved for.

python scripts/figures/draw_concepts.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import emdcc_opt as emdcc
from emdcc_opt.plotting.figure import BLUE, GREEN, GREY, INK, RED

GHOST_FLOW = 1e-3


def draw(ax: Axes, result: emdcc.Result, title: str) -> None:
    """Supplies in a row above the demands."""
    sides = result.instance.supply, result.instance.demand
    across = [np.arange(len(side)) - (len(side) - 1) / 2 for side in sides]
    is_broken = not emdcc.check(result.instance, result).pairwise
    for i, j, flow in result.plan or ():
        ends = [across[0][i], across[1][j]], [1, 0]
        if flow < GHOST_FLOW:
            ax.plot(*ends, color=INK, ls=":")
        else:
            ax.plot(*ends, color=RED if is_broken else BLUE, lw=7 * flow, alpha=0.45)
        amount = "almost 0" if flow < GHOST_FLOW else f"{flow:.2g}"
        ax.text(np.dot(ends[0], [0.3, 0.7]), 0.3, amount, ha="center", bbox={"color": "white", "pad": 1})
    for side, x, y, colour in zip(sides, across, (1, 0), (BLUE, GREEN)):
        for ends in side.edges:
            ax.plot(x[ends], [y, y], color=GREY)
        ax.scatter(x, [y] * len(x), s=1100, facecolor="white", edgecolor=colour, linewidth=2, zorder=3)
        for k, mass in enumerate(side.mass):
            ax.text(x[k], y, f"{side.label(k)}\n{mass:g}", ha="center", va="center", zorder=4)
    ax.set(xlim=(-1.4, 1.4), ylim=(-0.25, 1.25), title=f"{title}\ncost {result.objective:g}")
    ax.set_axis_off()


def save(path: Path, *panels: tuple[emdcc.Result, str]) -> None:
    figure = Figure(figsize=(8, 3), layout="constrained")
    for ax, (result, title) in zip(figure.subplots(1, 2), panels):
        draw(ax, result, title)
    figure.savefig(path, dpi=100)


def main(folder: Path) -> None:
    demand = emdcc.Side([1, 1, 1], [(0, 1), (1, 2)], list("xyz"))
    one = emdcc.Instance(emdcc.Side([2], labels=["a"]), demand, [[1, 5, 1]])
    fitting, loose = (
        emdcc.Instance(emdcc.Side([2, mass], [(0, 1)], list("ab")), demand, [[1, 5, 1], [6, 1, 5]])
        for mass in (1, 0.9)
    )
    two_edges = emdcc.solve(one, max_edges=2)
    save(
        folder / "broken-image.png",
        (emdcc.solve(one, "emd"), "The cheapest plan: x and z do not touch"),
        (two_edges, "A connected plan"),
    )
    save(folder / "ghost-edge.png", (two_edges, "M = 2"), (emdcc.solve(one, max_edges=3), "M = 3"))
    save(
        folder / "exact-fit.png",
        (emdcc.solve(fitting, max_edges=4), "b would exactly fill y"),
        (emdcc.solve(loose, max_edges=4, ties="exact"), "b leaves room in y"),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "docs")
