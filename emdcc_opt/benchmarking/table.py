"""The table of a benchmark: a row for each question, method and seed."""

import json
import math
from typing import Any, NamedTuple

import pandas as pd

from ..numerics.comparison import History, primal_integral
from ..result import least_gap
from .outcomes import Outcome
from .references import (
    CONTRADICTED,
    Finding,
    contradiction_in,
    finding_in,
    reference_of,
    refutes,
    strongest_claim,
)
from .submissions import MEASURES
from .task import Known, Task

COUNTS = ("max_edges", "edges", "threads", "jobs")
NUMBERS = (
    *("budget", "objective", "bound", "reference", "gap", "gap_at_least", "best_known", "primal_integral"),
    *("cost", "flow", "distance", "r_v", "r_e", "seconds", "time_limit", "work_limit"),
)


class Row(NamedTuple):
    method: str
    seed: int
    outcome: Outcome
    is_reference: bool = False

    @property
    def finding(self) -> Finding:
        return finding_in("the reference run" if self.is_reference else self.method, self.outcome)


class Tally(NamedTuple):
    """A question with its rows, and with all that is known of it."""

    task: Task
    rows: list[Row]
    findings: list[Finding]


def build_table(tallies: list[Tally]) -> pd.DataFrame:
    """Rows that contradict a proof come first."""
    cells, contradictions = [], []
    for task, rows, findings in tallies:
        reference, claim = reference_of(task, findings), strongest_claim(task, findings)
        for row in rows:
            own = _cells(task, reference, row)
            if refutes(task, own["objective"], claim.known):
                said = contradiction_in(task, [row.finding, claim])
                own |= {"contradicts": True, "note": f"contradicts a proof on {said}"}
            cells.append(own)
        if reference.status == CONTRADICTED:
            contradictions.append(contradiction_in(task, findings))
    cells.sort(key=lambda own: not own["contradicts"])
    table = pd.DataFrame(cells).astype({**dict.fromkeys(COUNTS, "Int64"), **dict.fromkeys(NUMBERS, float)})
    table.attrs["contradictions"] = contradictions
    return table


def _cells(task: Task, reference: Known, row: Row) -> dict[str, Any]:
    found, history = row.outcome, _history_of(row.outcome)
    objective, cost, flow, limit = map(found.get, ("objective", "cost", "flow", "time_limit"))
    integral = None
    if history is not None and reference.status != "infeasible" and limit is not None and limit < math.inf:
        integral = primal_integral(
            history, math.nan if reference.objective is None else reference.objective, limit
        )
    return {
        "question": task.name,
        "instance": task.question.instance.name,
        **({"supply": task.ends[0], "demand": task.ends[1]} if task.ends else {}),
        "family": task.family,
        "size": max(task.question.shape),
        **task.question.keywords,
        "method": row.method,
        "status": found["status"],
        "objective": objective,
        "bound": found.get("bound"),
        "reference": reference.bound,
        "reference_status": reference.status,
        "gap": least_gap(objective, reference.bound),
        **{key: found.get(key) for key in MEASURES},
        "distance": cost / flow if cost is not None and flow else None,
        "seconds": found.get("seconds"),
        "note": found.get("note"),
        "assumes": ", ".join(dict.fromkeys([*found.get("assumes", ()), *reference.assumes])),
        "seed": row.seed,
        "time_limit": limit,
        **{key: found[key] for key in ("hardware", "versions")},
        "gap_at_least": least_gap(objective, reference.objective),
        "best_known": reference.objective,
        "primal_integral": integral,
        **{key: found.get(key) for key in ("threads", "jobs")},
        **({"variant": task.variant.name} if task.variant else {}),
        "ending": found.get("ending"),
        "is_reference": row.is_reference,
        "contradicts": False,
        "history": None if history is None else json.dumps(history),
        "work_limit": found.get("work_limit"),
    }


def _history_of(outcome: Outcome) -> History | None:
    """None for a plan that was not timed. A row without a history has only its last plan."""
    if outcome.get("time_limit") is None:
        return None
    if outcome.get("objective") is None:
        return []
    return outcome.get("history") or [[outcome["seconds"], outcome["objective"]]]
