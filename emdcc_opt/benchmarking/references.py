"""What a method is measured against: a proved optimum, or the interval from the best known plan to the best bound."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ..core.machine import code_digest
from ..core.run import PROMISE
from ..core.settings import Settings
from ..display.sheet import in_words
from ..result import PROVED, least_gap
from .outcomes import Outcome
from .task import Known, Task

REFERENCE = "reference"  # the name of a row of `exact` that has a time limit of its own
CONTRADICTED = "contradicted"
CHECKER_LENIENCY = 1e-8  # of the total mass


class Finding(NamedTuple):
    """A plan, a proof or both, and where that is from."""

    source: str
    known: Known
    is_kept: bool = False  # by the suite, or as a record


def finding_in(source: str, outcome: Outcome) -> Finding:
    status = outcome["status"] if outcome["status"] in PROVED else "open"
    objective, assumes = outcome.get("objective"), tuple(outcome.get("assumes", ()))
    plan = None if objective is None else outcome["plan"]
    return Finding(source, Known(status, objective, outcome.get("bound"), plan, assumes))


def reference_key(task: Task) -> str:
    """One for each question, whatever the methods, the seed and the time limit."""
    return hashlib.sha256(f"{REFERENCE} {task.digest} {code_digest()}".encode()).hexdigest()


def needs_reference(task: Task) -> bool:
    return task.known is None or (task.known.status not in PROVED and task.known.bound is None)


def still_serves(stored: Outcome | None, settings: Settings) -> bool:
    """Is a stored reference proved, or did it get as much time and work as it would now?"""
    if stored is None or stored["status"] in ("crashed", "timeout"):
        return False
    had = _allowance(stored["time_limit"], stored.get("work_limit"))
    return stored["status"] in PROVED or had >= _allowance(settings.time_limit or 0, settings.work_limit)


def _allowance(seconds: float, work: float | None) -> float:
    return seconds if work is None else min(seconds, work)


def beats(task: Task, value: float, other: float | None) -> bool:
    """By more than the precision of a proof and the checker's leniency could explain."""
    if other is None or (lead := task.sign * (other - value) - 2 * PROMISE * abs(other)) <= 0:
        return False
    question = task.question
    dearest = 1.0 if question.maximises else question.cost[question.usable].max(initial=0.0)
    return bool(lead > CHECKER_LENIENCY * question.total * dearest)


def refutes(task: Task, value: float | None, claim: Known) -> bool:
    return value is not None and (claim.status == "infeasible" or beats(task, value, claim.bound))


def best_of(task: Task, findings: Sequence[Finding]) -> Finding:
    """The first of those with the best value. One that has its plan goes before one that has not."""

    def rank(finding: Finding) -> tuple[float, bool]:
        return task.sign * (finding.known.objective or 0.0), finding.known.plan is None

    valued = (finding for finding in findings if finding.known.objective is not None)
    return min(valued, key=rank, default=Finding("", Known()))


def strongest_claim(task: Task, findings: Sequence[Finding]) -> Finding:
    """Infeasibility, or else the tightest bound."""
    infeasible = (finding for finding in findings if finding.known.status == "infeasible")
    bounded = (finding for finding in findings if finding.known.bound is not None)
    tightest = max(bounded, key=lambda finding: task.sign * (finding.known.bound or 0.0), default=None)
    return next(infeasible, tightest or Finding("", Known()))


def reference_of(task: Task, findings: Sequence[Finding]) -> Known:
    best, claim = best_of(task, findings).known, strongest_claim(task, findings).known
    if refutes(task, best.objective, claim):
        return replace(best, status=CONTRADICTED, bound=None, assumes=())
    proofs = [finding.known for finding in findings if finding.known.status in PROVED]
    if proofs:
        proof = min(proofs, key=lambda known: len(known.assumes))
        plan = (
            proof.plan
            if proof.plan is not None or beats(task, proof.objective or 0.0, best.objective)
            else best.plan
        )
        return replace(proof, bound=proof.objective, plan=plan)
    if (
        (gap := least_gap(best.objective, claim.bound)) is not None
        and gap <= PROMISE
        and best.plan is not None
    ):
        return Known("optimal", best.objective, best.objective, best.plan, claim.assumes)
    return Known("open", best.objective, claim.bound, best.plan, claim.assumes)


def contradiction_in(task: Task, findings: Sequence[Finding]) -> str | None:
    best, claim = best_of(task, findings), strongest_claim(task, findings)
    if not refutes(task, best.known.objective, claim.known):
        return None
    said = "no plan exists"
    if claim.known.status != "infeasible":
        said = f"{'the optimum is' if claim.known.status == 'optimal' else 'no plan beats'} {claim.known.bound:.9g}"
    assumed = " and ".join(map(in_words, claim.known.assumes))
    return (
        f"{task.name}: a plan of value {best.known.objective:.9g} from {best.source} contradicts {claim.source}, "
        f"which says that {said}" + f", and assumes {assumed}" * bool(assumed)
    )
