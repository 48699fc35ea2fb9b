"""The result of `certify`: the solver's, cut down to what the certificate proves."""

from dataclasses import replace

from ..check import judge
from ..core.question import Question
from ..core.run import Run, stopped_by
from ..errors import SolverError
from ..result import PROVED, Result
from .certificate import Certificate
from .plans import Plans
from .stating import SAME_VALUE


def certified_result(solved: Result, certificate: Certificate, run: Run, is_audited: bool) -> Result:
    question, status = run.question, certificate.status
    result, notes = _with_plan(solved, certificate.best, question), list(run.notes)
    stats = {key: value for key, value in solved.stats.items() if key != "stopped"}
    stats["certificate"] = {
        **{key: run.stats[key] for key in ("nodes", "open_nodes", "errands", "lost_errands")},
        "steps": len(certificate.document["tree"]),
        "audited": is_audited,
        "solver": solved.status,
    }
    if status not in PROVED and certificate.stopped:
        stats["stopped"] = certificate.stopped
        notes.append(f"{stopped_by(certificate.stopped)}, so the certificate proves only the bound")
        notes += [f"the solver's own answer is {solved.status}"] * (solved.status in PROVED)
    elif solved.status == status and result.objective == solved.objective and solved.message:
        notes.append(solved.message)
    notes += ["no time was left to audit it; run emdcc audit"] * (not is_audited)
    bound = None if certificate.bound is None else float(certificate.bound)
    return replace(
        result,
        status=status,
        bound=bound,
        attained=result.attained if status == "optimal" else None,
        resolution=question.resolution if status in PROVED else None,
        message="; ".join(notes) or None,
        seconds=run.elapsed,
        stats={**stats, "work": run.work},
        settings=run.settings.recorded,
        assumes=certificate.assumes,
    )


def _with_plan(solved: Result, best: Plans | None, question: Question) -> Result:
    """The solver's plan if it is as good as the certificate's. Otherwise that one, once it has passed the checker."""
    if best is None:
        return replace(solved, objective=None, objective_exact=None, plan=None, check=None)
    if solved.objective is not None and abs(solved.objective - best.value) <= SAME_VALUE * solved.objective:
        return solved
    report = judge(question, plan := best.in_floats(question))
    if not report.admissible:
        raise SolverError(f"the checker rejected the certificate's plan: {report.violations[0]}")
    attained = best.limit is None or None
    return replace(
        solved, objective=float(best.value), objective_exact=None, plan=plan, check=report, attained=attained
    )
