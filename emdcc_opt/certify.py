"""Write a proof that others can check, and check one."""

import math
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from .audit import GENERAL_POSITION, Refused, Verdict, load
from .audit import audit as audit_document
from .certificates.certificate import Certificate, Prover
from .certificates.outcome import certified_result
from .certificates.stating import Stating
from .core.any_plan import as_plan
from .core.clock import OVERTIME_SECONDS
from .core.limits import MAX_MODEL_PAIRS
from .core.question import Question
from .core.run import OnProgress, Run, Stop
from .core.saved import SavedProof
from .core.settings import DEFAULT_EPSILON, Settings
from .core.signals import interruptible
from .dispatch.asking import question_for
from .dispatch.conclude import blur
from .dispatch.resuming import answer_from, trouble_with
from .dispatch.verify import disagreement
from .errors import InputError, SolverError, brief
from .instance import Instance
from .io.certificate_file import require_certificate_name, write_certificate
from .io.checkpoint_file import Checkpoint, opened_checkpoint
from .io.guard import note_input, require_apart
from .io.library import read
from .io.text import PathLike
from .parallel.cluster import on_cluster
from .result import Result
from .valuation.offer import offer_plan
from .values.choices import Budget, Connectivity, EdgeBound, Method, Problem, Ties

SOLVER_SHARE = 0.4  # of the time limit; what the solver cannot prove in that, the slower tree cannot either
PAIRS_READ_PER_SECOND = 100_000  # by the auditor, before its first look at the clock


