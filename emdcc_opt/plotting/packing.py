"""A 3-Partition instance as numbers packed into groups."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from ..hardness import Demonstration
from ..instance import Instance
from .figure import DIM, INK, ORANGE, WIDE, axes

WHOLE, LEFT = "#9ccbe8", "#e4e7eb"
PLOT_POINTS = (640, 280)  # of the groups, in a picture of the usual size
Stacks = list[list[tuple[int, float]]]  # for each group, the numbers in it and how much of each


def plot_packing(shown: Demonstration, *, ax: Axes | None = None) -> Axes:
    """Draw the split, or without one the best packing found, beside the greedy's attempt.

    Args:
        shown: What `hardness` returned.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_packing
        >>> plot_packing(emdcc.hardness([4, 5, 6, 4, 4, 7])).figure.savefig("packing.png")
    """
    ax, instance = axes(ax, WIDE), shown.instance
    groups, whole, share = (
        instance.shape[1],
        round(instance.demand.mass.sum()),
        round(instance.demand.mass[0]),
    )
    exact, verdict = _exact_side(shown)
    greedy = _stacks(instance, shown.heuristics["greedy"].plan)
    width = 0.88 * PLOT_POINTS[0] / (2 * groups + 1.4)
    for start, stacks, name in ((0, exact, verdict), (groups + 1, greedy, "The greedy")):
        for k, stack in enumerate(stacks):
            _draw_group(ax, start + k, stack, share, width)
        shipped = sum(amount for stack in stacks for _, amount in stack)
        ax.text(
            start + (groups - 1) / 2,
            1.03 * share,
            f"{name}\nships {shipped:.12g} of {whole}",
            ha="center",
            va="bottom",
            fontsize=10,
        )
    step = 1 + groups // 16
    ticks = [(start + k, k + 1) for start in (0, groups + 1) for k in range(0, groups, step)]
    ax.set_xticks(
        [x for x, _ in ticks],
        ["extra" if shown.ratio and k == groups else str(k) for _, k in ticks],
        fontsize=8,
    )
    ax.set_yticks([0, share], ["0", f"B = {share}"])
    ax.set(xlim=(-0.7, 2 * groups + 0.7), ylim=(0, 1.16 * share), xlabel="group")
    ax.set_title(
        f"3-Partition: {len(shown.numbers)} numbers into {len(shown.numbers) // 3} groups, with one edge for each number",
        fontsize=11,
    )
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines["left"].set_bounds(0, share)
    keys = [
        Patch(color=WHOLE, label="a whole number"),
        Patch(color=ORANGE, label="part of a number"),
        Patch(color=LEFT, label="left empty"),
    ]
    ax.legend(
        handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=3, frameon=False, fontsize=9
    )
    return ax


def _exact_side(shown: Demonstration) -> tuple[Stacks, str]:
    """The plan that the text speaks of, and what it shows."""
    if shown.partition:
        stacks = [[(number, float(number)) for number in group] for group in shown.partition]
        extra = [(sum(shown.numbers), float(sum(shown.partition[0])))]
        return [*stacks, extra] if shown.ratio else stacks, "A split exists"
    verdict = "Undecided" if shown.splits is None else "No split exists"
    result = shown.result if shown.ratio else shown.most_flow
    plan = None if result.objective is None else result.plan
    return _stacks(shown.instance, plan), f"{verdict}; the best plan found"


def _stacks(instance: Instance, plan: Any) -> Stacks:
    stacks: Stacks = [[] for _ in range(instance.shape[1])]
    for i, j, flow in plan or ():
        if round(flow):  # a ghost holds nothing
            stacks[j].append((round(instance.supply.mass[i]), float(round(flow))))
    return [sorted(stack, key=lambda part: (part[1] < part[0], part[0])) for stack in stacks]


def _draw_group(ax: Axes, x: float, stack: list[tuple[int, float]], share: int, width: float) -> None:
    ax.add_patch(Rectangle((x - 0.44, 0), 0.88, share, facecolor=LEFT, edgecolor=DIM, lw=0.5))
    level = 0.0
    for number, amount in stack:
        is_whole = amount == number
        ax.add_patch(
            Rectangle(
                (x - 0.44, level),
                0.88,
                amount,
                facecolor=WHOLE if is_whole else ORANGE,
                edgecolor=DIM,
                lw=0.5,
            )
        )
        parts = [str(number)] if is_whole else [f"{amount:.0f}", f"of {number}"]
        _write_inside(ax, (x, level + amount / 2), parts, (width, PLOT_POINTS[1] * amount / share))
        level += amount


def _write_inside(ax: Axes, centre: tuple[float, float], parts: list[str], room: tuple[float, float]) -> None:
    """In the largest type that fits: on one line, on two, upright, or without its last part."""
    for size in (9, 7.5, 6):
        for lines, is_upright in (
            ([" ".join(parts)], False),
            (parts, False),
            ([" ".join(parts)], True),
            (parts[:1], size == 6),
        ):
            needs = 0.66 * size * max(map(len, lines)), 1.15 * size * len(lines)
            if all(own < most for own, most in zip(needs[:: -1 if is_upright else 1], room)):
                ax.text(
                    *centre,
                    "\n".join(lines),
                    ha="center",
                    va="center",
                    fontsize=size,
                    color=INK,
                    rotation=90 * is_upright,
                )
                return
