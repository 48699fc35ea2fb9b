"""Build the model for a method, and solve it by our tree or by rounds."""

import numpy as np

from ..core.question import Question
from ..core.run import Run
from ..core.twins import is_symmetric
from ..transport import Relaxation
from ..valuation.offer import offer_valuation
from ..valuation.worth import Valuation
from .cuts import UP_FRONT
from .cuts.symmetry import add_symmetry_breaking
from .handler import SOLVER_NOISE
from .plain import PlainHandler
from .scaling import scaled_model
from .schedule import Schedule
from .solvers import open_backend
from .solvers.interface import Hooks
from .transport import formulate, pair_capacities


class ModelEngine:
    def __init__(self, handler: PlainHandler, uses_tree: bool) -> None:
        self.handler, self.schedule = handler, Schedule(handler, uses_tree, in_tree=handler.eager)

    def prove(self) -> None:
        self.schedule.solve()

    def decide_attainment(self) -> None:
        self.handler.seek_attainment()
        self.schedule.solve()


def compact_engine(run: Run, question: Question) -> ModelEngine:
    transport = formulate(question, compact=True, poll=run.poll)
    return ModelEngine(PlainHandler(run, transport, eager=False), uses_tree=False)


def milp_engine(run: Run, question: Question, relaxation: Relaxation) -> ModelEngine:
    # Where supports span, the tree is quickest if the masses alone bound the flows.
    is_loose = question.spanning_edges and run.settings.allows_tree
    capacity = None if is_loose else _tightened_capacities(run, question, relaxation)
    transport = formulate(question, capacity, poll=run.poll)
    handler = PlainHandler(run, transport, True, (add_symmetry_breaking, *UP_FRONT))
    lp_support = frozenset(pair for pair in relaxation.flows.amount if question.usable[pair])
    handler.add_cuts_from([lp_support])
    return ModelEngine(handler, uses_tree=not is_symmetric(question))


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
