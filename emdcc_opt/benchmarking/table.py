"""The table of a benchmark, and its summaries."""

from typing import Any

import numpy as np
import pandas as pd

from ..core.run import PROMISE
from ..core.settings import EXACT_METHODS, Settings
from ..display.sheet import Sheet, number, percent
from ..result import PROVED, relative_gap
from .methods import MEASURES, Outcome
from .task import Known, Task

Outcomes = dict[str, dict[str, Outcome]]  # by task, then by method
AT_OPTIMUM = 1e-6


def reference_of(task: Task, outcomes: dict[str, Outcome]) -> Known:
    """The proved answer, or else the tightest proved bound."""
    stored = task.known or Known()
    proofs = [
        found for name, found in outcomes.items() if name in EXACT_METHODS and found["status"] in PROVED
    ]
    if stored.status in PROVED:
        return stored
    if proofs:
        status, objective, plan = (proofs[0][key] for key in ("status", "objective", "plan"))
        return Known(status, objective, objective, plan, tuple(proofs[0].get("assumes", ())))
    bounds = [
        bound
        for bound in (stored.bound, *(found.get("bound") for found in outcomes.values()))
        if bound is not None
    ]
    assumes = (*stored.assumes, *(name for found in outcomes.values() for name in found.get("assumes", ())))
    tightest = (min if task.question.maximises else max)(bounds, default=None)
    return Known("open", None, tightest, stored.plan, assumes)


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
    objective, note, sign = found.get("objective"), found.get("note"), task.question.sign
    gap = (
        0.0
        if objective is not None and objective == reference.bound
        else relative_gap(objective, reference.bound)
    )
    beats = (
        objective is not None
        and reference.bound is not None
        and sign * (reference.bound - objective) > PROMISE * objective
    )
    if beats or (objective is not None and reference.status == "infeasible"):
        gap, note = (
            None,
            "contradicts the reference: some supplies exactly fill some demands in this plan, or it uses the checker's tolerance, or the reference is wrong",
        )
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
        "time_limit": settings.time_limit,
        **{key: found[key] for key in ("hardware", "versions")},
    }


def summarise(table: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Counts and gaps for each group. Gaps are taken only against proved optima."""
    solvable = table[table["reference_status"] != "infeasible"]
    gap = solvable["gap"].where(solvable["reference_status"] == "optimal")
    groups = solvable.assign(gap=gap, best=gap <= AT_OPTIMUM).groupby(by, sort=True)
    return groups.agg(
        questions=("question", "size"),
        plans=("objective", "count"),
        at_optimum=("best", "sum"),
        mean_gap=("gap", "mean"),
        worst_gap=("gap", "max"),
        median_seconds=("seconds", "median"),
    ).reset_index()


def summary_sheet(table: pd.DataFrame) -> Sheet:
    rows = [
        [*row[:5], percent(row.mean_gap), percent(row.worst_gap), number(row.median_seconds, 2)]
        for row in summarise(table, ["problem", "method"]).itertuples(index=False)
    ]
    failures = table[table["status"].isin(["rejected", "crashed", "timeout", "missing"])]
    notes = [
        f"{name}: {len(failed)} {status}, such as {failed['question'].iloc[0]}: {failed['note'].iloc[0]}"
        for (name, status), failed in failures.groupby(["method", "status"])
    ]
    if len(leaning := table[table["assumes"] != ""].drop_duplicates("question")):
        assumed = dict.fromkeys(", ".join(leaning["assumes"]).split(", "))
        notes.append(f"{len(leaning)} of the questions assume {' or '.join(assumed)}.")
    notes.append("Gaps are over admissible plans, against proved optima. Infeasible questions are left out.")
    header = ("problem", "method", "questions", "plans", "at optimum", "mean gap", "worst gap", "median s")
    return Sheet(
        f"Gaps to the optimum, with {table['time_limit'].iloc[0]:g} s for each question", header, rows, notes
    )


def distance_matrices(table: pd.DataFrame) -> dict[tuple[str, str], pd.DataFrame]:
    """For an all-pairs suite, a matrix for each problem and method that has admissible plans."""
    if "supply" not in table:
        return {}
    names = list(dict.fromkeys(table["supply"]))
    return {
        key: rows.pivot_table("distance", "supply", "demand").reindex(index=names, columns=names)
        for key, rows in table.dropna(subset=["objective", "distance"]).groupby(["problem", "method"])
    }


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
