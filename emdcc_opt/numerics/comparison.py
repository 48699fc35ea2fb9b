"""The measures and statistics by which methods are compared. A question is the unit: its seeds are averaged first."""

import math
from collections.abc import Sequence

import numpy as np

CONFIDENCE = 0.95
TIE = 1e-6  # of primal gaps

History = Sequence[Sequence[float]]  # the seconds and the value of each better plan


def primal_gap(value: float, best: float) -> float:
    """Berthold's, from 0 to 1. A missing plan is NaN, and has the gap 1."""
    if math.isnan(value) or math.isnan(best) or value * best < 0:
        return 1.0
    return 0.0 if value == best else abs(value - best) / max(abs(value), abs(best))


def primal_gaps_at(times: np.ndarray, history: History, best: float) -> np.ndarray:
    gaps = np.array([1.0, *(primal_gap(value, best) for _, value in history)])
    return gaps[np.searchsorted([seconds for seconds, _ in history], times, side="right")]


def primal_integral(history: History, best: float, limit: float) -> float:
    times = np.array([0.0, *(seconds for seconds, _ in history if seconds < limit), limit])
    return float(np.diff(times) @ primal_gaps_at(times[:-1], history, best))


def margin_of_mean(values: Sequence[float]) -> float:
    """Half the width of Student's confidence interval. NaN for fewer than two values."""
    from scipy import stats

    known = np.array([value for value in values if not math.isnan(value)])
    if len(known) < 2:
        return math.nan
    error = known.std(ddof=1) / math.sqrt(len(known))
    return float(stats.t.ppf((1 + CONFIDENCE) / 2, len(known) - 1) * error)


def paired_test(own: np.ndarray, other: np.ndarray) -> tuple[int, int, int, float]:
    """Wins, ties and losses in primal gap, and the two-sided p of Wilcoxon's signed-rank test, which skips ties."""
    from scipy import stats

    leads = np.round(other - own, 12)  # equal leads must get equal ranks
    decided = leads[abs(leads) > TIE]
    p = float(stats.wilcoxon(decided).pvalue) if len(decided) > 1 else 1.0
    return int((decided > 0).sum()), len(leads) - len(decided), int((decided < 0).sum()), p


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Corrected for their number, by Holm's step-down method."""
    order, corrected = np.argsort(p_values), np.empty(len(p_values))
    scaled = np.asarray(p_values, dtype=float)[order] * np.arange(len(order), 0, -1)
    corrected[order] = np.minimum(np.maximum.accumulate(scaled), 1.0)
    return corrected
