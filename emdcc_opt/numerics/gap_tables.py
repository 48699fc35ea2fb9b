"""Summaries of a benchmark's rows, for tables and charts alike. Only these import it, since it needs pandas."""

from itertools import combinations

import pandas as pd

from .comparison import holm, margin_of_mean, paired_test, primal_gap

AT_OPTIMUM = 1e-6
AVERAGED = {"at_least": "gap_at_least", "at_most": "gap", "integral": "primal_integral"}


def solvable(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["reference_status"] != "infeasible"]


def competing(rows: pd.DataFrame) -> pd.DataFrame:
    """A reference run has a time limit of its own, and only the questions that need it."""
    return solvable(rows[~rows["is_reference"]])


def summarise(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Counts and means for each group. Each gap has two ends, which meet where the optima are proved."""
    rows = solvable(rows)
    at_least = rows["gap_at_least"].where(rows["gap"].notna())  # so that both ends are of the same rows
    rows = rows.assign(gap_at_least=at_least, is_optimal=rows["gap"] <= AT_OPTIMUM)
    of_runs = rows.groupby(by).agg(
        questions=("question", "nunique"),
        runs=("question", "size"),
        plans=("objective", "count"),
        at_optimum=("is_optimal", "sum"),
        worst_at_least=("gap_at_least", "max"),
        worst_at_most=("gap", "max"),
        median_seconds=("seconds", "median"),
        is_reference=("is_reference", "any"),
    )
    over_seeds = rows.groupby([*by, "question"])[list(AVERAGED.values())].mean().groupby(by)
    for name, column in AVERAGED.items():
        of_runs[f"mean_{name}"] = over_seeds[column].mean()
        of_runs[f"margin_{name}"] = over_seeds[column].agg(margin_of_mean)
    return of_runs.reset_index()


def pairwise(rows: pd.DataFrame) -> pd.DataFrame:
    """Each two methods once, by each question's mean primal gap, in which a missing plan is the worst."""
    names, rows = list(dict.fromkeys(rows["method"][~rows["is_reference"]].sort_index())), competing(rows)
    gaps = pd.Series(map(primal_gap, rows["objective"], rows["best_known"]), index=rows.index, dtype=float)
    means = gaps.groupby([rows["question"], rows["method"]]).mean().unstack().reindex(columns=names)
    tests = [
        (method, other, *paired_test(means[method].to_numpy(float), means[other].to_numpy(float)))
        for method, other in combinations(names, 2)
    ]
    table = pd.DataFrame(tests, columns=["method", "other", "wins", "ties", "losses", "p"])
    return table.assign(p=holm(table["p"].tolist()))
