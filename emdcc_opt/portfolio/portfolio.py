"""The components of one question, from its first plan to the attainment of its optimum."""

import math

from ..core.question import Question
from ..core.run import Run, Stop
from ..transport import Relaxation
from .component import Component
from .scheduler import AT_NEED, Member, Scheduler
from .selection import select, traits_of


class Portfolio:
    def __init__(self, run: Run, question: Question, relaxation: Relaxation) -> None:
        self.run = run
        self.members = [
            Member(entry.kind(run, question, relaxation, **entry.options), entry.share, entry.joins_at)
            for entry in select(traits_of(run, question, relaxation))
        ]

    def solve(self, most_effort: float = math.inf) -> None:
        """Close the gap between the run's best plan and its bound."""
        run, end = self.run, self.run.effort + most_effort
        Scheduler(run, self.members).work(lambda own: own.solve, lambda: run.proved or run.effort >= end)
        if run.proved and (prover := self.prover) and isinstance(prover.failure, Stop):
            # The search goes on to a far smaller gap than a proof needs.
            Scheduler(run, [Member(prover)]).work(lambda own: own.solve, lambda: False)

    def decide_attainment(self, most_effort: float = math.inf) -> None:
        run, end = self.run, self.run.effort + most_effort
        able = sorted(self._complete, key=lambda component: component is not self.prover)
        members = [Member(component, joins_at=AT_NEED) for component in able]
        Scheduler(run, members).work(
            lambda own: own.decide_attainment, lambda: not run.attainment_open or run.effort >= end
        )

    @property
    def label(self) -> str:
        """The `method` of a result, until some component raises the bound."""
        in_order = sorted(self.members, key=lambda member: member.joins_at)
        return next(filter(None, (member.component.label for member in in_order)), "interval")

    @property
    def prover(self) -> Component | None:
        """The complete component that has reached the run's bound, if one has."""
        return next((own for own in self._complete if own.bound == self.run.bound), None)

    @property
    def _complete(self) -> list[Component]:
        components = (member.component for member in self.members)
        return [own for own in components if own.is_complete and not own.has_given_up]
