"""Annealing with a price on each edge in place of the bound M, for cc where the LP's plan is far from connected.

On graphs that are nearly trees, admissible plans within M are rare, and a walk that must stay within M gets stuck. Here
a missing edge costs as much as one that is there, so the walk moves freely. The price decides how many edges it ends with,
and short finishes then remove them one by one. The best plan for each count is kept, as a start for later coolings.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from ...core.background import POLL_SECONDS, started
from ...core.counting import fewest_edges
from ...core.limits import TINY_PAIRS
from ...core.question import Question
from ...core.run import Run
from ...jit.either import CompiledOrPlain
from ...plan import Pair, Plan, support_of
from ...transport import Relaxation
from ...valuation.offer import EXACT_VERTICES
from .cooling import anneal
from .trees import new_walk, twin_of
from .walk import BLOCKED, EDGES, FARTHEST, IDLE_VIOLATIONS, PENALTY, VIOLATIONS, Walk, new_rules

# Temperatures, as shares of the price.
FRESH_HEAT, REHEAT, COLD, FINISH = 0.55, (0.22, 0.38), 0.14, (0.18, 0.08)
FRESH_SHARE, FRESH_SHARE_WITHOUT_A_PLAN = 0.3, 0.6  # of the rounds; the others reheat a plan
WALLED_SHARE, WALLED_AFTER, WALLED_HEAT, WALLED_PRICE = 0.7, 6, 0.42, 5.0  # while a target has no plan
FRESH_STEPS, REHEAT_STEPS, FINISH_STEPS = 15_000, 5_000, 1_800  # for each vertex
FIRST_LENGTH, LENGTH_GROWS, LONGEST = 0.25, 0.025, 3.0  # times those steps
CHUNK_STEPS = 50_000  # between looks at the clock
MOST_FINISHES, DEAREST_PENALTY, PENALTY_RATE = 6, 8.0, 1.02
FIRST_PRICE, LEAST_PRICE = 0.3, 1e-9  # as shares of the EMD; the first is divided by the number of vertices
OUTCOMES_HEARD, PRICE_JITTER = 5, 0.25
SPARE_OFFSET, PRICE_POWER = 3, 2.0  # the price is taken to go as (spare edges + offset)^(−power)
TRACE = 1e-300  # marks a ghost in a plan to start from


class Found(NamedTuple):
    value: float  # the walk's estimate, in its own units
    plan: Plan


class Cooling(NamedTuple):
    fewest: int  # the counts of edges that are wanted
    most: int
    price: float
    heat: float
    start: Plan
    steps: int
    finish_steps: int
    seed: int
    is_walled: bool  # within `most` edges from the start, with little regard for costs


def can_price(question: Question) -> bool:
    """With a minimum flow there are no ghosts, so the walk cannot add edges."""
    is_of_a_size = question.pairs > TINY_PAIRS and sum(question.shape) <= EXACT_VERTICES
    return question.problem == "cc" and not question.min_flow and is_of_a_size


class PricedSearch:
    """`offer` gets each support that may be the best for its count of edges, and says whether it is admissible."""

    def __init__(self, run: Run, relaxation: Relaxation, offer: Callable[[set[Pair]], bool]) -> None:
        question = run.question
        self.run, self.offer, self.lp_plan = run, offer, relaxation.plan
        rules = new_rules(question, relaxation)
        self.rules = rules._replace(distance=_distances(question), max_edges=question.pairs)
        self.vertices, self.fewest = len(rules.mass), fewest_edges(question)
        self.dearest_price = 10 * max(
            1.0, rules.per_cost * float(question.cost[question.usable].max(initial=0))
        )
        walk = new_walk(self.rules, self.lp_plan, 0)
        sample = self.rules, walk, walk, 0, 1.0, 1.0, 1.0, 1.0
        self.anneal = CompiledOrPlain(run, "the local search", anneal, sample)
        self.best: dict[int, Found] = {}  # by count of edges
        self.outcomes: list[tuple[int, float]] = []  # the edges and the price of each cooling, latest first
        self.coolings = 0
        self.rng = np.random.default_rng(run.settings.seed)

    def is_ready(self) -> bool:
        """Plain Python is too slow for it."""
        return self.anneal.is_ready() and self.anneal.is_compiled

    def round(self, targets: Sequence[int], spread: int = 0) -> None:
        """A cooling for each target, side by side. Each looks for plans with up to `spread` edges more or fewer."""
        # All of one kind, so that no thread waits long for another.
        fresh_share = FRESH_SHARE if self._has_plan(min(targets)) else FRESH_SHARE_WITHOUT_A_PLAN
        is_fresh = not self.best or self.rng.random() < fresh_share
        coolings = [self._next_cooling(target, spread, is_fresh) for target in targets]
        futures = [started(partial(self._cool, cooling)) for cooling in coolings]
        while wait(futures, POLL_SECONDS).not_done:
            self.run.report()
        for cooling, future in zip(coolings, futures):
            edges, finds = future.result()
            if not cooling.is_walled:
                self.outcomes.insert(0, (edges, cooling.price))
            for found in sorted(finds, key=lambda found: (len(found.plan), found.value)):
                self._keep(found)
        self.run.poll()

    def _keep(self, found: Found) -> None:
        edges = len(found.plan)
        is_beaten = any(
            own.value <= found.value * (1 + 1e-12) for count, own in self.best.items() if count <= edges
        )
        if not is_beaten and not self.run.is_overtime_up and self.offer(support_of(found.plan)):
            self.best = {
                count: own for count, own in self.best.items() if count < edges or own.value < found.value
            }
            self.best[edges] = found

    def _has_plan(self, edges: int) -> bool:
        return any(count <= edges for count in self.best)

    def _next_cooling(self, target: int, spread: int, is_fresh: bool) -> Cooling:
        rng, fewest, most = self.rng, min(target, max(target - spread, self.fewest)), target + spread
        start, heat, steps, price = self.lp_plan, FRESH_HEAT, FRESH_STEPS, self._price_for(target)
        is_stuck = not self._has_plan(target) and self.coolings >= WALLED_AFTER
        is_walled = is_fresh and is_stuck and rng.random() < WALLED_SHARE
        if is_walled:
            most, heat, price = target, WALLED_HEAT, min(WALLED_PRICE * price, self.dearest_price)
        elif not is_fresh:
            nearest = sorted(self.best, key=lambda edges: abs(edges - target))[:3]
            start, heat, steps = self.best[rng.choice(nearest)].plan, rng.uniform(*REHEAT), REHEAT_STEPS
        length = min(LONGEST, FIRST_LENGTH + LENGTH_GROWS * self.coolings)
        lengths = (
            int(steps * self.vertices * length),
            int(FINISH_STEPS * self.vertices * min(1.0, 2 * length)),
        )
        self.coolings += 1
        return Cooling(fewest, most, price, heat, start, *lengths, int(rng.integers(2**31)), is_walled)

    def _price_for(self, target: int) -> float:
        """As the coolings that came nearest to it suggest; of equally near ones, the latest."""

        def spare(edges: int) -> int:
            return max(0, edges - self.fewest) + SPARE_OFFSET

        heard = sorted(self.outcomes, key=lambda outcome: abs(outcome[0] - target))[:OUTCOMES_HEARD]
        logs = [math.log(price * (spare(edges) / spare(target)) ** PRICE_POWER) for edges, price in heard]
        price = math.exp(np.median(logs)) if heard else FIRST_PRICE / self.vertices
        return min(max(price * self.rng.lognormal(0, PRICE_JITTER), LEAST_PRICE), self.dearest_price)

    def _cool(self, cooling: Cooling) -> tuple[int, list[Found]]:
        """The edges that it came to, missing ones included, and the plans of its finishes."""
        price = cooling.price
        rules = self.rules._replace(max_edges=cooling.most)
        if not cooling.is_walled:
            # A stiffness turns the limit into a price. This one is too slight to change that price.
            rules = rules._replace(edge_price=price, edge_stiffness=1e-7 * price)
        walk = new_walk(self.rules, cooling.start, cooling.seed, keeps_ghosts=True)
        spare = twin_of(walk)
        walk.reals[PENALTY] = price
        for steps, hot, cold in self._chunks(cooling.steps, cooling.heat * price, COLD * price):
            self.anneal(rules, walk, spare, steps, hot, cold, 1.0, price)
        edges = int(sum(walk.counts[slot] for slot in (EDGES, VIOLATIONS, IDLE_VIOLATIONS, BLOCKED)))
        first = max(edges, cooling.most)
        count = min(first - cooling.fewest + 1, MOST_FINISHES)
        finds = [passed] if (passed := self._best_record(walk)) else []
        for limit in (
            np.linspace(first, max(cooling.fewest, first - 2 * count), count).round().astype(int).tolist()
        ):
            if not (found := self._finish(walk, spare, limit, cooling)):
                break
            finds.append(found)
        return edges, finds

    def _finish(self, walk: Walk, spare: Walk, limit: int, cooling: Cooling) -> Found | None:
        """Within the limit edges are free, and the penalty rises until the plan is admissible."""
        rules, price = self.rules._replace(max_edges=limit, edge_price=LEAST_PRICE), cooling.price
        walk.record_value[:], walk.reals[PENALTY] = np.inf, price
        for steps, hot, cold in self._chunks(cooling.finish_steps, *(share * price for share in FINISH)):
            self.anneal(rules, walk, spare, steps, hot, cold, PENALTY_RATE, DEAREST_PENALTY * price)
        return self._best_record(walk)

    def _best_record(self, walk: Walk) -> Found | None:
        best = int(walk.record_value.argmin())
        if walk.record_value[best] == np.inf:
            return None
        pairs, flows = (
            kept[best, : walk.record_size[best]] for kept in (walk.record_pairs, walk.record_flow)
        )
        plan = Plan(pairs[:, 0], pairs[:, 1], np.maximum(flows * self.rules.flow_unit, TRACE))
        return Found(float(walk.record_value[best]), plan)

    def _chunks(self, steps: int, hot: float, cold: float) -> Iterator[tuple[int, float, float]]:
        chunks = -(-steps // CHUNK_STEPS)
        for first, last in pairwise(np.geomspace(hot, cold, chunks + 1).tolist()):
            if self.run.remaining:
                yield steps // chunks, first, last


def _distances(question: Question) -> np.ndarray:
    """In the demand graph. Two pieces are a little further apart than any two demands of one."""
    demand = question.instance.demand
    ends = demand.edges.T.astype(np.int32)  # older SciPy takes no wider indices here
    graph = csr_array((np.ones(len(demand.edges)), ends), shape=(len(demand), len(demand)))
    steps = shortest_path(graph, directed=False, unweighted=True)
    beyond = steps[np.isfinite(steps)].max() + 2
    return np.ascontiguousarray(np.minimum(steps, min(beyond, FARTHEST)), dtype=np.uint8)
