"""The report's greedy (Algorithms 1 and 2): always take the cheapest pair that keeps connectivity."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from heapq import heappop, heappush

import numpy as np

from ..check import judge
from ..core.question import Question
from ..core.run import Run, Stop
from ..numerics.graphs import boundary, pieces
from ..numerics.ties import shows_fit
from ..plan import Plan, support_of
from ..valuation.offer import offer_or_show

Step = tuple[int, int, float]
RENEWALS_PER_POLL = 500  # a small plan is finished under any time limit


def run_greedy(run: Run) -> None:
    was_cut_short = False

    def poll() -> None:
        nonlocal was_cut_short
        run.report()
        if was_cut_short := not run.seconds_left:
            raise Stop

    plan = greedy_plan_for(run, poll)
    run.stats["solve_seconds"] = run.elapsed
    run.bound = math.nan  # it proves nothing
    offer_or_show(run, plan)
    if was_cut_short:
        raise Stop


def greedy_plan_for(run: Run, poll: Callable[[], None] = lambda: None) -> Plan:
    """The greedy's plan. If that shows a fit, the run's ties become exact."""
    question = run.question
    plan = greedy_plan(question, poll)
    may_show = run.ties_are_open and not question.maximises and judge(question, plan).admissible
    if may_show and shows_fit(question.given_masses, support_of(plan)):
        run.question = replace(question, ties="exact")
        return greedy_plan(run.question, poll)
    return plan


def greedy_plan(question: Question, poll: Callable[[], None] = lambda: None) -> Plan:
    return plan_within_budget(question, greedy_steps(question, poll), question.cost_limit)


def plan_within_budget(question: Question, steps: Iterable[Step], budget: float) -> Plan:
    """The greedy's plan under a budget: a prefix of its steps, with the last one perhaps cut short."""
    taken: list[Step] = []
    left = budget
    for i, j, amount in steps:
        price = float(question.cost[i, j])
        if price * amount > left + 1e-13 * budget:
            if left > 1e-12 * budget and left / price >= question.min_flow * (1 - 1e-14):
                taken.append((i, j, max(left / price, question.min_flow)))
            break
        taken.append((i, j, amount))
        left -= price * amount
    return Plan(*zip(*taken))


def greedy_steps(question: Question, poll: Callable[[], None] = lambda: None) -> Iterator[Step]:
    """The pairs and amounts that the greedy picks without a budget, in order, up to the edge bound."""
    state = _Greedy(question)
    for _ in range(question.edge_limit):
        pair = state.cheapest()
        if pair is None:
            return
        yield *pair, state.send(*pair)
        if state.renewals >= RENEWALS_PER_POLL:
            state.renewals = 0
            try:
                poll()
            except Stop:  # what was shipped so far is still a valid plan
                return


class _Greedy:
    """A heap holds each row's best pair. Entries that go stale are renewed when they surface."""

    def __init__(self, question: Question) -> None:
        self.question, self.masses, self.cost = question, question.masses, question.cost
        self.supply_left, self.demand_left = list(self.masses.supply), list(self.masses.demand)
        self.least = max(1, math.ceil(question.lenient_least_flow))
        self.adjacent = question.instance.supply.neighbours
        self.around = question.instance.demand.neighbours
        self.reach: list[set[int]] = [set() for _ in self.supply_left]  # N[image], empty while idle
        self.leaders: list[Iterable[int]] = list(self.adjacent)  # whose images an idle vertex must touch
        self.open = {j for j, left in enumerate(self.demand_left) if left >= self.least}
        self.barrier = np.where([j in self.open for j in range(len(self.demand_left))], 0.0, np.inf)
        self.heap: list[tuple[float, int, int]] = []
        self.best = [-1] * len(self.supply_left)
        self.renewals = 0  # since the last poll
        self.idle_piece = {}
        if question.connectivity == "full":
            for piece in pieces(range(len(self.supply_left)), self.adjacent):
                self.idle_piece.update(dict.fromkeys(piece, piece))
        for i in range(len(self.supply_left)):
            self.renew(i)

    def renew(self, i: int) -> None:
        best, price = -1, math.inf
        if self.supply_left[i] >= self.least:
            row = self.cost[i]
            limits = (
                [self.reach[i]]
                if self.reach[i]
                else [self.reach[k] for k in self.leaders[i] if self.reach[k]]
            )
            if not limits:
                prices = row + self.barrier
                best = int(prices.argmin())
                price = prices.item(best)
            elif allowed := limits[0].intersection(self.open, *limits[1:]):
                price, best = min((row.item(j), j) for j in allowed)
        if price == math.inf:
            best = -1
        elif best != self.best[i]:
            heappush(self.heap, (price, i, best))
        self.best[i] = best

    def cheapest(self) -> tuple[int, int] | None:
        while self.heap:
            _, i, j = heappop(self.heap)
            if self.best[i] == j:
                if j in self.open:
                    return i, j
                self.renew(i)
        return None

    def send(self, i: int, j: int) -> float:
        amount = min(self.supply_left[i], self.demand_left[j])
        for left, start, vertex in (
            (self.supply_left, self.masses.supply, i),
            (self.demand_left, self.masses.demand, j),
        ):
            left[vertex] -= amount
            if self.masses.negligible(left[vertex], start[vertex]):
                left[vertex] = 0
        if self.demand_left[j] < self.least:
            self.open.discard(j)
            self.barrier[j] = np.inf
        was_idle = not self.reach[i]
        self.reach[i] |= self.around[j] | {j}
        followers = {k for k in self.adjacent[i] if not self.reach[k]}
        if self.idle_piece:
            followers = self._followers_through_idle_pieces(i, followers, was_idle)
        for k in (i, *followers):
            self.renew(k)
        self.renewals += 1 + len(followers)
        return self.masses.real(amount)

    def _followers_through_idle_pieces(self, i: int, idle_neighbours: set[int], was_idle: bool) -> set[int]:
        """Under `full` an idle vertex must touch the image of every vertex next to its idle piece."""
        if was_idle:
            for piece in pieces(self.idle_piece[i] - {i}, self.adjacent):
                rim = boundary(piece, self.adjacent)
                for k in piece:
                    self.idle_piece[k], self.leaders[k] = piece, rim
        return set().union(*(self.idle_piece[k] for k in idle_neighbours))
