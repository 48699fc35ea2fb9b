"""Judge the plans that a method hands in, and keep the best admissible one, with the history of its value."""

import math
from collections.abc import Mapping, Sized
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ..check import first_of, judge
from ..core.any_plan import as_plan, as_table
from ..core.question import Question
from ..errors import InputError
from ..instance import Instance
from ..plan import IndexedPlan, LabelledPlan, Plan, support_of
from ..result import Report
from ..transport.on_support import best_plan_on
from .task import Task
from .variant import value_under

MEASURES = ("cost", "flow", "edges", "r_v", "r_e", "full")
MOST_WAITING_BYTES = 2**26  # plans wait until the method has ended, so that judging takes none of its time
MOST_POINTS = 500  # of a history
MOST_ROUNDED_DIGITS, FEWEST_DECIMALS = 12, 3

# Rows of supply, demand and flow; or of pairs alone; or why they cannot be read.
Submission = np.ndarray | str


class Verdict(NamedTuple):
    value: float | None  # None unless the plan is admissible
    plan: Plan | None = None
    report: Report | None = None
    objection: str | None = None


def as_submission(plan: Any, instance: Instance) -> Submission:
    try:
        if not _is_pairs_alone(plan, instance):
            return as_table(plan, instance)
        kind = type(plan) if isinstance(plan, IndexedPlan | LabelledPlan) else list
        return as_table(kind((supply, demand, 1.0) for supply, demand in plan), instance)[:, :2]
    except InputError as error:
        return str(error)


def _is_pairs_alone(plan: Any, instance: Instance) -> bool:
    if isinstance(plan, np.ndarray):
        return plan.shape[1:] == (2,) and plan.shape != instance.shape
    if not isinstance(plan, Sized) or isinstance(plan, Mapping | str) or hasattr(plan, "shape"):
        return False
    return all(isinstance(row, list | tuple) and len(row) == 2 for row in plan) and len(plan) > 0  # type: ignore[attr-defined]


def verdict_on(task: Task, submission: Submission) -> Verdict:
    question = task.question
    if isinstance(submission, str):
        return Verdict(None, objection=submission)
    has_flows = submission.shape[1] == 3
    try:
        plan = _as_plan(
            submission if has_flows else np.pad(submission, ((0, 0), (0, 1)), constant_values=1), question
        )
    except InputError as error:
        return Verdict(None, objection=str(error))
    if task.variant:
        value, plan, objection = value_under(task.variant, question, plan, has_flows)
        report = judge(question, plan)
    else:
        if not has_flows:
            if (filled := best_plan_on(question, support_of(plan))) is None:
                return Verdict(
                    None, objection="no flows on these pairs obey the masses, the budget and the least flow"
                )
            plan = filled
        report = judge(question, plan)
        value = (report.flow if question.maximises else report.cost) if report.admissible else None
        objection = None if report.admissible else first_of(report.violations)
    return Verdict(value, plan, report, objection)


def _objection_to(question: Question, submission: Submission, verdict: Verdict) -> str | None:
    """With its cause, if that is rounding. Finding out takes the checker again."""
    if (
        isinstance(submission, str)
        or submission.shape[1] == 2
        or not verdict.report
        or verdict.report.admissible
    ):
        return verdict.objection
    if not verdict.objection or not _is_only_rounded(question, submission):
        return verdict.objection
    return f"rounding is the cause, so print flows with 17 digits, or the pairs alone: {verdict.objection}"


def _as_plan(rows: np.ndarray, question: Question) -> Plan:
    return as_plan(IndexedPlan(rows.tolist()), question.instance)


