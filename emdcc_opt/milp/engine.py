"""Build the model for a method, and run the cut loop on it."""

import numpy as np

from ..core.question import Question
from ..core.run import Run
from ..transport import Relaxation
from ..valuation.offer import offer_valuation
from ..valuation.worth import Valuation
from .cuts import UP_FRONT
from .cuts.symmetry import add_symmetry_breaking
from .loop import CutLoop
from .rounds import SOLVER_NOISE
from .scaling import scaled_model
from .solvers import open_backend
from .solvers.interface import Hooks
from .transport import formulate, pair_capacities


def compact_engine(run: Run, question: Question) -> CutLoop:
    return CutLoop(run, formulate(question, compact=True, poll=run.poll), eager=False)


def milp_engine(run: Run, question: Question, relaxation: Relaxation) -> CutLoop:
    transport = formulate(question, _tightened_capacities(run, question, relaxation), poll=run.poll)
    for add_rows in (add_symmetry_breaking, *UP_FRONT):
        add_rows(transport)
    loop = CutLoop(run, transport, eager=True)
    loop.add_cuts_from([frozenset(pair for pair in relaxation.flows.amount if question.usable[pair])])
    return loop


def _tightened_capacities(run: Run, question: Question, relaxation: Relaxation) -> np.ndarray:
    """F ≤ (incumbent − bound) / reduced cost. This bounds flows only: an edge may carry next to nothing."""
    capacity = pair_capacities(question)
    if run.best is None or np.isinf(relaxation.rate):
        return capacity
    gap = (abs(run.best.value - relaxation.bound) + 1e-6 * run.best.value) * relaxation.rate
    reduced = relaxation.reduced_costs(question) - relaxation.rounding
    allowed = np.divide(gap, reduced, out=np.full(question.shape, np.inf), where=reduced > 0)
    # A capacity far below its rows' other coefficients would only invite rounding trouble.
    return np.minimum(capacity, np.maximum(np.maximum(allowed, question.min_flow), 1e-3 * capacity))


def solve_emd(run: Run) -> None:
    """The EMD as a Pyomo LP. The solver's tolerances may leave it unproved."""
    question, settings = run.question, run.settings
    scaled = scaled_model(formulate(question, poll=run.poll))
    finite = question.cost[question.usable]
    scaled.set_objective(question.total * float(finite.mean()) if finite.any() else 1.0)
    backend = open_backend(settings.solver, settings.solver_options, scaled, run)
    outcome = backend.solve(Hooks())
    run.poll()
    if outcome.finished and outcome.values is not None and outcome.bound is not None:
        offer_valuation(run, Valuation(question, scaled.support(outcome.values), run.poll))
        if backend.proves:
            run.tighten(scaled.from_solver(outcome.bound - SOLVER_NOISE))
