"""Performance profiles: the share of questions that each method answers within a gap, or within a time."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..plotting.figure import literal
from ..plotting.fonts import with_fonts

GOOD_GAP = 0.01
DASHES = ("-", "--", "-.", ":")


def draw_gap_profile(rows: pd.DataFrame, ax: Axes) -> Axes:
    gaps = 100 * rows.pivot(index="question", columns="method", values="gap")
    ax.set_xscale("symlog", linthresh=0.1)
    _draw(ax, gaps, 0.0, max(10.0, 1.3 * gaps.fillna(0).max().max()))
    ax.xaxis.set_major_formatter("{x:g}%")
    ax.set(xlabel="gap to the proved optimum", title="Questions answered within a gap")
    return ax


def draw_time_profile(rows: pd.DataFrame, ax: Axes) -> Axes:
    """Dolan and Moré's profile, where only a plan near the optimum counts as an answer."""
    timed = rows.assign(seconds=rows["seconds"].clip(lower=1e-4).where(rows["gap"] <= GOOD_GAP))
    seconds = timed.pivot(index="question", columns="method", values="seconds")
    ratios = seconds.div(seconds.min(axis=1), axis=0)
    ax.set_xscale("log")
    _draw(ax, ratios, 1.0, max(10.0, 1.5 * ratios.fillna(1).max().max()))
    ax.set(
        xlabel="time, as a multiple of the fastest",
        title=f"Questions answered within {GOOD_GAP:.0%} and within a time",
    )
    return ax


def _draw(ax: Axes, values: pd.DataFrame, low: float, high: float) -> None:
    """Curves that coincide stay visible: each is thinner than the last, and none lies on the frame."""
    lines, names = [], []
    for k, method in enumerate(values):
        steps = np.sort(values[method].dropna().to_numpy(dtype=float))
        shares = np.arange(len(steps) + 1) / len(values)
        lines += ax.step(
            [low, *steps, high], [*shares, shares[-1]], where="post", ls=DASHES[k % len(DASHES)], lw=max(1.2, 3.2 - 0.7 * k), clip_on=False, zorder=3
        )  # fmt: skip
        names.append(f"{literal(method, 40)}: {len(steps)} of {len(values)}")
    ax.set(xlim=(low, high), ylim=(-0.06, 1.06), ylabel="share of questions")
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines["left"].set_position(("outward", 8))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(
        lines,
        names,
        frameon=False,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.17),
        ncols=min(3, len(lines)),
        fontsize=9,
    )
    with_fonts(ax)
