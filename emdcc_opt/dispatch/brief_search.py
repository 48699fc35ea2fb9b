"""A tree search of fixed length, for `repair`. On sparse graphs admissible plans lie too far apart for a local search."""

from contextlib import suppress

from ..core.run import Run, SearchGaveUp
from ..search.state import WIDTHS
from .choice import TINY_PAIRS, why_no_search

WORK = 20_000_000  # nodes × pairs, about a second
CLOSE_ENOUGH = 0.005  # to the LP's bound


def search_briefly(run: Run, to_prove: bool = False) -> None:
    question = run.question
    is_close = not to_prove and run.best and abs(run.best.value - run.bound) <= CLOSE_ENOUGH * run.best.value
    if question.pairs <= TINY_PAIRS or is_close or max(question.shape) > WIDTHS[0] or why_no_search(question):
        return
    from ..search.engine import Search

    with suppress(SearchGaveUp):
        search = Search(run, question)
        search.threads = 1
        if to_prove:
            if search.code.is_ready():
                run.method = "search"
                search.prove(WORK // question.pairs)
            return
        if run.best and not search.code.is_ready():
            run.notes.append("the search was still being compiled, so it did not help")
            return
        nodes = WORK // question.pairs
        if run.best:
            search.polish(nodes // 8, nodes)
        search.prove(nodes)