def _is_only_rounded(question: Question, rows: np.ndarray) -> bool:
    """Are the flows short decimals, whose last digit can explain all that is wrong with the plan?"""
    printed = [Decimal(repr(flow)).normalize() for flow in rows[:, 2].tolist()]
    digits = max((len(flow.as_tuple().digits) for flow in printed), default=0)
    decimals = max((-int(flow.as_tuple().exponent) for flow in printed), default=0)
    if digits > MOST_ROUNDED_DIGITS or decimals < FEWEST_DECIMALS:
        return False
    error = np.array(
        [10.0 ** max(-decimals, flow.adjusted() + 1 - digits if flow else -decimals) for flow in printed]
    )
    least, most = rows.copy(), rows[:, 2] + error
    least[:, 2] = np.maximum(rows[:, 2] - error, error * 1e-9)
    is_short = not question.maximises and math.fsum(most) < question.total
    if is_short or (most < question.min_flow).any():
        return False
    thinner = Question(question.instance, "ccc", question.max_edges, question.budget, question.connectivity)
    report = judge(thinner, _as_plan(least, question))
    return report.admissible or (question.problem == "emd" and len(report.violations) == len(report.broken))


class Submissions:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.best: Verdict | None = None
        self.last_rejected: Verdict | None = None
        self._last_rejected_rows: Submission = ""
        self.rejected, self.has_pairs_alone = 0, False
        self._history: list[list[float]] = []
        self._waiting: dict[tuple[Any, bytes], tuple[float, Submission]] = {}  # each distinct one
        self._waiting_bytes = 0

    def add(self, seconds: float, submission: Submission) -> None:
        if (key := (np.shape(submission), np.asarray(submission).tobytes())) in self._waiting:
            return
        self._waiting[key] = seconds, submission
        self._waiting_bytes += 2 * len(key[1]) + 400
        if self._waiting_bytes > MOST_WAITING_BYTES:
            self._judge_waiting()

    def outcome(self) -> dict[str, Any]:
        self._judge_waiting()
        if not (shown := self.best or self.last_rejected):
            return {"status": "unknown", "note": "returned no plan"}
        notes = ["its pairs got their best flows, off its clock"] * bool(self.best and self.has_pairs_alone)
        if self.last_rejected:
            count = f"{self.rejected} of its plans were rejected: " * bool(self.best or self.rejected > 1)
            objection = _objection_to(self.task.question, self._last_rejected_rows, self.last_rejected)
            notes.append(f"{count}{objection}")
        return {
            "status": "feasible" if self.best else "rejected",
            "objective": shown.value,
            "plan": None if shown.plan is None else list(shown.plan),
            **{key: getattr(shown.report, key, None) for key in MEASURES},
            "note": "; ".join(notes) or None,
            "history": thinned(self._history),
        }

    def _judge_waiting(self) -> None:
        waiting, self._waiting, self._waiting_bytes = self._waiting, {}, 0
        for seconds, submission in waiting.values():
            if self._cannot_improve(submission):
                continue
            verdict = verdict_on(self.task, submission)
            if verdict.value is None:
                self.last_rejected, self._last_rejected_rows = verdict, submission
                self.rejected += 1
            elif self._improves(verdict.value):
                self.best, self.has_pairs_alone = verdict, np.shape(submission)[1] == 2
                self._history.append([seconds, verdict.value])

    def _cannot_improve(self, submission: Submission) -> bool:
        """By its own value, which is much cheaper to get than a verdict."""
        question, variant = self.task.question, self.task.variant
        if (
            not self.best
            or isinstance(submission, str)
            or submission.shape[1] == 2
            or (variant and variant.has_own_goal)
        ):
            return False
        try:
            return not self._improves(question.value_of(_as_plan(submission, question)))
        except InputError:
            return False

    def _improves(self, value: float) -> bool:
        return self.best is None or self.task.sign * (value - (self.best.value or 0.0)) < 0


def thinned(history: list[list[float]]) -> list[list[float]]:
    """The first point, and the last of each stretch of a logarithmic clock. No value comes earlier than it did."""
    if len(history) <= MOST_POINTS:
        return history
    times = np.array([seconds for seconds, _ in history])
    ends = np.geomspace(max(times[0], 1e-6), times[-1], MOST_POINTS - 2)
    kept = {0, len(history) - 1, *(np.searchsorted(times, ends, side="right") - 1).clip(0).tolist()}
    return [history[k] for k in sorted(kept)]
