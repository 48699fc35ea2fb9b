"""A tree search of fixed length. On sparse graphs admissible plans lie too far apart for a local search."""

import math
from contextlib import suppress

from ..core.limits import TINY_PAIRS
from ..core.question import Question
from ..core.run import Run, SearchGaveUp
from ..errors import SolverError
from ..search.state import WIDTHS
from ..transport import relax
from .choice import why_no_search

WORK = 20_000_000  # nodes × pairs, about a second
LIMIT_FOR_ALL_THE_WORK = 15.0  # seconds
CLOSE_ENOUGH = 0.005  # to the LP's bound


def search_briefly(run: Run) -> None:
    """For `repair`: first near the best plan, and then anywhere."""
    is_close = run.best and abs(run.best.value - run.bound) <= CLOSE_ENOUGH * run.best.value
    if not is_close and run.question.pairs <= TINY_PAIRS:
        return _ask_the_model(run)
    if is_close or not _is_within_reach(run.question):
        return
    from ..search.engine import Search

    with suppress(SearchGaveUp):
        search = Search(run, run.question)
        search.threads = 1
        if run.best and not search.code.is_ready():
            run.notes.append("the search was still being compiled, so it did not help")
            return
        nodes = WORK // run.question.pairs
        if run.best:
            search.polish(nodes // 8, nodes)
        search.prove(nodes)


def _ask_the_model(run: Run) -> None:
    """On a tiny instance it takes milliseconds, and nothing has to be compiled."""
    from ..milp.engine import milp_engine

    if relaxation := relax(run.question):
        try:
            milp_engine(run, run.question, relaxation).prove()
        except SolverError as error:
            run.notes.append(f"the model failed ({error}), so it did not help")


def try_for_a_quick_proof(run: Run) -> None:
    """For `exact`, since some large questions are easy. A short time limit shortens it."""
    if not _is_within_reach(run.question):
        return
    from ..search.engine import Search

    limit = math.inf if run.settings.time_limit is None else run.settings.time_limit
    with suppress(SearchGaveUp):
        search = Search(run, run.question)
        search.threads = 1
        if search.code.is_ready():
            run.method = "search"
            search.prove(min(1.0, limit / LIMIT_FOR_ALL_THE_WORK) * WORK // run.question.pairs)


def _is_within_reach(question: Question) -> bool:
    return question.pairs > TINY_PAIRS and max(question.shape) <= WIDTHS[0] and not why_no_search(question)
