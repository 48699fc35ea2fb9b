"""Take the ghosts that nothing needs out of a plan."""

from collections.abc import Callable
from contextlib import suppress

from ..check import judge
from ..core.question import Question
from ..core.run import Run, Stop
from ..numerics.graphs import boundary, pieces
from ..plan import Pair, plan_of, support_of
from .offer import offer_valuation
from .residual import Flows, Residual
from .worth import Valuation

MOST_VERTICES = 512
SLIGHT = 1e-2  # of its lighter end; an edge that carries more is no ghost


def make_lean(run: Run) -> None:
    """Replace the incumbent by one as good, with no edge that carries next to nothing and could go."""
    question, best = run.question, run.best
    if not best or question.min_flow or question.problem == "emd" or sum(question.shape) > MOST_VERTICES:
        return
    if best.reached and all(
        flow > SLIGHT * min(question.supply[i], question.demand[j]) for i, j, flow in best.plan
    ):
        return
    poll = run.poll_in_overtime
    with suppress(Stop):
        valuation = Valuation(question, support_of(best.plan), poll)
        if valuation.defects or len(support := _needed(question, valuation, poll)) == len(best.plan):
            return
        trial = Run(question)
        if offer_valuation(trial, Valuation(question, support, poll)) and (lean := trial.best):
            if not run.is_worse(lean.value) and lean.reached >= best.reached:
                run.best = lean
            run.accept(lean)


def _needed(question: Question, valuation: Valuation, poll: Callable[[], None]) -> set[Pair]:
    support, flows, size = set(valuation.support), valuation.flows, -1
    while size != len(support):
        size = len(support)
        for ghost in sorted(support - flows.amount.keys()):
            poll()
            if ghost in support and (fewer := _without(question, flows, support, ghost)) is not None:
                support = fewer
    return support


def _without(question: Question, flows: Flows, support: set[Pair], ghost: Pair) -> set[Pair] | None:
    """The support without a ghost, and without those that only it gave a way for flow; if that is still connected."""
    fewer = support - {ghost}
    if not _stays_connected(question, fewer, {ghost[0]}):
        return None
    blocked = [] if question.maximises else Residual(question.shape[0], flows, fewer).blocked
    fewer.difference_update(blocked)
    return fewer if _stays_connected(question, fewer, {i for i, _ in blocked}) else None


def _stays_connected(question: Question, support: set[Pair], shrunk: set[int]) -> bool:
    adjacent, around = question.instance.supply.neighbours, question.instance.demand.neighbours
    images: list[set[int]] = [set() for _ in adjacent]
    for i, j in support:
        images[i].add(j)
    for i in shrunk:
        reach = images[i] | boundary(images[i], around)
        if len(pieces(images[i], around)) > 1 or any(
            reach and images[k] and reach.isdisjoint(images[k]) for k in adjacent[i]
        ):
            return False
    meets_idle = any(not images[k] for i in shrunk for k in (i, *adjacent[i]))
    return (
        not (question.connectivity == "full" and meets_idle)
        or judge(question, plan_of(dict.fromkeys(support, 1.0))).full
    )
