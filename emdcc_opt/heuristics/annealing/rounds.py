"""Rounds of annealing, each longer than the last, whose best supports are offered to a run."""

from itertools import pairwise

import numpy as np

from ...core.run import Run, Stop
from ...jit.either import CompiledOrPlain
from ...plan import Plan
from ...transport import Relaxation
from ...valuation.offer import EXACT_VERTICES, offer_valuation
from ...valuation.worth import Valuation
from .cooling import anneal
from .offering import offer_as_found
from .trees import new_walk, twin_of
from .walk import PENALTY, Rules, Walk, new_rules

INTERPRETED_PAIRS = 20  # up to here plain Python is quick enough, and nothing has to be compiled
STEPS_PER_VERTEX, TINY_ROUND = 1500, 60  # in the shortest round
INTERPRETED_ROUND, LONGEST_INTERPRETED_ROUND = (
    1500,
    6000,
)  # without Numba, a step takes a hundred times as long
CHUNK_STEPS = 100_000  # between looks at the clock
# The first and last temperature and the dearest penalty, each times the number of vertices.
FOR_FLOW, FOR_COST = (0.2, 0.01, 8.0), (0.3, 0.02, 8.0)
FOR_A_WIDE_GAP = (8.0, 2.0, 25.0)
# A first plan turns up where a penalty is about three times the temperature, with costs that count little or much.
FOR_ANY_PLAN = (32.0, 19.0, 70.0), (2.0, 1.2, 4.4)
WIDE_GAP = 1.05  # past this ratio to the LP, admissible supports lie far from the start


class LocalSearch:
    def __init__(self, run: Run, relaxation: Relaxation, starts: list[Plan]) -> None:
        question = run.question
        self.run, self.starts, self.seed, self.floor = run, starts, run.settings.seed, relaxation.value
        self.rules = new_rules(question, relaxation)
        self.rounds = self.steps = 0
        self.is_tiny, sample = question.pairs <= INTERPRETED_PAIRS, None
        if not self.is_tiny:
            walk = new_walk(self.rules, starts[0], 0)
            sample = self.rules, walk, walk, 0, 1.0, 1.0, 1.0, 1.0
        self.anneal = CompiledOrPlain(run, "the local search", anneal, sample)
        self.valued: set[bytes] = set()

    def is_ready(self) -> bool:
        return self.anneal.is_ready()

    @property
    def shortest_round(self) -> int:
        if self.anneal.is_compiled:
            return STEPS_PER_VERTEX * len(self.rules.mass)
        return TINY_ROUND if self.is_tiny else INTERPRETED_ROUND

    def round(self, steps: int) -> None:
        """One cooling from a fresh start."""
        run, rules = self.run, self.rules
        self.anneal.wait()
        if not self.anneal.is_compiled:
            steps = min(steps, LONGEST_INTERPRETED_ROUND)
        if self.rounds % 4 >= 2:  # a small minimum flow is better left to the exact valuation
            rules = rules._replace(min_flow=0.0)
        start = self.starts[self.rounds % len(self.starts)]
        walk = new_walk(rules, start, self.seed * 100_003 + self.rounds)
        saved = twin_of(walk)
        self.rounds += 1
        self.steps += steps
        vertices = len(rules.mass)
        hot, cold, dearest_penalty = (value / vertices for value in self._schedule())
        walk.reals[PENALTY] = 2 * hot
        chunks = -(-steps // (CHUNK_STEPS // (1 + vertices // 100 * (1 + 20 * rules.full)) + 1))
        temperatures = np.geomspace(hot, cold, chunks + 1)
        penalty_rate = 1 + min(0.1, 7680 / steps)
        try:
            for first, last in pairwise(temperatures):
                run.poll()
                self.anneal(
                    rules,
                    walk,
                    saved,
                    steps // chunks,
                    float(first),
                    float(last),
                    penalty_rate,
                    dearest_penalty,
                )
        except Stop:
            self._offer_records(rules, walk, 1)
            raise
        self._offer_records(rules, walk, 4 if vertices <= 200 else 1)

    def _schedule(self) -> tuple[float, float, float]:
        best = self.run.best
        if self.rules.maximises:
            return FOR_FLOW
        if not best and self.rounds > 2 and self.rounds % 5:
            return FOR_ANY_PLAN[self.rounds % 2]
        is_near = best and best.value <= WIDE_GAP * self.floor
        return FOR_COST if is_near or self.rounds % 2 else FOR_A_WIDE_GAP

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
                if len(rules.mass) > EXACT_VERTICES:
                    return offer_as_found(run, pairs, walk.record_flow[k, : len(pairs)] * rules.flow_unit)
                valuation = Valuation(run.question, map(tuple, pairs.tolist()))
                if not valuation.defects:
                    most -= 1
                    if run.improves(valuation.value):
                        offer_valuation(run, valuation)
