"""How fast a component promises to close the gap, judged by what the last doubling of its effort brought."""

import math
from bisect import bisect_right
from typing import NamedTuple

from ..core.account import Account
from ..core.run import Run

MOST_DOUBLINGS = 6  # that are foreseen
LEAST_PROGRESS = 0.1  # of the gap; a bound that would not gain this much in those is stuck


class Standing(NamedTuple):
    effort: float
    gained: float
    bound: float | None


class Gains:
    def __init__(self) -> None:
        self.history = [Standing(0.0, 0.0, None)]

    @property
    def effort(self) -> float:
        return self.history[-1].effort

    def note(self, effort: float, account: Account) -> None:
        bound = account.bound if account.forecast is None else account.forecast
        now = Standing(self.effort + effort, account.gained, bound)
        if len(self.history) > 1 and now.effort < 1.01 * self.history[-2].effort:  # so that it stays short
            self.history.pop()
        self.history.append(now)

    def promise(self, run: Run) -> float:
        """For each unit of effort. A bound is taken to gain as much with every doubling, and must first catch up."""
        now = self.history[-1]
        if not now.effort:
            return 0.0
        then = self.history[bisect_right(self.history, now.effort / 2, key=lambda past: past.effort) - 1]
        by_plans = (now.gained - then.gained) / now.effort
        if now.bound is None or then.bound is None:
            return by_plans
        step, behind = run.sign * (now.bound - then.bound), run.sign * (run.bound - now.bound)
        gap = abs(run.best.value - run.bound) if run.best else math.inf
        if MOST_DOUBLINGS * step - behind <= LEAST_PROGRESS * gap:
            return by_plans
        by_bound = max(
            min(gap, doublings * step - behind) / (now.effort * (2**doublings - 1))
            for doublings in range(1, MOST_DOUBLINGS + 1)
        )
        return by_plans + by_bound
