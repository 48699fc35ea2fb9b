"""The charts of a benchmark: gaps against size, and the share of questions answered within a gap or a time."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..plotting.figure import blank, literal
from ..plotting.fonts import with_fonts
from .table import summarise

GOOD_GAP = 0.01
GAP_TICKS = (0, 0.25, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000)  # percent
DASHES = ("-", "--", "-.", ":")


def charts_of(rows: pd.DataFrame) -> dict[str, Axes]:
    """By name, those that have something to show for the rows of one problem."""
    rows, charts = rows[rows["reference_status"] != "infeasible"], {}
    if rows.dropna(subset="gap")["size"].nunique() > 1:
        charts["sizes"] = draw_gaps_by_size(rows, blank())
    if rows["gap"].notna().any():
        charts["gaps"] = draw_gap_profile(rows, blank())
    if ((rows["gap"] <= GOOD_GAP) & rows["seconds"].notna()).any():
        charts["times"] = draw_time_profile(rows, blank())
    return charts


def draw_gaps_by_size(rows: pd.DataFrame, ax: Axes) -> Axes:
    """The true mean gap of each method lies in its band."""
    means = summarise(rows, ["method", "size"]).dropna(subset="mean_at_most")
    bands, names = [], []
    for k, (method, own) in enumerate(means.groupby("method")):
        low, high = 100 * own["mean_at_least"].fillna(0), 100 * own["mean_at_most"]
        style: dict[str, Any] = {
            "color": f"C{k}",
            "ls": DASHES[k % len(DASHES)],
            "marker": "_",
            "clip_on": False,
        }
        band = ax.fill_between(own["size"], low, high, color=f"C{k}", alpha=0.25, lw=0)
        ax.plot(own["size"], low, lw=0.6, **style)
        bands.append((band, *ax.plot(own["size"], high, lw=1.4, **style)))
        names.append(literal(method, 40))
    sizes = sorted(set(means["size"]))
    ax.set_xscale("log")
    ax.set_xticks(sizes[:: 1 + len(sizes) // 9], labels=map(str, sizes[:: 1 + len(sizes) // 9]))
    ax.set_yscale("symlog", linthresh=1.0)
    ax.set_ylim(0, max(1.0, 160 * means["mean_at_most"].max()))
    ax.set_yticks([tick for tick in GAP_TICKS if tick <= ax.get_ylim()[1]])
    ax.yaxis.set_major_formatter("{x:g}%")
    ax.minorticks_off()
    ax.grid(axis="y", lw=0.4, alpha=0.5)
    ax.spines[["top", "right"]].set_visible(False)
    ax.set(
        xlabel="vertices a side", ylabel="mean gap to the optimum", title="The true gap lies within each band"
    )
    _add_legend(ax, bands, names)
    return ax


def draw_gap_profile(rows: pd.DataFrame, ax: Axes) -> Axes:
    gaps = 100 * rows.pivot(index="question", columns="method", values="gap")
    ax.set_xscale("symlog", linthresh=0.1)
    _draw(ax, gaps, 0.0, max(10.0, 1.3 * gaps.fillna(0).max().max()))
    ax.xaxis.set_major_formatter("{x:g}%")
    ax.set(xlabel="gap to the optimum, at most", title="Questions answered within a gap")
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
    _add_legend(ax, lines, names)


def _add_legend(ax: Axes, lines: list[Any], names: list[str]) -> None:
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
