"""The charts of a benchmark. Each takes the rows that `bench` returns, or its results.csv as pandas reads it."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..errors import InputError, brief
from ..numerics.comparison import TIE, primal_gap, primal_gaps_at
from .figure import BLUE, DIM, GREEN, ORANGE, RED, axes, blank, literal
from .fonts import with_fonts

if TYPE_CHECKING:
    import pandas as pd

COLOURS = (BLUE, ORANGE, GREEN, "#cc79a7", "#d55e00", "#56b4e9", "#000000")  # Okabe and Ito's
DASHES = ("-", "--", "-.", ":")
COLUMNS = ("question", "method", "seed", "size", "objective", "best_known", "gap", "history", "is_reference")
TIME_STEPS = 400
LEGEND_LETTERS = 76  # that fit in a row


def plot_gap_over_time(rows: "pd.DataFrame", *, ax: Axes | None = None) -> Axes:
    """Draw each method's mean gap to the best known plan against time. A band spans the means of its seeds.

    The gap is that of the primal integral: a share of the larger value, and 100% before the first plan.

    Args:
        rows: What `bench` returns, or any of those rows.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: No row has a timed plan.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_gap_over_time
        >>> rows = emdcc.bench("fig2", ["greedy", "repair"], problem="ccc", time_limit=1)
        >>> plot_gap_over_time(rows).figure.savefig("anytime.pdf")
    """
    timed, times = _timed(rows)
    ax, legend, finals = axes(ax), {}, []
    for method, own, style in _by_method(timed, rows):
        of_seeds = 100 * np.array([_mean_gaps_at(times, runs) for _, runs in own.groupby("seed")])
        mean = of_seeds.mean(axis=0)
        ax.fill_between(times, of_seeds.min(axis=0), of_seeds.max(axis=0), step="post", **_band(style))
        (legend[method],) = ax.step(times, mean, where="post", **style)
        finals.append(mean[-1])
    _as_gap_axis(ax, "y", np.array(finals), 100.0)
    _as_time_axis(ax, times, timed)
    ax.set(ylabel="mean gap to the best known plan", title=f"Gap against time, {_over(timed)}")
    return _finished(ax, rows, legend)


def plot_time_profile(rows: "pd.DataFrame", *, ax: Axes | None = None) -> Axes:
    """Draw the share of targets that each method has reached against time.

    The targets of a question are the values at which the runs on it ended, with equal weight for each method.

    Args:
        rows: What `bench` returns, or any of those rows.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: No row has a timed plan.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_time_profile
        >>> rows = emdcc.bench("fig2", ["greedy", "repair"], problem="ccc", time_limit=1)
        >>> plot_time_profile(rows).figure.savefig("times.pdf")
    """
    timed, times = _timed(rows)
    targets = {
        question: _targets(runs) for question, runs in timed.dropna(subset="objective").groupby("question")
    }
    ax, legend = axes(ax), {}
    for method, own, style in _by_method(timed[timed["question"].isin(targets)], rows):
        shares = [_share_reached(times, run, *targets[run.question]) for run in own.itertuples()]
        (legend[method],) = ax.step(times, np.mean(shares, axis=0), where="post", **style)
    _as_time_axis(ax, times, timed)
    _as_share_axis(ax, "share of targets reached")
    ax.set(title=f"Time to match the methods' final plans, {_over(timed)}")
    return _finished(ax, rows, legend)


def plot_gap_profile(rows: "pd.DataFrame", *, ax: Axes | None = None) -> Axes:
    """Draw the share of each method's runs that ended within a gap of the optimum, or else of its proved bound.

    Args:
        rows: What `bench` returns, or any of those rows.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: No row has a gap.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_gap_profile
        >>> rows = emdcc.bench("fig2", ["greedy", "repair"], problem="ccc", time_limit=1)
        >>> plot_gap_profile(rows).figure.savefig("gaps.pdf")
    """
    shown = _with_gaps(rows)
    ax, legend, all_gaps = axes(ax), {}, 100 * shown["gap"].dropna().to_numpy()
    widest = _as_gap_axis(ax, "x", all_gaps, 1.3 * all_gaps.max())
    for method, own, style in _by_method(shown, rows):
        gaps = np.sort(100 * own["gap"].dropna().to_numpy())
        shares = np.arange(len(gaps) + 1) / len(own)
        name = f"{method}: {len(gaps)} of {len(own)}"
        (legend[name],) = ax.step([0, *gaps, widest], [*shares, shares[-1]], where="post", **style)
    _as_share_axis(ax, "share of runs")
    ax.set(xlabel="gap to the optimum, at most", title=f"Runs that end within a gap, {_over(shown)}")
    return _finished(ax, rows, legend)


def plot_gaps_by_size(rows: "pd.DataFrame", *, ax: Axes | None = None) -> Axes:
    """Draw each method's mean gap against the size. Where no optimum is proved, the true gap lies in a band.

    Args:
        rows: What `bench` returns, or any of those rows.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: No row has a gap.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_gaps_by_size
        >>> rows = emdcc.bench(["fig2", "sparse-6-1"], ["greedy"], problem="ccc", time_limit=5)
        >>> plot_gaps_by_size(rows).figure.savefig("sizes.pdf")
    """
    from ..numerics.gap_tables import summarise

    means = summarise(_with_gaps(rows), ["method", "size"]).dropna(subset="mean_at_most")
    ax, legend = axes(ax), {}
    for method, own, style in _by_method(means, rows):
        low, high = 100 * own["mean_at_least"].fillna(0), 100 * own["mean_at_most"]
        band = ax.fill_between(own["size"], low, high, **_band(style))
        ax.plot(own["size"], low, marker="_", **{**style, "lw": 0.6})
        legend[method] = (band, *ax.plot(own["size"], high, marker="_", **style))
    if len(partial := means[means["plans"] < means["runs"]]):
        marks = ax.plot(
            partial["size"], 100 * partial["mean_at_most"], "x", color=DIM, clip_on=False, zorder=4
        )
        legend["leaves out runs without a plan"] = tuple(marks)
    sizes = sorted(set(means["size"]))
    ticks = sizes[:: 1 + len(sizes) // 9]
    ax.set_xscale("log")
    ax.set_xticks(ticks, labels=map(str, ticks))
    gaps = 100 * means["mean_at_most"].to_numpy()
    _as_gap_axis(ax, "y", gaps, 1.6 * gaps.max())
    ax.minorticks_off()
    has_bands = (means["mean_at_most"] - means["mean_at_least"] > TIE).any()
    title = "The true gap lies within each band" if has_bands else "Gaps by size"
    ax.set(xlabel="vertices a side", ylabel="mean gap to the optimum", title=title)
    return _finished(ax, rows, legend)


CHARTS: dict[str, Callable[..., Axes]] = {
    "anytime": plot_gap_over_time,
    "times": plot_time_profile,
    "gaps": plot_gap_profile,
    "sizes": plot_gaps_by_size,
}


def charts_of(rows: "pd.DataFrame") -> dict[str, Axes]:
    """By name, those that have something to show."""
    charts = {}
    for name, plot in CHARTS.items():
        if name != "sizes" or rows.dropna(subset="gap")["size"].nunique() > 1:
            with suppress(InputError):
                charts[name] = plot(rows, ax=blank())
    return charts


def _competing(rows: "pd.DataFrame") -> "pd.DataFrame":
    from ..numerics.gap_tables import competing

    if not set(COLUMNS) <= set(getattr(rows, "columns", ())):
        raise InputError(f"rows is {brief(rows)}; give the table that bench returns, with all its columns")
    return competing(rows)


def _with_gaps(rows: "pd.DataFrame") -> "pd.DataFrame":
    """The questions on which a plan has a gap."""
    rows = _competing(rows)
    if rows["gap"].isna().all():
        raise InputError("no row has a gap; give rows with a plan, and with an optimum or a bound")
    return rows[rows["question"].isin(rows["question"][rows["gap"].notna()])]


def _timed(rows: "pd.DataFrame") -> tuple["pd.DataFrame", np.ndarray]:
    """The rows with their histories read, and a logarithmic clock that covers those."""
    timed = _competing(rows).dropna(subset="history")
    timed = timed.assign(history=[json.loads(history) for history in timed["history"]])
    moments = [max(seconds, 1e-6) for history in timed["history"] for seconds, _ in history]
    if not moments:
        raise InputError("no row has a timed plan; give rows of a function, a program or one of our methods")
    limits = timed["time_limit"][timed["time_limit"] < np.inf]
    return timed, np.geomspace(min(moments) / 2, max([1.05 * max(moments), *limits]), TIME_STEPS)


def _mean_gaps_at(times: np.ndarray, runs: "pd.DataFrame") -> np.ndarray:
    return np.mean([primal_gaps_at(times, run.history, run.best_known) for run in runs.itertuples()], axis=0)


def _targets(runs: "pd.DataFrame") -> tuple[np.ndarray, np.ndarray]:
    """Primal gaps, and their weights."""
    gaps = np.array(list(map(primal_gap, runs["objective"], runs["best_known"])))
    weights = 1 / runs.groupby("method")["seed"].transform("size").to_numpy()
    return gaps, weights / weights.sum()


def _share_reached(times: np.ndarray, run: Any, targets: np.ndarray, weights: np.ndarray) -> np.ndarray:
    has_plan = times >= (run.history[0][0] if run.history else np.inf)
    gaps = primal_gaps_at(times, run.history, run.best_known)
    return has_plan * ((gaps[:, None] <= targets + TIE) @ weights)


def _by_method(
    shown: "pd.DataFrame", rows: "pd.DataFrame"
) -> Iterator[tuple[str, "pd.DataFrame", dict[str, Any]]]:
    """A method looks the same in each chart. Curves that coincide stay visible: each is thinner than the last."""
    names = sorted(set(_competing(rows)["method"]))
    for method, own in shown.groupby("method"):
        k = names.index(method)
        width = 2.6 - 1.0 * k / max(1, len(names) - 1)
        style = {"color": COLOURS[k % len(COLOURS)], "ls": DASHES[k % len(DASHES)], "lw": width}
        yield str(method), own, {**style, "clip_on": False, "zorder": 3}


def _band(style: dict[str, Any]) -> dict[str, Any]:
    return {"color": style["color"], "alpha": 0.2, "lw": 0}


def _over(rows: "pd.DataFrame") -> str:
    count = rows["question"].nunique()
    return f"over {count} question{'s' * (count > 1)}"


def _as_gap_axis(ax: Axes, name: str, percents: np.ndarray, widest: float) -> float:
    """Logarithmic down to the least of these that is not 0, and over at most five powers of ten. Gives its end."""
    widest = max(widest, 0.01)
    least = max(percents[percents > 100 * TIE].min(initial=widest / 10), widest / 1e5)
    power = int(np.floor(np.log10(least)))
    steps = (1, 2, 5) if widest / least < (300 if name == "x" else 3000) else (1,)
    ticks = [step * 10.0**k for k in range(power, int(np.log10(widest)) + 1) for step in steps]
    getattr(ax, f"set_{name}scale")("symlog", linthresh=10.0**power, linscale=0.4)
    axis = ax.xaxis if name == "x" else ax.yaxis
    axis.set_ticks([0, *(tick for tick in ticks if tick <= widest)])
    axis.set_ticks([], minor=True)
    axis.set_major_formatter("{x:g}%")
    ax.set(**{f"{name}lim": (0, widest)})
    return widest


def _as_time_axis(ax: Axes, times: np.ndarray, timed: "pd.DataFrame") -> None:
    ax.set(xscale="log", xlim=(times[0], times[-1]), xlabel="seconds")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("{x:g}" if times[-1] < 10 * times[0] else "")
    if timed["time_limit"].nunique() == 1 and times[0] < (limit := timed["time_limit"].iloc[0]) < times[-1]:
        ax.axvline(limit, color=DIM, lw=0.8, ls=":")
        ax.set_xlabel(f"seconds; the dotted line is the limit of {limit:g}")


def _as_share_axis(ax: Axes, label: str) -> None:
    ax.set(ylim=(0, 1), ylabel=label)
    ax.yaxis.set_major_formatter(PercentFormatter(1))


def _finished(ax: Axes, rows: "pd.DataFrame", legend: dict[str, Any]) -> Axes:
    names = [literal(name, 60) for name in legend]
    columns = max(1, min(len(names), LEGEND_LETTERS // (max(map(len, names)) + 8)))
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": columns}
    ax.legend(list(legend.values()), names, frameon=False, fontsize=9, handlelength=3, **place)
    ax.grid(axis="y", lw=0.4, alpha=0.5)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_position(("outward", 6))  # no curve lies on the frame
    if count := rows["question"][rows["reference_status"] == "contradicted"].nunique():
        ax.set_title(f"A plan contradicts a proof on {count} of the questions\n{ax.get_title()}", color=RED)
    return with_fonts(ax)
