"""Coolings from a fresh start, each longer than the last, whose best supports are offered to a run."""

import math

import numpy as np

from ...core.run import Run, Stop
from ...transport import Relaxation
from ...valuation.offer import offer_valuation
from ...valuation.worth import Valuation
from ..greedy import greedy_plan
from .driver import Cooling, Coolings
from .trees import new_walk, twin_of
from .walk import PENALTY, Rules, Walk, new_rules

STEPS_PER_VERTEX, LONGEST_COOLING = 1500, 2_000_000  # in the shortest, and in all
# The first and last temperature and the dearest penalty, each times the number of vertices.
FOR_FLOW, FOR_COST = (0.2, 0.01, 8.0), (0.3, 0.02, 8.0)
FOR_A_WIDE_GAP = (8.0, 2.0, 25.0)
# A first plan turns up where a penalty is about three times the temperature, with costs that count little or much.
FOR_ANY_PLAN = (32.0, 19.0, 70.0), (2.0, 1.2, 4.4)
WIDE_GAP = 1.05  # past this ratio to the LP, admissible supports lie far from the start


class Restarts(Coolings):
    """It makes the coolings with the numbers from `first` up to `end`."""

    def __init__(self, run: Run, relaxation: Relaxation, first: int = 0, end: float = math.inf) -> None:
        question = run.question
        super().__init__(run, new_rules(question, relaxation), relaxation, end)
        self.starts, self.floor, self.begun = [relaxation.plan], relaxation.value, first
        if question.maximises:
            self.starts.append(run.greedy or greedy_plan(question, run.poll))
        self.valued: set[bytes] = set()

    def _next_cooling(self) -> Cooling:
        rules, number = self.rules, self.begun
        if number % 4 >= 2:  # a small minimum flow is better left to the exact valuation
            rules = rules._replace(min_flow=0.0)
        steps = min(STEPS_PER_VERTEX * self.vertices * (1 + number * number // 16), LONGEST_COOLING)
        walk = new_walk(
            rules, self.starts[number % len(self.starts)], self.run.settings.seed * 100_003 + number
        )
        hot, cold, dearest_penalty = (value / self.vertices for value in self._schedule(number + 1))
        walk.reals[PENALTY] = 2 * hot
        penalty_rate = 1 + min(0.1, 7680 * self.slowness / steps)
        try:
            yield from self._cool(
                rules, (walk, twin_of(walk)), steps, (hot, cold), penalty_rate, dearest_penalty
            )
        except Stop:
            return self._offer_records(rules, walk, 1)
        self._offer_records(rules, walk, 4 if self.vertices <= 200 else 1)

    def _schedule(self, count: int) -> tuple[float, float, float]:
        best = self.run.best
        if self.rules.maximises:
            return FOR_FLOW
        if not best and count > 2 and count % 5:
            return FOR_ANY_PLAN[count % 2]
        is_near = best and best.value <= WIDE_GAP * self.floor
        return FOR_COST if is_near or count % 2 else FOR_A_WIDE_GAP

    def _offer_records(self, rules: Rules, walk: Walk, most: int) -> None:
        run = self.run
        for k in np.argsort(walk.record_value).tolist():
            pairs = walk.record_pairs[k, : walk.record_size[k]]
            estimate = walk.record_value[k] * rules.flow_unit / (-1 if rules.maximises else rules.per_cost)
            promise = estimate * (1.002 if rules.maximises else 1 + 1e-9)
            if not most or not np.isfinite(estimate) or not run.improves(promise):
                return
            if (key := np.sort(pairs @ [len(rules.mass), 1]).tobytes()) not in self.valued:
                self.valued.add(key)
                valuation = Valuation(run.question, map(tuple, pairs.tolist()))
                if not valuation.defects:
                    most -= 1
                    if run.improves(valuation.value):
                        offer_valuation(run, valuation)
