"""Branch and bound over two relaxations that are tight on one kind of question each."""

from contextlib import suppress

from ...jit.gate import Unavailable
from ..component import QuestionComponent


class Commodities(QuestionComponent):
    """For cc, where the two sides nearly coincide. Its fractional edges also guide the priced annealing."""

    name, label = "commodities", "interval"
    may_fail = True

    def solve(self) -> None:
        from ...bounds.commodities.engine import CommodityTree

        with suppress(Unavailable):
            CommodityTree(self.run, self.relaxation).solve()


class Images(QuestionComponent):
    """For ccc with a least flow. It also finds plans."""

    name, label = "images", "interval"
    may_fail = True

    def solve(self) -> None:
        from ...bounds.images.engine import ImageTree

        with suppress(Unavailable):
            ImageTree(self.run, self.relaxation).solve()