def certify(
    instance: Instance,
    path: PathLike,
    problem: Problem = "cc",
    method: Method = "exact",
    *,
    max_edges: EdgeBound = None,
    budget: Budget = None,
    connectivity: Connectivity = "pairwise",
    min_flow: float = 0.0,
    ties: Ties = "auto",
    normalize: bool = False,
    epsilon: float = DEFAULT_EPSILON,
    time_limit: float | None = None,
    work_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    seed: int = 0,
    verify: bool = False,
    solver_options: Mapping[str, Any] | None = None,
    log: Any = False,
    start: Any = None,
    progress: OnProgress = None,
    checkpoint: PathLike | None = None,
    scheduler: Any = None,
) -> Result:
    """Solve as `solve` does, and write a proof that `audit` can check in exact arithmetic.

    At the time limit, or after Ctrl-C, the file proves the bound reached so far. docs/certificates.md has its
    format.

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
        path: The file for the proof, ending in .json or .json.gz.
        problem: "emd" is the least cost of shipping everything. "cc" is the same with connected images, and
            "ccc" is the most flow that a budget buys with connected images.
        method: "exact" takes the fastest route to a proof. "milp" (Pyomo with lazy cuts), "compact" (the
            textbook model) and "search" (branch and bound) are single routes. "greedy", "ptas" and "repair"
            are heuristics.
        max_edges: M, the most pairs that a plan may use: a number, "tree" for n + m − 1, or "greedy" for as many
            as the greedy's plan has. By default the instance's own, or no limit.
        budget: C, the most that a "ccc" plan may cost: a number, or "emd" for the EMD. By default the instance's
            own, or no limit.
        connectivity: "pairwise" asks that each supply, and each two neighbouring supplies, ship to a
            connected set of demands. "full" asks that of every connected set of supplies.
        min_flow: The least flow on a pair that is used.
        ties: Whether some supplies may exactly fill some demands. "exact" takes the masses to the last digit,
            "generic" takes them as measurements that never match exactly, and "auto" chooses.
        normalize: Scale each side's masses to sum to 1 first.
        epsilon: How far above the EMD "ptas" and "repair" may end, as a share, where M leaves them room.
        time_limit: Seconds for the whole call, or None. At the limit you get the best plan and a proved
            bound.
        work_limit: A limit on the work, which unlike one on the time repeats: the same call gives the same answer however
            loaded the machine is. A unit is roughly a second of one core. It means one thread.
        solver: The MILP solver: "highs", "scip", or another that Pyomo knows.
        threads: How many threads to use for the solve, and how many processes for the proof.
        seed: The seed of the local search.
        verify: Prove the answer twice, by "milp" and by "search".
        solver_options: Options for the MILP solver, in its own words.
        log: True for the solver's log on standard error, or a text stream to write it to.
        start: A plan to begin from, in any form that `check` takes.
        progress: A function that is called now and then with a named tuple of `seconds`, `incumbent` (the
            best value so far), `bound` and `stats`.
        checkpoint: A file in which the solve and the proof so far are saved: now and then, at the time limit, and on
            Ctrl-C. The same call resumes from it.
        scheduler: The address of a Dask scheduler, or a `Client`, over whose workers the search and the proof are
            spread.

    Returns:
        A `Result`, whose status, bound and assumptions are those of the proof.

    Raises:
        InputError: An argument is wrong, the file cannot be written, or the instance is past 256 × 256.
        SolverError: A solver broke down, or the proof contradicts it.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.certify(emdcc.read("fig2"), "proof.json", max_edges=4).status
        'optimal'
    """
    question = question_for(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    plan = None if start is None else as_plan(start, instance, "start")
    options = {} if solver_options is None else solver_options
    settings = Settings(
        method, epsilon, time_limit, solver, threads, seed, verify, options, log, plan, work_limit
    )
    require_certificate_name(path)
    if question.pairs > MAX_MODEL_PAIRS:
        n, m = question.shape
        raise InputError(
            f"{n} × {m} is past the limit of {MAX_MODEL_PAIRS:,} pairs (256 × 256) for a certificate; simplify the graphs"
        )
    settings.require_fit_for(checkpoint, scheduler)
    with (
        opened_checkpoint(checkpoint, question) as file,
        on_cluster(settings, scheduler) as settings,
        interruptible(),
    ):
        require_apart(path, "proof", checkpoint)
        question.note_rounded_masses()
        run = Run(question, settings, progress)
        for_solver = replace(run.share(SOLVER_SHARE), last_moment=None)
        solved = answer_from(file, question, for_solver, progress)
        run.question = replace(question, ties=solved.parameters["ties"])
        if solved.plan is not None and solved.objective is not None:
            offer_plan(run, solved.plan, solved.objective, report=solved.check)
        saved, save = (file.proof, partial(_save_proof, file, run)) if file else (None, None)
        try:
            stating = Stating(instance, run.question, solved, saved.stating if saved else None)
            certificate = Prover(run, stating, save).prove(saved)
        except Refused as error:
            raise InputError(f"the certificate {error}; use masses and costs of a narrower range") from None
        is_audited = _write_and_audit(certificate, path, run)
    result = certified_result(solved, certificate, run, is_audited)
    if problem_found := _contradiction(run.question, solved, result):
        raise SolverError(f"{path}: {problem_found}; please report this, with that file")
    return result


def _save_proof(file: Checkpoint, run: Run, proof: SavedProof) -> None:
    if (trouble := trouble_with(partial(file.save_proof, proof))) and trouble not in run.notes:
        run.notes.append(trouble)


def _contradiction(question: Question, solved: Result, certified: Result) -> str | None:
    """A solver that assumed general position may be wrong. And making fits exact moves a cost by a little."""
    if GENERAL_POSITION in solved.assumes:
        solved = replace(solved, status="feasible", bound=None)
    if solved.objective is not None and certified.objective is not None:
        dearest = question.cost[question.usable].max(initial=0.0)
        if abs(solved.objective - certified.objective) <= blur(question, dearest):
            return None
    return disagreement(
        replace(solved, attained=None), replace(certified, method="the certificate", attained=None)
    )


def _write_and_audit(certificate: Certificate, path: PathLike, run: Run) -> bool:
    """Audit for as long as there is time. Say whether that was long enough. It does not count as work."""
    write_certificate(certificate.document, certificate.document["tree"].chunks(), path)
    run.stats["stage"], verdict = "auditing the proof", None
    run.bound = math.nan if certificate.bound is None else float(certificate.bound)
    with suppress(Stop):
        if run.question.pairs / PAIRS_READ_PER_SECOND > run.seconds_left + OVERTIME_SECONDS:
            raise Stop
        verdict = audit_document(certificate.document, progress=lambda *_: run.poll_the_time())
    if verdict and not verdict.valid:
        raise SolverError(f"{path}: the proof fails its own audit at {verdict.failure}")
    return verdict is not None


def audit(
    path: PathLike,
    instance: Instance | PathLike | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Verdict:
    """Check a proof from `certify`, in exact arithmetic.

    Args:
        path: The file of the proof.
        instance: An instance, its file or its name in the library. If given, the proof must be about it.
        progress: A function that is called with the number of steps checked, and their total.

    Returns:
        A `Verdict`. A proof that fails gives one whose `valid` is false.

    Raises:
        InputError: The file cannot be read, or is no certificate.

    Example:
        >>> import emdcc_opt as emdcc
        >>> _ = emdcc.certify(emdcc.read("fig2"), "proof.json", max_edges=4)
        >>> emdcc.audit("proof.json", "fig2").valid
        True
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path is {brief(path)}; give the certificate's file name")
    note_input(path)
    if instance is not None and not isinstance(instance, Instance):
        instance = read(instance)
    try:
        return audit_document(load(path), instance and instance.to_dict(), progress)
    except Refused as error:
        raise InputError(f"{path}: {error}") from None
