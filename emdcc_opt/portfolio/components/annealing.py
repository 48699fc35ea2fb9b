"""The three kinds of simulated annealing. Each finds plans, and proves nothing."""

import math

from ...core.question import Question
from ...core.run import Run
from ...transport import Relaxation
from ..component import QuestionComponent


class Restarts(QuestionComponent):
    """Coolings of the whole plan, with the numbers from `first` up to `end`. Each is longer than the last."""

    name = "annealing"

    def __init__(
        self, run: Run, question: Question, relaxation: Relaxation, first: int = 0, end: float = math.inf
    ) -> None:
        super().__init__(run, question, relaxation)
        self.first, self.end = first, end
        self.name = "longer annealing" if first else self.name

    def solve(self) -> None:
        from ...heuristics.annealing.restarts import Restarts

        Restarts(self.run, self.relaxation, self.first, self.end).solve()


class _OnAnyThreads(QuestionComponent):
    """It ends after `most` steps or coolings."""

    def __init__(self, run: Run, question: Question, relaxation: Relaxation, most: float = math.inf) -> None:
        super().__init__(run, question, relaxation)
        self.most = most

    @property
    def most_threads(self) -> int:
        return self.run.settings.threads


class Neighbourhoods(_OnAnyThreads):
    name = "neighbourhoods"

    def solve(self) -> None:
        from ...heuristics.annealing.epochs import LargeNeighbourhoodSearch

        LargeNeighbourhoodSearch(self.run, self.relaxation, self.most).solve()


class PricedEdges(_OnAnyThreads):
    name = "priced annealing"

    def solve(self) -> None:
        from ...heuristics.annealing.priced import PricedSearch

        PricedSearch(self.run, self.relaxation, self.most).solve()
