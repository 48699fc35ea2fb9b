"""The Pyomo models."""

from functools import cached_property
from typing import TYPE_CHECKING

from ..component import QuestionComponent

if TYPE_CHECKING:
    from ...milp.engine import ModelEngine


class Milp(QuestionComponent):
    """With connectivity added lazily as cuts."""

    name = label = "milp"
    is_complete = may_fail = True

    def solve(self) -> None:
        self._engine.prove()

    def decide_attainment(self) -> None:
        self._engine.decide_attainment()

    @cached_property
    def _engine(self) -> "ModelEngine":
        from ...milp.engine import milp_engine

        return milp_engine(self.run, self.question, self.relaxation)


class BriefMilp(Milp):
    """For `repair`. On a tiny instance it takes milliseconds, and nothing has to be compiled."""

    is_complete = False


class Compact(Milp):
    """The textbook model."""

    name = label = "compact"

    @cached_property
    def _engine(self) -> "ModelEngine":
        from ...milp.engine import compact_engine

        return compact_engine(self.run, self.question)
