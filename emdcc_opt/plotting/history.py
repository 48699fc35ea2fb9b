"""How a solve closed its gap."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from ..errors import InputError
from ..result import Result
from .figure import BLUE, ORANGE, axes, literal
from .fonts import with_fonts


def plot_history(result: Result | Mapping[str, Any], *, ax: Axes | None = None) -> Axes:
    """Draw the best plan and the proved bound against time.

    Args:
        result: A result, or its `to_dict()`.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: The result has no history, like that of the greedy.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_history
        >>> plot_history(emdcc.solve(emdcc.read("fig2"), max_edges=4)).figure.savefig("history.png")
    """
    data = result.to_dict() if isinstance(result, Result) else result
    try:
        history = [(float(seconds), best, bound) for seconds, best, bound in data["stats"]["history"]]
        history.append((max(float(data["seconds"]), history[-1][0]), *history[-1][1:]))
        curves = [[(point[0], float(point[k])) for point in history if point[k]] for k in (1, 2)]
        title = f"{literal(data['instance'])}: {literal(data['problem'])} by {literal(data['method'])}"
    except (KeyError, TypeError, ValueError, IndexError):
        raise InputError("the result has no history; give one from milp, compact, search or repair") from None
    ax = axes(ax)
    for points, colour, label in zip(curves, (BLUE, ORANGE), ("best plan", "proved bound")):
        ax.step(
            [x for x, _ in points],
            [y for _, y in points],
            where="post",
            color=colour,
            marker=".",
            label=label,
        )
    ax.set(xlabel="seconds", ylabel="flow" if data["problem"] == "ccc" else "cost", title=title)
    ax.legend(frameon=False)
    return with_fonts(ax)
