"""Narrow the band between plans and bounds over all M: from the easy end first, and then where it is widest."""

import math
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..bounds.bridges import Bridges
from ..bounds.commodities.network import nearly_coincide
from ..core.clock import Clock
from ..core.counting import fewest_edges
from ..core.limits import is_large, require_model_size
from ..core.question import Question
from ..core.run import Memory, OnProgress, Progress, Run
from ..core.settings import Settings
from ..heuristics.bridge import can_price, is_far_from_connected
from ..heuristics.lp_plan import offer_bridged_plan
from ..jit.gate import Unavailable
from ..plan import Pair
from ..portfolio.component import Component, WholeSolves
from ..portfolio.components.annealing import PricedEdges
from ..portfolio.scheduler import Member, Scheduler
from ..result import Result
from ..transport import Relaxation, relax
from ..valuation.offer import EXACT_VERTICES, offer_support
from .answer import worked_on
from .band import Band, ceiling_of
from .conclude import build_result
from .supervision import until_stopped

WIDEST_SHARES = (0.25, 0.5, 1.0)  # of what is left of the limit, until the easiest question has a plan
PAIRS_BRIDGED_ANYWAY = 10_000  # that takes a moment, so even the shortest limit gets the easy end
FIRST_TURN_SHARE, UNLIMITED_FIRST_TURN = 0.01, 2.0  # of the limit for each 60 vertices, or in seconds
TURNS_GROW = 3
SHARE_FOR_PLANS, SHARE_FOR_PLANS_IF_FAR = 0.3, 0.7  # of the work, once a turn has failed to prove its M
BRIDGES_SHARE = 0.15  # of the limit, to prove how many edges the EMD takes
SPREAD = 2  # each cooling serves this many edges to either side of its target
MOST_WEIGHT = 0.15  # a wider band draws no more coolings, or the hopeless end would get them all


