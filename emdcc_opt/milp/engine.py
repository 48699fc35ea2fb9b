"""Build the model for a method, and run the cut loop on it."""

from ..question import Question
from ..run import Run
from ..support.offer import offer_valuation
from ..support.valuation import Valuation
from ..transport import Relaxation
from .backend import Hooks, open_backend
from .compact import add_connected_images, add_touching_images
from .loop import SOLVER_NOISE, CutLoop
from .model import Transport
from .strengthen import strengthen, tightened_capacities


def textbook_model(question: Question, scaled: bool = True, run: Run | None = None) -> Transport:
    transport = Transport(question, scaled, poll=run.poll if run else lambda: None)
    if question.problem != "emd":
        add_connected_images(transport)
        add_touching_images(transport)
    return transport


def compact_engine(run: Run, question: Question, solver: str, threads: int) -> CutLoop:
    return CutLoop(run, textbook_model(question, run=run), solver, threads, eager=False)


def milp_engine(
    run: Run, question: Question, relaxation: Relaxation | None, solver: str, threads: int
) -> CutLoop:
    transport = Transport(question, capacity=tightened_capacities(run, question, relaxation), poll=run.poll)
    strengthen(transport)
    loop = CutLoop(run, transport, solver, threads, eager=True)
    if relaxation:
        loop.add_cuts_from([frozenset(pair for pair in relaxation.flows.amount if question.usable[pair])])
    return loop


def solve_emd(run: Run, solver: str, threads: int) -> None:
    """The EMD as a Pyomo LP. The solver's tolerances may leave it unproved."""
    question = run.question
    transport = Transport(question, poll=run.poll)
    finite = question.cost[question.usable]
    transport.set_objective(question.total * float(finite.mean()) if finite.any() else 1.0)
    backend = open_backend(solver, transport, run, threads, eager=False)
    outcome = backend.solve(Hooks(lambda _: [], lambda _: None, lambda: False), None)
    run.poll()
    if outcome.finished and outcome.support is not None and outcome.bound is not None:
        offer_valuation(run, Valuation(question, outcome.support, run.poll))
        if backend.proves:
            run.tighten((outcome.bound - SOLVER_NOISE) * transport.objective_unit)
