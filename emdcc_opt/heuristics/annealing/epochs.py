"""The local search on large instances. It goes in short epochs, between which its caller can do other things.

Small neighbourhoods find a good plan quickly, and then get stuck in the few places that are hard. So the search starts over
now and then: one slow cooling of everything, and neighbourhoods again.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.run import Run
from ...plan import Plan
from ...transport import Relaxation
from .driver import STEP_WORK, Annealer, Chunk
from .neighbourhoods import KEEP_ALL, STEPS, anneal_neighbourhoods
from .offering import offer_walk
from .prices import Prices
from .tables import FOR_COST, FOR_FLOW, NO_NEIGHBOURHOODS, kick, small_neighbourhoods, whole_neighbourhood
from .trees import carrying_arcs, copy_plan, graft, new_walk, twin_of
from .walk import BLOCKED, COST, FLOW, IDLE_VIOLATIONS, RANDOM, VIOLATIONS, Rules, Walk, new_rules

LOSS_RANGE = 0.003, 0.5
USUAL_LOSS = 0.008  # a larger one often comes from a few hard places, and says little about the rest
PENALTY_TO_KEEP = 1e4  # times the loss for each vertex: whatever mends a violation is kept
HOTTEST = 100.0  # violations that stay are heated ever more, up to this many times
EPOCH_STEPS = 25_000, 100_000
# Steps for each supply: of neighbourhoods after the first start, of neighbourhoods in vain, and of a cooling of everything.
FIRST_NEIGHBOURHOODS, PATIENCE, COOLING = 6_000, 20_000, (8_000, 80_000)
COOLING_SHARE = 0.65  # of what is left
LEAST_GAIN = 2e-7  # of the LP's value
OFFERING_SHARE = 0.08  # of the work


class Worker(NamedTuple):
    """The memory of one thread."""

    walk: Walk
    spare: Walk
    earlier: Walk
    record: Walk


class WholeCooling(NamedTuple):
    """It ends after so many epochs, or once it has used its share of what was `left` of the limit."""

    first_epoch: int
    epochs: float
    left: float
    scale: float


class LargeNeighbourhoodSearch(Annealer):
    """It ends after `most_steps`."""

    def __init__(self, run: Run, relaxation: Relaxation, most_steps: float = math.inf) -> None:
        question = run.question
        self.run, self.relaxation, self.most_steps = run, relaxation, most_steps
        self.rules = rules = new_rules(question, relaxation)
        self.value_unit = -rules.flow_unit if question.maximises else rules.flow_unit / rules.per_cost
        self.random = np.random.default_rng(run.settings.seed)
        self.mix = FOR_FLOW if question.maximises else FOR_COST
        self.prices = Prices(rules, len(relaxation.flows.amount))
        self.steps = self.epochs = self.starts = 0
        self.heat = 1.0
        self.offered_value, self.next_offer = math.inf, 0.0
        # The LP is a better start than the greedy.
        self.known = run.best if run.settings.start is None else None
        self.cooling: WholeCooling | None = None
        self.value_at_best = self.violations_at_best = math.inf  # since the last start
        self._start_at(relaxation.plan)
        sample = rules, *self.workers[0], NO_NEIGHBOURHOODS, 1.0
        super().__init__(run, rules, anneal_neighbourhoods, sample)

    @property
    def is_finished(self) -> bool:
        return self.steps >= self.most_steps

    def step(self, threads: int) -> None:
        """One epoch."""
        self._adopt_better_plan()
        if not self.cooling:
            self._start_over_if_stuck()
        self.workers += [self._new_worker() for _ in range(len(self.workers), threads)]
        rules = self.prices.rules_for(self.walk)
        if self.cooling:
            self._cool_everything(rules, self.workers[:threads], self.cooling)
        else:
            self._anneal_neighbourhoods(rules, self.workers[:threads])
        self.prices.learn(self.walk)
        self.epochs += 1
        value = self._record.record_value[0]
        has_gained = value < self.value_at_best - LEAST_GAIN
        has_mended = value == math.inf and self.violations < self.violations_at_best
        if self.cooling or has_gained or has_mended:
            self.value_at_best, self.violations_at_best = value, self.violations
            self.steps_at_best = self.steps
        if self.run.account.work >= self.next_offer:
            self.finish()

    # Starting.

    def _start_at(self, plan: Plan) -> None:
        self.walk = new_walk(self.rules, plan, 0, keeps_ghosts=not self.rules.min_flow)
        self.workers, self.cooling = [self._new_worker()], None
        self.value_at_best = self.violations_at_best = math.inf
        self.steps_at_best = self.steps
        self.starts += 1

    def _new_worker(self) -> Worker:
        worker = Worker(*(twin_of(self.walk) for _ in Worker._fields))
        worker.walk.counts[RANDOM] = self.random.integers(1, 2**32)
        return worker

    def _adopt_better_plan(self) -> None:
        """One that another method has found."""
        best = self.run.best
        if best and best is not self.known and best.value / self.value_unit < self._best_value:
            self._start_at(best.plan)
            self.offered_value = best.value / self.value_unit
        self.known = best

    def _start_over_if_stuck(self) -> None:
        n = len(self.walk.image_size)
        has_first_plan = (
            self.starts == 1 and self._best_value < math.inf and self.steps > FIRST_NEIGHBOURHOODS * n
        )
        if not has_first_plan and self.steps - self.steps_at_best <= PATIENCE * n:
            return
        steps = min(COOLING_SHARE * (self.most_steps - self.steps), COOLING[1] * n)
        if min(steps, COOLING_SHARE * self.run.left / STEP_WORK) >= COOLING[0] * n:
            self.finish()
            scale = self._scale(is_whole_loss=self.starts % 3 == 0 or self._best_value == math.inf)
            self._start_at(self.relaxation.plan)
            self.cooling = WholeCooling(self.epochs, steps / self._epoch_steps, self.run.left, scale)

    # The two kinds of epoch.

    def _cool_everything(self, rules: Rules, workers: list[Worker], cooling: WholeCooling) -> None:
        """Each thread has a plan of its own, and the best at the end goes on."""
        late = (1 - self.run.left / cooling.left) / COOLING_SHARE if cooling.left < math.inf else 0.0
        progress = min(1.0, max((self.epochs - cooling.first_epoch) / cooling.epochs, late))
        steps, n = self._epoch_steps // self.slowness, len(self.walk.image_size)
        table = whole_neighbourhood(self.mix, steps, cooling.scale, n, progress)
        self._in_parallel(rules, workers, [table] * len(workers), KEEP_ALL)
        copy_plan(workers[0].walk, self.walk)
        if progress == 1:
            penalty = cooling.scale * self.mix.whole_penalty[1]
            energies = [self.kernel(rules, *worker, NO_NEIGHBOURHOODS, penalty) for worker in workers]
            copy_plan(workers[np.argmin(energies)].walk, self.walk)
            self.cooling = None

    def _anneal_neighbourhoods(self, rules: Rules, workers: list[Worker]) -> None:
        """All threads start from one plan. The best outcome is kept, and the others' changes are grafted onto it."""
        scale = self._scale(is_whole_loss=self.epochs % 2 == 0)
        violations, losses = self.violations, self._losses()
        penalty, steps = PENALTY_TO_KEEP * scale, self._epoch_steps // self.slowness
        heat = self.heat if violations else 0.0
        if heat == HOTTEST:
            self._kick(rules, workers[0], scale)
        for worker in workers:
            copy_plan(self.walk, worker.walk)
        at_start = self.kernel(rules, *workers[0], NO_NEIGHBOURHOODS, penalty)
        tables = [small_neighbourhoods(self.mix, steps, scale, losses, heat, self.random) for _ in workers]
        energies = self._in_parallel(rules, workers, tables, penalty)
        first, *others = np.argsort(energies).tolist()
        winner, energy = workers[first], energies[first]
        for worker in (workers[k] for k in others if energies[k] < at_start - 1e-3 * scale):
            trial = worker._replace(walk=worker.spare, spare=winner.spare)
            copy_plan(winner.walk, trial.walk)
            is_possible = graft(rules, trial.walk, self.walk, worker.walk)
            if is_possible and (joined := self.kernel(rules, *trial, NO_NEIGHBOURHOODS, penalty)) < energy:
                copy_plan(trial.walk, winner.walk)
                energy = joined
        copy_plan(winner.walk, self.walk)
        self.heat = (
            min(HOTTEST, 1.2 * self.heat) if 0 < violations <= self.violations else max(1.0, self.heat / 2)
        )

    def _kick(self, rules: Rules, worker: Worker, scale: float) -> None:
        """No neighbourhood mends these violations. Stir one up at any cost, so that it turns into others."""
        copy_plan(self.walk, worker.walk)
        self.kernel(rules, *worker, kick(self.mix, scale, self.random), KEEP_ALL)
        copy_plan(worker.walk, self.walk)
        self.heat = math.sqrt(HOTTEST)

    def _in_parallel(
        self, rules: Rules, workers: list[Worker], tables: list[np.ndarray], penalty: float
    ) -> list[float]:
        return self.side_by_side(
            [
                Chunk(int(table[:, STEPS].sum()), (rules, *worker, table, penalty))
                for worker, table in zip(workers, tables)
            ]
        )

    # How the walk stands.

    @property
    def _epoch_steps(self) -> int:
        return int(np.clip(100 * len(self.rules.mass), *EPOCH_STEPS))

    @property
    def violations(self) -> int:
        return int(self.walk.counts[[VIOLATIONS, IDLE_VIOLATIONS, BLOCKED]].sum())

    def _scale(self, is_whole_loss: bool) -> float:
        """How much worse the walk's plan is than the LP's, for each vertex."""
        cost, flow = self.walk.reals[COST], self.walk.reals[FLOW]
        value = max(0.0, cost - self.rules.budget) - flow if self.rules.maximises else cost
        loss = min(value, self._best_value) - self.relaxation.value / self.value_unit if flow else 0.0
        loss = float(np.clip(loss, *LOSS_RANGE))
        return (loss if is_whole_loss else min(loss, USUAL_LOSS)) / len(self.rules.mass)

    def _losses(self) -> np.ndarray:
        """What each supply's flows lose at the LP's prices."""
        supplies, demands, flows = carrying_arcs(self.walk)
        reduced = (
            self.rules.cost[supplies, demands] - self.relaxation.u[supplies] - self.relaxation.v[demands]
        )
        return np.bincount(supplies, np.maximum(0.0, flows * reduced), len(self.walk.image_size))

    @property
    def _record(self) -> Walk:
        return min((worker.record for worker in self.workers), key=lambda record: record.record_value[0])

    @property
    def _best_value(self) -> float:
        return min(self._record.record_value[0], self.offered_value)

    def finish(self) -> None:
        """Give the run the best plan so far. The search can go on afterwards."""
        record, account = self._record, self.run.account
        if record.record_value[0] < self.offered_value - 1e-12:
            self.offered_value, before = record.record_value[0], account.work
            offer_walk(self.run, self.rules, record)
            self.known = self.run.best
            self.next_offer = before + (account.work - before) / OFFERING_SHARE