class EdgeSweep(Clock):
    def __init__(self, question: Question, settings: Settings, progress: OnProgress) -> None:
        super().__init__(settings)
        self.question, self.progress, self.memory = question, progress, Memory()
        self.turns: dict[int, int] = {}
        self.given_up: list[int] = []  # where a turn ended by itself with no proof, as some solvers do
        self.focus, self.is_out_of_memory = question.edge_limit, False
        self.rng = np.random.default_rng(settings.seed)
        self.when_stopped: dict[Hashable, Callable[[], None]] = {}
        self.is_far = self.has_planner = False
        self.fewest_for_emd = 0  # proved, besides what the bounds show

    def results(self) -> list[Result]:
        """One for each M that is not proved infeasible, or else the largest's alone."""
        try:
            return self._results()
        finally:
            for end in list(self.when_stopped.values()) if not self.remaining else ():
                end()

    def _results(self) -> list[Result]:
        widest = self._solve_widest()
        if not widest.best:
            return [build_result(widest)]
        if self.limit == math.inf:
            require_model_size(self.question)
        self.band = Band(widest.question, fewest_edges(widest.question))
        self.band.hear(widest)
        self._prove_from_the_easy_end()
        self._narrow()
        self._decide_attainment()
        rows, stopped = self.band.rows, "memory limit" if self.is_out_of_memory else self.stopped
        rows = rows[np.isfinite(self.band.bounds(rows))]
        limit = None if self.remaining else stopped
        return [self.band.result_at(edges, self.share(), limit) for edges in rows.tolist()]

    def _as_turn(self, run: Run) -> Run:
        """A compiler that was ended with each turn would never finish."""
        run.is_one_turn, run.when_stopped = True, self.when_stopped
        return run

    def _solve_widest(self) -> Run:
        for share in WIDEST_SHARES:
            settings = replace(self.share(share), decide_attained=False)
            run = worked_on(self._as_turn(Run(self.question, settings, self.progress, self.memory)))
            if run.best or run.infeasible or not self.remaining:
                break
        if not (run.best or run.infeasible) and self.question.pairs <= PAIRS_BRIDGED_ANYWAY:
            unhurried = Run(run.question)
            if relaxation := relax(run.question):
                offer_bridged_plan(unhurried, relaxation)
            if unhurried.best:
                run.accept(unhurried.best)
        return run

    @property
    def open_rows(self) -> np.ndarray:
        rows = self.band.rows
        return rows[(self.band.widths(rows) > 0) & ~np.isin(rows, self.given_up)]

    def _prove_from_the_easy_end(self) -> None:
        while self.remaining and len(rows := self.open_rows):
            if not self.take_turn(int(rows[-1]), self, self.settings.threads, self._report).proved:
                return

    def _narrow(self) -> None:
        """Solves at single M, beside annealing that serves many."""
        run = self._as_turn(Run(self.band.question, self.share(), self._report))
        with until_stopped(run):
            if self.remaining and len(self.open_rows) and (relaxation := relax(run.question, run.poll)):
                self._count_bridges(run, relaxation)
                members = self._select(run, relaxation)
                Scheduler(run, members).work(lambda own: own.solve, lambda: not len(self.open_rows))
        self._note_limit(run)

    def _select(self, run: Run, relaxation: Relaxation) -> list[Member]:
        question, solves = run.question, _Solves(run, self)
        self.has_planner = can_price(question)
        if not self.has_planner:
            return [Member(solves)]
        from ..heuristics.annealing.priced import Aim

        self.is_far = is_large(question) and is_far_from_connected(question, relaxation.flows, run.poll)
        share = SHARE_FOR_PLANS_IF_FAR if self.is_far else SHARE_FOR_PLANS
        head_start = 4 * self._first_turn if self.is_far else 0.0  # nothing else finds plans there
        planner = PricedEdges(
            run, question, relaxation, aim=Aim(self._draw_target, SPREAD, partial(self._offer, run))
        )
        members = [Member(planner, share), Member(solves, 1 - share, head_start)]
        if nearly_coincide(question, relaxation):
            members.append(Member(_Lines(run, self, relaxation), share))
        return members

    def _decide_attainment(self) -> None:
        for edges in reversed(self.band.rows.tolist()):
            if self.remaining and self.band.run_at(edges, self.share()).attainment_open:
                self._solve(edges, self.share(1 / 2), self._report)

    def most_promising(self, rows: np.ndarray) -> int:
        """The widest for the length of its next turn. Of equals, bounds rise fastest at the tightest."""
        turns = np.array([self.turns.get(edges, 0) for edges in rows.tolist()])
        promise = self.band.widths(rows) / TURNS_GROW**turns
        equals = rows[promise >= promise.max()]
        return int(equals[0 if self.has_planner else len(equals) // 2])

    @property
    def _first_turn(self) -> float:
        if self.limit == math.inf:
            return UNLIMITED_FIRST_TURN
        return self.limit * FIRST_TURN_SHARE * max(1.0, sum(self.question.shape) / 60)

    def take_turn(self, edges: int, clock: Clock, threads: int, progress: OnProgress) -> Run:
        turns = self.turns[edges] = self.turns.get(edges, 0) + 1
        is_last = len(self.open_rows) == 1 and not self.is_far
        settings = replace(
            clock.share(most=math.inf if is_last else self._first_turn * TURNS_GROW ** (turns - 1)),
            threads=threads,
            # Where the planner does so much better, the turns go to the bounds alone.
            warm_start=self.settings.warm_start and not self.is_far,
        )
        return self._solve(edges, settings, progress)

    def _solve(self, edges: int, settings: Settings, progress: OnProgress) -> Run:
        self.focus = edges
        run = worked_on(self._as_turn(self.band.run_at(edges, settings, progress, self.memory)))
        self.band.hear(run)
        self._note_limit(run)
        if not run.proved and "stopped" not in run.stats:
            self.given_up.append(edges)
        return run

    def _note_limit(self, run: Run) -> None:
        if run.stats.get("stopped") == "memory limit":
            self.is_out_of_memory, self.deadline = True, -math.inf

    def _report(self, _: Progress) -> None:
        if self.progress:
            row = np.array([self.focus])
            cost, bound = float(self.band.costs(row)[0]), float(self.band.bounds(row)[0])
            stage = f"open rows: {len(self.open_rows)}, at M = {self.focus}"
            self.progress(Progress(self.elapsed, cost if cost < math.inf else None, bound, {"stage": stage}))

    def _count_bridges(self, outer: Run, relaxation: Relaxation) -> None:
        """Just short of the EMD's edges the band is thin, so it would get few turns and they would not suffice."""
        question = self.band.question
        if question.min_flow or sum(question.shape) > EXACT_VERTICES:
            return
        run = Run(question, outer.share(BRIDGES_SHARE, most=5 * UNLIMITED_FIRST_TURN), self._report)
        bridges = Bridges(run, relaxation, ceiling_of(relaxation.value))
        with until_stopped(run):
            bridges.solve()
            self._offer(outer, bridges.support.union(relaxation.flows.amount))
        self.fewest_for_emd = bridges.fewest

    def _offer(self, run: Run, support: set[Pair]) -> bool:
        trial = Run(self.band.question, Settings(on_work=run.spend))
        if len(support) <= trial.question.edge_limit and offer_support(trial, support) and trial.best:
            self.band.keep(trial.best)
        return trial.best is not None

    def _draw_target(self) -> int:
        """Each stretch of M that shares one plan, or has none, draws coolings by its width."""
        if not len(rows := self.open_rows):  # a solve has just closed the last
            rows = self.band.rows
        costs = self.band.costs(rows)
        sharing = np.array([np.count_nonzero(costs[: k + 1] == cost) for k, cost in enumerate(costs)])
        weights = np.minimum(self.band.widths(rows), MOST_WEIGHT) * np.sqrt(sharing) + MOST_WEIGHT / 50
        return int(self.rng.choice(rows, p=weights / weights.sum()))


class _Lines(Component):
    name, may_fail = "commodities", True

    def __init__(self, run: Run, sweep: EdgeSweep, relaxation: Relaxation) -> None:
        super().__init__(run)
        self.sweep, self.relaxation = sweep, relaxation

    def solve(self) -> None:
        from ..bounds.commodities.sweep import lines

        with suppress(Unavailable):
            for bounds in lines(self.run, self.relaxation, lambda: self.sweep.open_rows):
                self.sweep.band.raise_floor(bounds)


class _Solves(WholeSolves):
    name = "solves"

    def __init__(self, run: Run, sweep: EdgeSweep) -> None:
        super().__init__(run)
        self.sweep = sweep

    def solve(self) -> None:
        sweep = self.sweep
        while len(rows := sweep.open_rows):
            sweep.take_turn(sweep.most_promising(rows), self.run, self.threads, self.heed)
            if sweep.is_out_of_memory:
                raise MemoryError
            self.run.poll()
