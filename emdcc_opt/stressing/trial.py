"""Run the method on one instance, and hold what it returns to the checker and to the proved optimum."""

from dataclasses import dataclass, replace
from typing import Any, get_args

from ..benchmarking import worker
from ..benchmarking.methods import Method, Outcome, outcome_of
from ..benchmarking.task import Task, ask, file_name
from ..core.isolation import Failure, isolated
from ..core.question import Question
from ..core.run import PROMISE, Stop
from ..core.settings import Settings
from ..errors import SolverError
from ..result import Result
from ..values.choices import Fault
from .draft import Draft

FAULTS = get_args(Fault)  # the gravest first
CALL_SECONDS, LONG_CALL_SECONDS = 1.0, 5.0  # the time limit that the method is told
PROOF_SECONDS = 5.0


@dataclass(frozen=True)
class Trial:
    draft: Draft
    question: Question
    outcome: Outcome
    optimum: Result
    fault: Fault | None
    gap: float | None

    @property
    def gravity(self) -> tuple[int, float]:
        return (len(FAULTS) - FAULTS.index(self.fault) if self.fault else 0), self.gap or 0.0

    @property
    def is_worse_than_a_gap(self) -> bool:
        return self.fault not in (None, "gap")

    @property
    def kind_of_crash(self) -> tuple[str, str]:
        """The type of the exception, and its place."""
        note = self.outcome.get("note") or ""
        return note.partition(":")[0], note.rpartition(" (")[2] if note.endswith(")") else ""


class Examiner:
    """`asked` has the keywords of the question. The method and the proofs each run in processes of their own."""

    def __init__(self, method: Method, asked: dict[str, Any], seed: int) -> None:
        self.method, self.asked, self.seed = method, asked, seed
        self.name = f"stress-{file_name(method.name.rpartition(':')[2])}"
        self.call_seconds, self.has_waited_long = CALL_SECONDS, False
        self.is_closed = False  # once it is, the processes are killed, which is no fault of the method's

    def question_of(self, draft: Draft) -> Question:
        """Its instance carries M and C. One that was not given is too large to bind."""
        asked, instance = dict(self.asked), draft.instance(self.name)
        if asked["problem"] != "emd" and asked["max_edges"] is None:
            asked["max_edges"] = instance.cost.size
        if asked["problem"] == "ccc" and asked["budget"] is None:
            dearest = instance.cost[instance.cost < float("inf")].max(initial=1.0)
            asked["budget"] = float(instance.demand.mass.sum() * dearest)
        (task,) = ask(instance, **asked)
        question = task.question
        return replace(question, instance=draft.instance(self.name, question.max_edges, question.budget))

    def examine(self, draft: Draft) -> Trial:
        question = self.question_of(draft)
        outcome = self._outcome(question)
        try:
            optimum = isolated(worker.prove_quickly, (question, PROOF_SECONDS), 2 * PROOF_SECONDS)
        except Failure as failure:
            self._require_open()
            raise SolverError(
                f"the exact solver failed on an instance of the search: {failure.args[1]}"
            ) from None
        return _judged(draft, question, outcome, optimum)

    def repeat(self, trial: Trial) -> Trial:
        return _judged(trial.draft, trial.question, self._outcome(trial.question), trial.optimum)

    def _outcome(self, question: Question) -> Outcome:
        """A method that seems to hang gets one long call. If it then answers, it is slow, and all calls are long."""
        outcome = self._call(question, self.call_seconds)
        if outcome["status"] == "timeout" and not self.has_waited_long:
            outcome = self._call(question, LONG_CALL_SECONDS)
            self.has_waited_long = True
            if outcome["status"] != "timeout":
                self.call_seconds = LONG_CALL_SECONDS
        return outcome

    def _call(self, question: Question, seconds: float) -> Outcome:
        self._require_open()
        settings = Settings(time_limit=seconds, seed=self.seed)
        outcome = outcome_of(
            Task(question, ""), self.method, settings, survives_errors=True, spares_attempts=True
        )
        self._require_open()
        return outcome

    def _require_open(self) -> None:
        if self.is_closed:
            raise Stop


def _judged(draft: Draft, question: Question, outcome: Outcome, optimum: Result) -> Trial:
    fault: Fault | None = None
    gap, value, best = None, outcome.get("objective"), optimum.objective
    if outcome["status"] in ("crashed", "timeout"):
        fault = "crashed"
    elif outcome["status"] == "rejected":
        fault = "rejected"
    elif value is None:
        fault = None if best is None else "no plan"
    elif optimum.status == "infeasible" or _beats(question, value, optimum.bound):
        if not optimum.assumes:
            raise SolverError(f"an admissible plan of value {value:.9g} contradicts the proof: {optimum}")
    elif best is not None and _beats(question, best, outcome.get("bound")):
        fault, outcome = (
            "rejected",
            {**outcome, "note": f"its bound is {outcome['bound']:.9g}, but a plan has {best:.9g}"},
        )
    elif optimum.status == "optimal" and best:
        gap = max(0.0, question.sign * (value - best) / best)
        fault = "gap" if gap > 2 * PROMISE else None
    return Trial(draft, question, outcome, optimum, fault, gap)


def _beats(question: Question, value: float, bound: float | None) -> bool:
    """By more than the checker's leniency could explain."""
    leniency = (
        1e-8
        * question.total
        * (1.0 if question.maximises else question.cost[question.usable].max(initial=0.0))
    )
    return bound is not None and question.sign * (bound - value) > 2 * PROMISE * abs(bound) + leniency
