"""The table of a benchmark, and its summaries."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.settings import Settings
from ..display.sheet import Sheet, number, percent_range
from ..result import least_gap
from .methods import MEASURES, Outcome
from .references import beats, reference_of
from .task import Known, Task

Outcomes = dict[str, dict[str, Outcome]]  # by task, then by method
AT_OPTIMUM = 1e-6
CONTRADICTS = (
    "contradicts the reference: some supplies exactly fill some demands in this plan, or it uses the checker's "
    "tolerance, or the reference is wrong"
)


def build_table(tasks: list[Task], outcomes: Outcomes, settings: Settings) -> pd.DataFrame:
    rows = []
    for task in tasks:
        reference = reference_of(task, outcomes[task.name])
        rows += [
            _row(task, reference, method, found, settings) for method, found in outcomes[task.name].items()
        ]
    numbers = (
        "budget",
        "objective",
        "bound",
        "reference",
        "gap",
        "gap_at_least",
        "best_known",
        "cost",
        "flow",
        "distance",
        "r_v",
        "r_e",
        "seconds",
    )
    return pd.DataFrame(rows).astype(
        {"max_edges": "Int64", "edges": "Int64", **dict.fromkeys(numbers, float)}
    )


def _row(task: Task, reference: Known, method: str, found: Outcome, settings: Settings) -> dict[str, Any]:
    objective, note = found.get("objective"), found.get("note")
    gap, at_least = least_gap(objective, reference.bound), least_gap(objective, reference.objective)
    if objective is not None and (
        reference.status == "infeasible" or beats(task, objective, reference.bound)
    ):
        gap, at_least, note = None, None, CONTRADICTS
    cost, flow = found.get("cost"), found.get("flow")
    return {
        "question": task.name,
        "instance": task.question.instance.name,
        **({"supply": task.ends[0], "demand": task.ends[1]} if task.ends else {}),
        "family": task.family,
        "size": max(task.question.shape),
        **task.question.keywords,
        "method": method,
        "status": found["status"],
        "objective": objective,
        "bound": found.get("bound"),
        "reference": reference.bound,
        "reference_status": reference.status,
        "gap": gap,
        **{key: found.get(key) for key in MEASURES},
        "distance": cost / flow if cost is not None and flow else None,
        "seconds": found.get("seconds"),
        "note": note,
        "assumes": ", ".join(dict.fromkeys([*found.get("assumes", ()), *reference.assumes])),
        "seed": settings.seed,
        "time_limit": found.get("time_limit", settings.time_limit),
        **{key: found[key] for key in ("hardware", "versions")},
        "gap_at_least": at_least,
        "best_known": reference.objective,
    }


def summarise(table: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Counts and gaps for each group. Each gap has two ends, which meet where the optima are proved."""
    solvable = table[table["reference_status"] != "infeasible"]
    at_least = solvable["gap_at_least"].where(
        solvable["gap"].notna()
    )  # so that both means are of the same rows
    groups = solvable.assign(gap_at_least=at_least, best=solvable["gap"] <= AT_OPTIMUM).groupby(by, sort=True)
    return groups.agg(
        questions=("question", "size"),
        plans=("objective", "count"),
        at_optimum=("best", "sum"),
        mean_at_least=("gap_at_least", "mean"),
        mean_at_most=("gap", "mean"),
        worst_at_least=("gap_at_least", "max"),
        worst_at_most=("gap", "max"),
        median_seconds=("seconds", "median"),
    ).reset_index()


def gaps_sheet(table: pd.DataFrame, by: list[str], title: str = "") -> Sheet:
    rows = [
        [
            *row[: len(by) + 3],
            percent_range(row.mean_at_least, row.mean_at_most),
            percent_range(row.worst_at_least, row.worst_at_most),
            number(row.median_seconds, 2),
        ]
        for row in summarise(table, by).itertuples(index=False)
    ]
    header = (*by, "questions", "plans", "at optimum", "mean gap", "worst gap", "median s")
    return Sheet(title, header, rows, text_columns=len(by))


def sizes_sheet(table: pd.DataFrame) -> Sheet:
    return gaps_sheet(table, ["problem", "method", "size"], "Gaps to the optimum, by vertices a side")


def summary_sheet(table: pd.DataFrame) -> Sheet:
    failures = table[table["status"].isin(["rejected", "crashed", "timeout", "missing"])]
    notes = [
        f"{name}: {len(failed)} {status}, such as {failed['question'].iloc[0]}: {failed['note'].iloc[0]}"
        for (name, status), failed in failures.groupby(["method", "status"])
    ]
    if len(leaning := table[table["assumes"] != ""].drop_duplicates("question")):
        assumed = dict.fromkeys(", ".join(leaning["assumes"]).split(", "))
        notes.append(f"{len(leaning)} of the questions assume {' or '.join(assumed)}.")
    if (table["reference_status"] == "open").any():
        notes.append(
            "Where no optimum is proved, a gap is a range: from the best known plan to the best proved bound."
        )
    notes.append("Gaps are over admissible plans. Infeasible questions are left out.")
    title = f"Gaps to the optimum, with {table['time_limit'].iloc[0]:g} s for each question"
    return gaps_sheet(table, ["problem", "method"], title)._replace(notes=notes)


def symmetry_ratios(table: pd.DataFrame) -> pd.DataFrame:
    """For each two landscapes, the smaller over the larger of the values in the two directions."""
    keys, values = ["problem", "method", "supply", "demand"], ["flow", "cost", "distance"]
    forth = table.dropna(subset="objective")[keys + values]
    both = forth.merge(
        forth.rename(columns={"supply": "demand", "demand": "supply"}), on=keys, suffixes=("", "_back")
    )
    both = both[both["supply"] < both["demand"]]
    pairs = {name: both[[name, f"{name}_back"]] for name in values}
    ratios = {
        name: np.where(two.max(axis=1) == 0, 1.0, two.min(axis=1) / two.max(axis=1))
        for name, two in pairs.items()
    }
    return both[keys].assign(**{f"{name}_symmetry": ratio for name, ratio in ratios.items()})
