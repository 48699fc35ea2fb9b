"""The local search on large instances. It goes in short legs, in each of which every thread anneals some patches.

All threads start a leg from the same plan. The best outcome is kept, and the others' changes are grafted onto it.
"""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ...core.run import Incumbent, Run
from ...jit.ahead import Code
from ...jit.decorators import interpreted
from ...jit.gate import Unavailable
from ...plan import Plan
from ...transport import Relaxation
from ...valuation.offer import offer_support
from .offering import EXACT_VERTICES, offer_as_found
from .patches import AT_A_FAULT, CENTRE, COLD, FIRST_FINE, HOT, LAST_FINE, SIZE, STEPS, anneal_patches
from .trees import carrying_arcs, copy_plan, flows_of, ghosts_of, graft, new_walk, refresh, twin_of
from .walk import BLOCKED, COST, EDGES, FAULTS, FLOW, IDLE_FAULTS, RANDOM, Rules, Walk, new_rules

Range = tuple[float, float]


class Mix(NamedTuple):
    """What patches are like. Each number is drawn from its range, evenly on a log scale."""

    supplies: Range
    steps_per_supply: Range
    hot: Range  # times the plan's loss against the LP, for each vertex
    cooling: float
    first_fine: Range  # times the first temperature
    last_fine: Range


FOR_FLOW = Mix((3, 24), (20, 200), (1.2, 12), 6, (2.5, 10), (5, 20))
FOR_COST = Mix((4, 60), (30, 300), (1.5, 40), 3, (1.5, 6), (5, 20))
LOSS_RANGE = 0.003, 0.5
AT_FAULTS, AT_LOSSES = 0.3, 0.5  # shares of the patches
FINE_TO_KEEP = 1e4  # times the loss for each vertex: whatever mends a fault is kept
HOTTEST = 100.0  # faults that stay are heated ever more, up to this many times
LEG_STEPS, INTERPRETED_LEG_STEPS = 100_000, 1_000
PATIENCE = 30_000  # steps for each supply
COST_STIFFNESS, PRICE_STEP = 2.0, 0.2
OFFERING_SHARE = 0.08  # of the time
NO_PATCHES = np.zeros((0, LAST_FINE + 1))


class Lane(NamedTuple):
    """The memory of one thread."""

    walk: Walk
    spare: Walk
    earlier: Walk
    record: Walk


