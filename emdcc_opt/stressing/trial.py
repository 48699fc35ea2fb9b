"""Run the method on one instance, and hold what it returns to the checker and to the proved optimum."""

from dataclasses import dataclass, replace
from typing import Any, get_args

from ..benchmarking import worker
from ..benchmarking.methods import Method
from ..benchmarking.outcomes import Outcome, outcome_of
from ..benchmarking.references import beats
from ..benchmarking.task import Task, Variant, ask, file_name
from ..benchmarking.variant import tried_on
from ..core.question import Question
from ..core.run import PROMISE, Stop
from ..core.settings import Settings
from ..errors import InputError, SolverError
from ..parallel.isolation import Failure, isolated
from ..result import Result
from ..values.choices import Fault
from .draft import Draft

FAULTS = get_args(Fault)  # the gravest first
CALL_SECONDS, LONG_CALL_SECONDS = 1.0, 5.0  # the time limit that the method is told
PROOF_SECONDS = 5.0


@dataclass(frozen=True)
class Trial:
    draft: Draft
    task: Task
    outcome: Outcome
    optimum: Result
    fault: Fault | None
    gap: float | None

    @property
    def question(self) -> Question:
        return self.task.question

    @property
    def has_hung(self) -> bool:
        return self.outcome["status"] == "timeout"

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

    def __init__(
        self,
        method: Method,
        asked: dict[str, Any],
        seed: int,
        variant: Variant | None,
        try_time: float | None,
    ) -> None:
        self.method, self.asked, self.seed, self.variant = method, asked, seed, variant
        self.name = f"stress-{file_name(method.name.rpartition(':')[2])}"
        self.call_seconds = CALL_SECONDS if try_time is None else try_time
        self.may_wait_long = try_time is None
        self.unfit: list[str] = []  # why the variant failed on each instance that it did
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

    def examine(self, draft: Draft) -> Trial | None:
        """None if the variant cannot be stated on it, as when it names a vertex that is not there."""
        task = Task(self.question_of(draft), "")
        try:
            task = replace(task, variant=self.variant and tried_on(self.variant, task.question))
        except InputError as error:
            self._require_open()
            self.unfit.append(str(error))
            return None
        outcome, owner = self._outcome(task), self.variant.function.owner if self.variant else ""
        try:
            optimum = isolated(worker.prove_quickly, (task, PROOF_SECONDS), 2 * PROOF_SECONDS, owner)
        except Failure as failure:
            self._require_open()
            raise SolverError(
                f"the exact solver failed on an instance of the search: {failure.args[1]}"
            ) from None
        return _judged(draft, task, outcome, optimum)

    def repeat(self, trial: Trial) -> Trial:
        return _judged(trial.draft, trial.task, self._outcome(trial.task), trial.optimum)

    def _outcome(self, task: Task) -> Outcome:
        """A method that seems to hang gets one long call. If it then answers, it is slow, and all calls are long."""
        outcome = self._call(task, self.call_seconds)
        if outcome["status"] == "timeout" and self.may_wait_long:
            outcome = self._call(task, LONG_CALL_SECONDS)
            self.may_wait_long = False
            if outcome["status"] != "timeout":
                self.call_seconds = LONG_CALL_SECONDS
        return outcome

    def _call(self, task: Task, seconds: float) -> Outcome:
        self._require_open()
        settings = Settings(time_limit=seconds, seed=self.seed)
        try:
            outcome = outcome_of(task, self.method, settings, survives_errors=True, spares_attempts=True)
        finally:
            self._require_open()
        return {**outcome, "settings": settings.recorded}

    def _require_open(self) -> None:
        if self.is_closed:
            raise Stop


def _judged(draft: Draft, task: Task, outcome: Outcome, optimum: Result) -> Trial:
    fault: Fault | None = None
    gap, value, best = None, outcome.get("objective"), optimum.objective
    if outcome["status"] in ("crashed", "timeout") or outcome.get("ending") == "crashed":
        fault = "crashed"
    elif outcome["status"] == "rejected":
        fault = "rejected"
    elif value is None:
        fault = None if best is None else "no plan"
    elif optimum.status == "infeasible" or beats(task, value, optimum.bound):
        if not optimum.assumes:
            raise SolverError(f"an admissible plan of value {value:.9g} contradicts the proof: {optimum}")
    elif best is not None and beats(task, best, outcome.get("bound")):
        fault, outcome = (
            "rejected",
            {**outcome, "note": f"its bound is {outcome['bound']:.9g}, but a plan has {best:.9g}"},
        )
    elif optimum.status == "optimal" and best:
        gap = max(0.0, task.sign * (value - best) / abs(best))
        fault = "gap" if gap > 2 * PROMISE else None
    return Trial(draft, task, outcome, optimum, fault, gap)
