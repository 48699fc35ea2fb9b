"""Build the model for a method, and run the cut loop on it."""

import numpy as np

from ..core.question import Question
from ..core.run import Run
from ..support.offer import offer_valuation
from ..support.valuation import Valuation
from ..transport import Relaxation
from .compact import textbook_model
from .cuts import UP_FRONT
from .loop import SOLVER_NOISE, CutLoop
from .model import Transport, pair_capacities
from .solvers import open_backend
from .solvers.interface import Hooks


def compact_engine(run: Run, question: Question) -> CutLoop:
    return CutLoop(run, textbook_model(question, run=run), eager=False)


def milp_engine(run: Run, question: Question, relaxation: Relaxation) -> CutLoop:
    transport = Transport(question, capacity=_tightened_capacities(run, question, relaxation), poll=run.poll)
    for add_rows in UP_FRONT:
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
    question = run.question
    transport = Transport(question, poll=run.poll)
    finite = question.cost[question.usable]
    transport.set_objective(question.total * float(finite.mean()) if finite.any() else 1.0)
    backend = open_backend(run.settings.solver, transport, run, eager=False)
    outcome = backend.solve(Hooks(lambda _: [], lambda _: None, lambda: False), None)
    run.poll()
    if outcome.finished and outcome.support is not None and outcome.bound is not None:
        offer_valuation(run, Valuation(question, outcome.support, run.poll))
        if backend.proves:
            run.tighten((outcome.bound - SOLVER_NOISE) * transport.objective_unit)