class PatchSearch:
    def __init__(self, run: Run, relaxation: Relaxation) -> None:
        question = run.question
        self.run, self.relaxation, self.rules = run, relaxation, new_rules(question, relaxation)
        self.flow_unit = (relaxation.value if question.maximises else question.total) or 1.0
        self.lp_value = (
            -1.0 if question.maximises else relaxation.value * self.rules.per_cost / self.flow_unit
        )
        self.random = np.random.default_rng(run.settings.seed)
        self.mix = FOR_FLOW if question.maximises else FOR_COST
        self.prices_edges = question.maximises or len(relaxation.flows.amount) != question.edge_limit
        self.edge_price, self.cost_price, self.heat = 0.05 / len(self.rules.mass), 1.0, 1.0
        self.leeway = float(np.clip(len(self.rules.mass) / 30, 6, 40))  # this many edges past M double the price
        self.steps, self.offered_value = 0, np.inf
        self.next_offer, self.known = 0.0, run.best
        self._start_at(relaxation.plan)
        self.anneal: Any = anneal_patches
        self.leg_steps = LEG_STEPS // (
            1 + len(self.rules.mass) // 100 * (self.rules.full or self.rules.fines_blocked)
        )
        self.code = Code(run, "the local search")
        with self._interpreted_on_failure():
            self.code = Code(
                run, "the local search", (anneal_patches, (self.rules, *self.lanes[0], NO_PATCHES, 1.0))
            )
        self.threads = ThreadPoolExecutor(run.settings.threads)

    def _start_at(self, plan: Plan) -> None:
        self.walk = new_walk(self.rules, plan, self.flow_unit, 0, keeps_ghosts=not self.rules.min_flow)
        self.lanes = [self._new_lane()]
        self.best_value, self.steps_at_start, self.steps_at_best = np.inf, self.steps, self.steps

    def _new_lane(self) -> Lane:
        lane = Lane(*(twin_of(self.walk) for _ in Lane._fields))
        lane.walk.counts[RANDOM] = self.random.integers(1, 2**32)
        return lane

    def is_ready(self) -> bool:
        with self._interpreted_on_failure():
            return self.code.is_ready()
        return True

    def wait_for_code(self) -> None:
        with self._interpreted_on_failure():
            self.code.wait()

    @contextmanager
    def _interpreted_on_failure(self) -> Iterator[None]:
        try:
            yield
        except Unavailable:
            self.anneal, self.code = interpreted(anneal_patches), Code(self.run, "the local search")
            self.leg_steps = INTERPRETED_LEG_STEPS

    @property
    def is_stalled(self) -> bool:
        """Has the latest start gone without a better plan for long, and for as long as it took to find its best?"""
        patience = PATIENCE * len(self.walk.image_size) * self.leg_steps / LEG_STEPS
        return self.steps - self.steps_at_best > max(patience, self.steps_at_best - self.steps_at_start)

    @property
    def estimate(self) -> float:
        """The value of the best plan in the user's units, or NaN."""
        best = min(self.best_value, self.offered_value)
        return (
            abs(best) * self.flow_unit / (1 if self.rules.maximises else self.rules.per_cost)
            if best < np.inf
            else np.nan
        )

    def leg(self, threads: int) -> None:
        self._adopt(self.run.best)
        if self.is_stalled and self.best_value < np.inf:
            self.offer()
            self._start_at(self.relaxation.plan)
        self.lanes += [self._new_lane() for _ in range(len(self.lanes), threads)]
        rules, lanes, faults = self._priced_rules(), self.lanes[:threads], self.faults
        scale = self._loss() / len(rules.mass)
        fine, tables = FINE_TO_KEEP * scale, self._patches(threads, scale)

        def energy_after(lane: Lane, patches: np.ndarray) -> float:
            return self.anneal(rules, *lane, patches, fine)

        for lane in lanes:
            copy_plan(self.walk, lane.walk)
        at_start = energy_after(lanes[0], NO_PATCHES)
        others = [self.threads.submit(energy_after, *job) for job in zip(lanes[1:], tables[1:])]
        energies = [energy_after(lanes[0], tables[0]), *(future.result() for future in others)]
        first, *rest = np.argsort(energies).tolist()
        winner, energy = lanes[first], energies[first]
        for k in rest:
            if energies[k] < at_start - 1e-3 * scale:
                trial = lanes[k]._replace(walk=lanes[k].spare, spare=winner.spare)
                copy_plan(winner.walk, trial.walk)
                if (
                    graft(rules, trial.walk, self.walk, lanes[k].walk)
                    and (joined := energy_after(trial, NO_PATCHES)) < energy
                ):
                    copy_plan(trial.walk, winner.walk)
                    energy = joined
        copy_plan(winner.walk, self.walk)
        self.steps += int(sum(table[:, STEPS].sum() for table in tables))
        self._learn(faults)

    @property
    def faults(self) -> int:
        return int(self.walk.counts[[FAULTS, IDLE_FAULTS, BLOCKED]].sum())

    def _loss(self) -> float:
        """How much worse the walk's plan is than the LP's."""
        cost, flow = self.walk.reals[COST], self.walk.reals[FLOW]
        overspent = max(0.0, cost - self.rules.budget)
        value = overspent - flow if self.rules.maximises else cost
        return (
            float(np.clip(value - self.lp_value, *LOSS_RANGE))
            if self.steps > self.steps_at_start
            else LOSS_RANGE[0]
        )

    def _priced_rules(self) -> Rules:
        """With prices on M and C, an edge or some budget that one patch saves is there for any other."""
        rules = self.rules
        if self.prices_edges and self.walk.counts[EDGES] > rules.max_edges - self.leeway:
            rules = rules._replace(
                edge_price=self.edge_price, edge_stiffness=self.edge_price / self.leeway
            )
        if np.isfinite(rules.budget):
            rules = rules._replace(cost_price=self.cost_price, cost_stiffness=COST_STIFFNESS)
        return rules

    def _learn(self, faults_before: int) -> None:
        """Move the prices toward those at which the limits are just met."""
        rules, vertices = self.rules, len(self.rules.mass)
        extra_edges = np.clip(self.walk.counts[EDGES] - rules.max_edges + 0.3, -self.leeway / 2, self.leeway / 2)
        change = 1 + PRICE_STEP * extra_edges / self.leeway
        self.edge_price = float(np.clip(self.edge_price * change, 1e-3 / vertices, 1e2 / vertices))
        overspent = self.walk.reals[COST] - rules.budget
        self.cost_price = float(max(0.0, self.cost_price + PRICE_STEP * COST_STIFFNESS * overspent))
        self.heat = (
            min(HOTTEST, 1.2 * self.heat) if 0 < faults_before <= self.faults else max(1.0, self.heat / 2)
        )
        if (value := self._record.record_value[0]) < self.best_value - 1e-7:
            self.best_value, self.steps_at_best = value, self.steps
        if time.perf_counter() >= self.next_offer:
            self.offer()

    def _patches(self, threads: int, scale: float) -> list[np.ndarray]:
        """A table for each thread, with equally many steps."""
        mix, random, n = self.mix, self.random, len(self.walk.image_size)
        count = threads * (1 + int(self.leg_steps / (mix.supplies[0] * mix.steps_per_supply[0])) // 8)

        def drawn(low: float, high: float) -> np.ndarray:
            return low * (high / low) ** random.random(count)

        table = np.zeros((count, LAST_FINE + 1))
        table[:, CENTRE] = np.where(
            random.random(count) < AT_LOSSES, self._where_it_loses(count), random.integers(n, size=count)
        )
        table[:, SIZE] = np.minimum(drawn(*mix.supplies).round(), n)
        table[:, STEPS] = table[:, SIZE] * drawn(*mix.steps_per_supply)
        at_fault = random.random(count) < (AT_FAULTS if self.best_value < np.inf else 2 * AT_FAULTS) * (
            self.faults > 0
        )
        table[at_fault, CENTRE] = AT_A_FAULT
        table[:, HOT] = scale * drawn(*mix.hot) * np.where(at_fault, drawn(1, self.heat), 1)
        table[:, COLD] = table[:, HOT] / mix.cooling
        table[:, FIRST_FINE] = table[:, HOT] * drawn(*mix.first_fine)
        table[:, LAST_FINE] = table[:, HOT] * drawn(*mix.last_fine) * np.where(at_fault, 10, 1)
        tables = np.split(table, threads)
        return [own[: 1 + np.searchsorted(own[:, STEPS].cumsum(), self.leg_steps)] for own in tables]

    def _where_it_loses(self, count: int) -> np.ndarray:
        """Supplies, drawn by what their flows lose at the LP's prices."""
        supplies, demands, flows = carrying_arcs(self.walk)
        prices = self.relaxation.u[supplies] + self.relaxation.v[demands]
        losses = np.maximum(0.0, flows * (self.rules.cost[supplies, demands] - prices))
        if not 0 < losses.sum() < np.inf:
            return self.random.integers(len(self.walk.image_size), size=count)
        return self.random.choice(supplies, count, p=losses / losses.sum())

    @property
    def _record(self) -> Walk:
        return min((lane.record for lane in self.lanes), key=lambda record: record.record_value[0])

    def offer(self) -> None:
        """Give the run the best plan so far."""
        run, record, begun = self.run, self._record, time.perf_counter()
        if not record.record_value[0] < self.offered_value - 1e-12:
            return
        self.offered_value = record.record_value[0]
        refresh(self.rules, record)
        flows = {**flows_of(record), **dict.fromkeys(sorted(ghosts_of(record)), 0.0)}
        if len(self.rules.mass) <= EXACT_VERTICES and run.remaining:
            offer_support(run, flows)
        elif flows:
            offer_as_found(run, np.array(list(flows)), np.array(list(flows.values())) * self.flow_unit)
        self.known = run.best
        self.next_offer = begun + (time.perf_counter() - begun) / OFFERING_SHARE

    def _adopt(self, best: Incumbent | None) -> None:
        """Go on from a better plan that another method has found."""
        if best is None or best is self.known:
            return
        self.known, rules = best, self.rules
        value = best.value / self.flow_unit * (-1 if rules.maximises else rules.per_cost)
        if value < min(self.best_value, self.offered_value):
            self._start_at(best.plan)
            self.offered_value = value
