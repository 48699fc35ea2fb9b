"""A tree search of fixed length, for `repair`. On sparse graphs admissible plans lie too far apart for a local search."""

from contextlib import suppress

from ..core.run import Imprecise, Run
from .choice import TINY_PAIRS

WORK = 20_000_000  # nodes × pairs, about a second
CLOSE_ENOUGH = 0.005  # to the LP's bound


def search_briefly(run: Run) -> None:
    question = run.question
    if question.pairs <= TINY_PAIRS or (
        run.best and abs(run.best.value - run.bound) <= CLOSE_ENOUGH * run.best.value
    ):
        return
    from ..search.engine import Search
    from ..search.setup import why_unsuited
    from ..search.state import WIDTHS

    if max(question.shape) > WIDTHS[0] or why_unsuited(question):
        return
    search = Search(run, question)
    search.threads = 1
    if run.best and not search.code.is_ready():
        run.notes.append("the search was still being compiled, so it did not help")
        return
    with suppress(Imprecise):
        nodes = WORK // question.pairs
        if run.best:
            search.polish(nodes // 8, nodes)
        search.prove(nodes)
