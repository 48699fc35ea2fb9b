"""A heuristic's plan beside the optimum, on an instance small enough to show every number."""

from textwrap import fill

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc

from ..display.sheet import number
from ..result import Result
from ..side import Side
from .figure import BLUE, DIM, GREEN, GREY, INK, ORANGE, RED, literal

MOST_WITH_NUMBERS = 12  # vertices a side
PLACES = (0.5, 0.4, 0.6, 0.3, 0.7, 0.22, 0.78)
MOST_WITH_COSTS = 36  # pairs
GHOST = 1e-5  # of the lighter end's mass
KEY = "Circles hold masses, and grey arcs are the graphs' edges. A line is a flow × its cost; dashed, as little as you like."


def plot_duel(heuristic: Result, optimum: Result) -> Axes:
    height = np.clip(2.2 + 0.7 * max(optimum.instance.shape), 3.6, 11)
    figure = Figure(figsize=(10, height), layout="constrained")
    left, right = figure.subplots(1, 2)
    _draw(left, heuristic, literal(heuristic.method, 40), ORANGE)
    _draw(right, optimum, "The optimum" if optimum.status == "optimal" else "The exact method", BLUE)
    cost, lines = optimum.instance.cost, [KEY]
    if cost.size <= MOST_WITH_COSTS:
        rows = ("  ".join(number(price, 3) for price in row) for row in cost.tolist())
        lines.append("All costs, supply by supply from the top:  " + "   |   ".join(rows))
    figure.supxlabel("\n".join(lines), fontsize=8.5, color=DIM)
    return left


def _draw(ax: Axes, result: Result, name: str, colour: str) -> None:
    instance = result.instance
    tallest, has_numbers = max(instance.shape), max(instance.shape) <= MOST_WITH_NUMBERS
    heights = [(size - 1) / 2 - np.arange(size) for size in instance.shape]
    for x, side, y, own in ((0, instance.supply, heights[0], BLUE), (1, instance.demand, heights[1], GREEN)):
        _draw_side(ax, side, x, y, own, has_numbers)
        ax.text(
            x,
            -tallest / 2 - 0.1,
            "demands" if x else "supplies",
            ha="center",
            va="top",
            fontsize=9,
            color=DIM,
        )
    heaviest = max(instance.supply.mass.max(), instance.demand.mass.max())
    lines = [(heights[0][i], heights[1][j]) for i, j, _ in result.plan or ()]
    for k, (i, j, flow) in enumerate(result.plan or ()):
        is_ghost = flow < GHOST * min(instance.supply.mass[i], instance.demand.mass[j])
        ends, width = (heights[0][i], heights[1][j]), 1.2 + 5 * min(1.0, flow / heaviest)
        ax.plot([0, 1], ends, color=colour, lw=width, ls="--" if is_ghost else "-", alpha=0.75, zorder=1)
        if has_numbers:
            along = _clearest_place(ends, lines[:k] + lines[k + 1 :])
            text = f"{'ε' if is_ghost else number(flow, 4)} × {number(instance.cost[i, j], 3)}"
            box = {"facecolor": "white", "edgecolor": "none", "pad": 1.2}
            ax.text(
                along, np.interp(along, [0, 1], ends), text, ha="center", va="center", fontsize=8.5, bbox=box
            )
    is_fault = result.objective is None and result.status != "infeasible"
    ax.set_title(_title(result, name), fontsize=10, color=RED if is_fault else INK)
    ax.set(xlim=(-0.42, 1.42), ylim=(-tallest / 2 - 0.45, tallest / 2))
    ax.set_axis_off()


def _clearest_place(ends: tuple[float, float], others: list[tuple[float, float]]) -> float:
    """How far along a line its label is farthest from the other lines."""

    def room(along: float) -> float:
        own = np.interp(along, [0, 1], ends)
        return min([0.35, *(abs(own - float(np.interp(along, [0, 1], other))) for other in others)])

    return max(PLACES, key=room)


def _draw_side(ax: Axes, side: Side, x: int, y: np.ndarray, colour: str, has_numbers: bool) -> None:
    for u, v in side.edges.tolist():
        apart = abs(u - v)
        width, turn = 0.22 + 0.55 * (apart - 1) / max(1, len(side) - 2), 90 - 180 * x
        ax.add_patch(
            Arc((x, (y[u] + y[v]) / 2), width, apart, theta1=turn, theta2=turn + 180, color=GREY, lw=1.5)
        )
    ax.scatter(
        [x] * len(y), y, s=720 if has_numbers else 30, facecolor="white", edgecolor=colour, lw=1.6, zorder=2
    )
    for height, mass in zip(y, side.mass.tolist()) if has_numbers else ():
        ax.text(x, height, number(mass, 3), ha="center", va="center", fontsize=9, zorder=3)


def _title(result: Result, name: str) -> str:
    if result.objective is not None:
        return f"{name} {'ships' if result.problem == 'ccc' else 'costs'} {number(result.objective)}"
    if result.status == "infeasible":
        return f"{name} proves that there is no plan"
    return f"{name} has no admissible plan\n" + fill(literal(result.message or "", 130), 66)
