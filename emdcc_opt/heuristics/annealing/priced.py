"""Annealing with a price on each edge in place of the bound M, for cc where the LP's plan is far from connected.

On graphs that are nearly trees, admissible plans within M are rare, and a walk that must stay within M gets stuck. Here
a missing edge costs as much as one that is there, so the walk moves freely. The price decides how many edges it ends with,
and short finishes then remove them one by one. The best plan for each count is kept, as a start for later coolings.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

from ...core.counting import fewest_edges
from ...core.question import Question
from ...core.run import Run, Stop
from ...plan import Pair, Plan, support_of
from ...transport import Relaxation
from ...valuation.offer import offer_support
from .driver import Cooling, Coolings
from .trees import new_walk, twin_of
from .walk import BLOCKED, EDGES, FARTHEST, IDLE_VIOLATIONS, PENALTY, VIOLATIONS, Walk, new_rules

# Temperatures, as shares of the price.
FRESH_HEAT, REHEAT, COLD, FINISH = 0.55, (0.22, 0.38), 0.14, (0.18, 0.08)
FRESH_SHARE, FRESH_SHARE_WITHOUT_A_PLAN = 0.3, 0.6  # of the coolings; the others reheat a plan
WALLED_SHARE, WALLED_AFTER, WALLED_HEAT, WALLED_PRICE = 0.7, 6, 0.42, 5.0  # while a target has no plan
FRESH_STEPS, REHEAT_STEPS, FINISH_STEPS = 15_000, 5_000, 1_800  # for each vertex
FIRST_LENGTH, LENGTH_GROWS, LONGEST = 0.25, 0.025, 3.0  # times those steps
MOST_FINISHES, DEAREST_PENALTY, PENALTY_RATE = 6, 8.0, 1.02
FIRST_PRICE, LEAST_PRICE = 0.3, 1e-9  # as shares of the EMD; the first is divided by the number of vertices
OUTCOMES_HEARD, PRICE_JITTER = 5, 0.25
SPARE_OFFSET, PRICE_POWER = 3, 2.0  # the price is taken to go as (spare edges + offset)^(−power)
LEAST_FAVOUR = 0.01
TRACE = 1e-300  # marks a ghost in a plan to start from


class Found(NamedTuple):
    value: float  # the walk's estimate, in its own units
    plan: Plan


class Recipe(NamedTuple):
    fewest: int  # the counts of edges that are wanted
    most: int
    price: float
    heat: float
    start: Plan
    steps: int
    finish_steps: int
    seed: int
    is_walled: bool  # within `most` edges from the start, with little regard for costs


class Aim(NamedTuple):
    """For plans with several counts of edges."""

    target: Callable[[], int]  # of the next cooling
    spread: int  # it also looks for plans with up to this many edges more or fewer
    # It gets each support that may be the best of its size, and says whether that is admissible.
    offer: Callable[[set[Pair]], bool]


class PricedSearch(Coolings):
    """Without an `aim`, it serves the run's own M."""

    def __init__(
        self, run: Run, relaxation: Relaxation, end: float = math.inf, aim: Aim | None = None
    ) -> None:
        question = run.question
        rules = new_rules(question, relaxation)._replace(
            distance=_distances(question), max_edges=question.pairs
        )
        super().__init__(run, rules, relaxation, end)
        self.aim = aim or Aim(lambda: question.edge_limit, 0, self._offer_to_the_run)
        self.lp_plan, self.fewest = relaxation.plan, fewest_edges(question)
        self.reduced_costs = relaxation.reduced_costs(question)
        self.dearest_price = 10 * max(
            1.0, rules.per_cost * float(question.cost[question.usable].max(initial=0))
        )
        self.best: dict[int, Found] = {}  # by count of edges
        self.outcomes: list[tuple[int, float]] = []  # the edges and the price of each cooling, latest first
        self.rng = np.random.default_rng(run.settings.seed)

    def _offer_to_the_run(self, support: set[Pair]) -> bool:
        return len(support) > self.run.question.edge_limit or offer_support(self.run, support)

    def _keep(self, found: Found) -> None:
        edges = len(found.plan)
        is_beaten = any(
            own.value <= found.value * (1 + 1e-12) for count, own in self.best.items() if count <= edges
        )
        if not is_beaten and not self.run.is_overtime_up and self.aim.offer(support_of(found.plan)):
            self.best = {
                count: own for count, own in self.best.items() if count < edges or own.value < found.value
            }
            self.best[edges] = found

    def _has_plan(self, edges: int) -> bool:
        return any(count <= edges for count in self.best)

    def _recipe_for(self, target: int, spread: int) -> Recipe:
        fresh_share = FRESH_SHARE if self._has_plan(target) else FRESH_SHARE_WITHOUT_A_PLAN
        is_fresh = not self.best or self.rng.random() < fresh_share
        rng, fewest, most = self.rng, min(target, max(target - spread, self.fewest)), target + spread
        start, heat, steps, price = self.lp_plan, FRESH_HEAT, FRESH_STEPS, self._price_for(target)
        is_stuck = not self._has_plan(target) and self.begun >= WALLED_AFTER
        is_walled = is_fresh and is_stuck and rng.random() < WALLED_SHARE
        if is_walled:
            most, heat, price = target, WALLED_HEAT, min(WALLED_PRICE * price, self.dearest_price)
        elif not is_fresh:
            nearest = sorted(self.best, key=lambda edges: abs(edges - target))[:3]
            start, heat, steps = self.best[rng.choice(nearest)].plan, rng.uniform(*REHEAT), REHEAT_STEPS
        length = min(LONGEST, FIRST_LENGTH + LENGTH_GROWS * self.begun)
        lengths = (
            int(steps * self.vertices * length),
            int(FINISH_STEPS * self.vertices * min(1.0, 2 * length)),
        )
        return Recipe(fewest, most, price, heat, start, *lengths, int(rng.integers(2**31)), is_walled)

    def _price_for(self, target: int) -> float:
        """As the coolings that came nearest to it suggest; of equally near ones, the latest."""

        def spare(edges: int) -> int:
            return max(0, edges - self.fewest) + SPARE_OFFSET

        heard = sorted(self.outcomes, key=lambda outcome: abs(outcome[0] - target))[:OUTCOMES_HEARD]
        logs = [math.log(price * (spare(edges) / spare(target)) ** PRICE_POWER) for edges, price in heard]
        price = math.exp(np.median(logs)) if heard else FIRST_PRICE / self.vertices
        return min(max(price * self.rng.lognormal(0, PRICE_JITTER), LEAST_PRICE), self.dearest_price)

    def _follow_guide(self) -> None:
        """Moves then aim at the pairs that a relaxation favours, before those that are merely cheap."""
        if (edges := self.run.fractional_edges) is not None:
            favour = np.where(edges > LEAST_FAVOUR, edges, 0.0)
            by_favour = np.lexsort((self.reduced_costs, -favour))[:, : self.rules.nearest.shape[1]]
            self.rules = self.rules._replace(nearest=np.ascontiguousarray(by_favour, dtype=np.int64))

    def _next_cooling(self) -> Cooling:
        self._follow_guide()
        recipe = self._recipe_for(self.aim.target(), self.aim.spread)
        walk = new_walk(self.rules, recipe.start, recipe.seed, keeps_ghosts=True)
        finds: list[Found] = []
        try:
            yield from self._cool_and_finish(recipe, walk, finds)
        except Stop:
            finds += filter(None, [self._best_record(walk)])
        for found in sorted(finds, key=lambda found: (len(found.plan), found.value)):
            self._keep(found)

    def _cool_and_finish(self, recipe: Recipe, walk: Walk, finds: list[Found]) -> Cooling:
        price, walks = recipe.price, (walk, twin_of(walk))
        rules = self.rules._replace(max_edges=recipe.most)
        if not recipe.is_walled:
            # A stiffness turns the limit into a price. This one is too slight to change that price.
            rules = rules._replace(edge_price=price, edge_stiffness=1e-7 * price)
        walk.reals[PENALTY] = price
        yield from self._cool(rules, walks, recipe.steps, (recipe.heat * price, COLD * price), 1.0, price)
        edges = int(sum(walk.counts[slot] for slot in (EDGES, VIOLATIONS, IDLE_VIOLATIONS, BLOCKED)))
        if not recipe.is_walled:
            self.outcomes.insert(0, (edges, price))
        finds += filter(None, [self._best_record(walk)])
        first = max(edges, recipe.most)
        count = min(first - recipe.fewest + 1, MOST_FINISHES)
        limits = np.linspace(first, max(recipe.fewest, first - 2 * count), count).round().astype(int)
        for limit in limits.tolist():
            # Within the limit edges are free, and the penalty rises until the plan is admissible.
            rules = self.rules._replace(max_edges=limit, edge_price=LEAST_PRICE)
            walk.record_value[:], walk.reals[PENALTY] = np.inf, price
            temperatures = FINISH[0] * price, FINISH[1] * price
            yield from self._cool(
                rules, walks, recipe.finish_steps, temperatures, PENALTY_RATE, DEAREST_PENALTY * price
            )
            if not (found := self._best_record(walk)):
                return
            finds.append(found)

    def _best_record(self, walk: Walk) -> Found | None:
        best = int(walk.record_value.argmin())
        if walk.record_value[best] == np.inf:
            return None
        pairs, flows = (
            kept[best, : walk.record_size[best]] for kept in (walk.record_pairs, walk.record_flow)
        )
        plan = Plan(pairs[:, 0], pairs[:, 1], np.maximum(flows * self.rules.flow_unit, TRACE))
        return Found(float(walk.record_value[best]), plan)


def _distances(question: Question) -> np.ndarray:
    """In the demand graph. Two pieces are a little further apart than any two demands of one."""
    demand = question.instance.demand
    ends = demand.edges.T.astype(np.int32)  # older SciPy takes no wider indices here
    graph = csr_array((np.ones(len(demand.edges)), ends), shape=(len(demand), len(demand)))
    steps = shortest_path(graph, directed=False, unweighted=True)
    beyond = steps[np.isfinite(steps)].max() + 2
    return np.ascontiguousarray(np.minimum(steps, min(beyond, FARTHEST)), dtype=np.uint8)
