"""The three kinds of simulated annealing. Each finds plans, and proves nothing."""

from ..component import QuestionComponent


class Annealing(QuestionComponent):
    """Coolings of the whole plan, each longer than the last."""

    name = "annealing"

    def solve(self) -> None:
        from ...heuristics.annealing.restarts import Restarts

        Restarts(self.run, self.relaxation, **self.options).solve()


class LongerAnnealing(Annealing):
    name = "longer annealing"


class Neighbourhoods(QuestionComponent):
    name, is_parallel = "neighbourhoods", True

    def solve(self) -> None:
        from ...heuristics.annealing.epochs import LargeNeighbourhoodSearch

        LargeNeighbourhoodSearch(self.run, self.relaxation, **self.options).solve()


class PricedEdges(QuestionComponent):
    name, is_parallel = "priced annealing", True

    def solve(self) -> None:
        from ...heuristics.annealing.priced import PricedSearch

        PricedSearch(self.run, self.relaxation, **self.options).solve()
