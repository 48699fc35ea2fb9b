"""Repair the LP plan: bridge its broken images if M allows, and search locally if it does not."""

import math
from typing import TYPE_CHECKING

from ..core.limits import is_large
from ..core.question import Question
from ..core.run import Run
from ..plan import Pair, cost_of, support_of
from ..transport import Relaxation
from ..valuation.lean import make_lean
from ..valuation.offer import offer_or_show, offer_support
from .bridge import bridges_needed
from .greedy import greedy_plan
from .lp_plan import offer_bridged_plan, offer_lp_plan
from .start import POLISHED_EDGES, start

if TYPE_CHECKING:
    from .annealing.priced import PricedSearch
    from .annealing.rounds import LocalSearch

ROUNDS = (1, 1, 2, 2, 4, 4, 4, 4, 8, 8, 8, 8)  # lengths, in multiples of the shortest
ROUNDS_BEFORE_HELP = 4
LONGEST_ROUND = 2_000_000
MOST_FOR_ROUNDS = 128  # vertices of both sides; more are annealed only in neighbourhoods
STEPS_FOR_EACH_VERTEX, MOST_STEPS = 30_000, 60_000_000
# In bridges for each vertex. Voronoi plans need 0.1, grids 0.3, and real landscapes 0.5 to 2.
FAR_FROM_CONNECTED = 0.45
PRICED_COOLINGS = 24


def run_repair(run: Run) -> None:
    if not (relaxation := start(run)):
        return
    question, settings = run.question, run.settings
    run.tighten(relaxation.bound)
    if offer_lp_plan(run, relaxation):
        run.bound = relaxation.value
        return
    offer_bridged_plan(run, relaxation, settings.epsilon / 2)
    if run.proved and run.best:
        make_lean(run)
        run.stats["added_edges"] = len(run.best.plan) - len(relaxation.flows.amount)
        if not question.maximises:
            cost = cost_of(run.best.plan, question.cost)
            if cost <= (1 + settings.epsilon) * relaxation.bound:
                run.stats["guarantee"] = f"cost ≤ (1 + {settings.epsilon:g})·EMD"
            elif not relaxation.value:
                run.message = f"the EMD is 0, so no ratio exists; the plan costs {cost:.3g}"
        return
    if question.usable.any() and question.edge_limit:
        polish_greedy_plan(run)
        if priced := priced_search(run, relaxation):
            priced.anneal.wait()
        if priced and priced.is_ready():
            while priced.coolings < PRICED_COOLINGS and not run.proved:
                priced.round([question.edge_limit] * settings.threads)
        else:
            _anneal_within_the_limit(run, relaxation)
    if run.best is None and not run.infeasible:
        offer_or_show(run, relaxation.plan)
        run.message = (
            "the local search found no admissible plan; an exact method can decide whether one exists"
        )


def _anneal_within_the_limit(run: Run, relaxation: Relaxation) -> None:
    if sum(run.question.shape) <= MOST_FOR_ROUNDS:
        anneal_as_a_whole(run, relaxation)
    if is_large(run.question) and not run.proved:
        _anneal_in_neighbourhoods(run, relaxation)


def is_far_from_connected(question: Question, relaxation: Relaxation) -> bool:
    """Does the LP's plan need many bridges, as on graphs that are nearly trees?"""
    return bridges_needed(question, relaxation.flows) > FAR_FROM_CONNECTED * sum(question.shape)


def priced_search(run: Run, relaxation: Relaxation) -> "PricedSearch | None":
    """The run's own, if the question calls for one."""
    if not is_large(run.question):
        return None
    from .annealing.priced import PricedSearch, can_price

    def offer(support: set[Pair]) -> bool:
        return len(support) > question.edge_limit or offer_support(run, support)

    question, kept = run.question, run.memory.priced_search
    if kept is not None and kept.run is run:
        return kept
    if not (can_price(question) and is_far_from_connected(question, relaxation)):
        return None
    run.memory.priced_search = PricedSearch(run, relaxation, offer)
    return run.memory.priced_search


def anneal_as_a_whole(run: Run, relaxation: Relaxation) -> None:
    search = new_local_search(run, relaxation)
    for number, length in enumerate(ROUNDS):
        if number == ROUNDS_BEFORE_HELP and not run.proved:
            run.outside_help()
        if not run.proved and search.steps < 3 * LONGEST_ROUND:
            search.round(min(length * search.shortest_round, LONGEST_ROUND))


def _anneal_in_neighbourhoods(run: Run, relaxation: Relaxation) -> None:
    """Until the time limit. Without one, or on a smaller instance, a number of steps ends it, so that it repeats."""
    from .annealing.epochs import LargeNeighbourhoodSearch

    vertices = sum(run.question.shape)
    uses_its_time = run.remaining < math.inf and vertices > MOST_FOR_ROUNDS
    steps = math.inf if uses_its_time else min(STEPS_FOR_EACH_VERTEX * vertices, MOST_STEPS)
    search = LargeNeighbourhoodSearch(run, relaxation, steps)
    search.wait_for_code()
    try:
        while search.steps < steps and not run.proved:
            run.poll()
            search.epoch(run.settings.threads)
    finally:
        search.offer()


def polish_greedy_plan(run: Run) -> None:
    if run.greedy and len(run.greedy) <= POLISHED_EDGES:
        offer_support(run, support_of(run.greedy))


def new_local_search(run: Run, relaxation: Relaxation) -> "LocalSearch":
    from .annealing.rounds import LocalSearch

    starts = [relaxation.plan]
    if run.question.maximises:
        starts.append(run.greedy or greedy_plan(run.question, run.poll))
    return LocalSearch(run, relaxation, starts)
