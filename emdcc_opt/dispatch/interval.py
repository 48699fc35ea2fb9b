"""Method `exact` on large instances: close in on the optimum from both sides, with better plans and better bounds."""

import math
import time
from bisect import bisect_right
from concurrent.futures import Future, wait
from typing import TYPE_CHECKING

from ..bounds.engine import Bounds
from ..bounds.program import can_bound
from ..core.background import POLL_SECONDS, started
from ..core.limits import MAX_MODEL_PAIRS, UNLIMITED_SECONDS
from ..core.run import Run, Stop
from ..core.twins import is_symmetric
from ..errors import is_out_of_memory
from ..heuristics.annealing.epochs import LargeNeighbourhoodSearch
from ..heuristics.repair import MOST_FOR_ROUNDS, anneal_as_a_whole, priced_search
from ..plan import support_of
from ..transport import Relaxation
from ..valuation.offer import offer_support
from .brief_search import try_for_a_quick_proof

if TYPE_CHECKING:
    from ..heuristics.annealing.priced import PricedSearch

LEAST_SHARE = 0.15  # of the work, for the side that gains less
LAST_STEP_SECONDS = 0.15  # the bounds stop this much early, so that their last step counts
SECONDS_FOR_EACH_VERTEX = 0.025  # before the search gets its turn
FIRST_COOLINGS, SHARE_FOR_PRICED_PLANS = 8, 0.75
WITHIN_REACH = 0.005  # a wider gap is seldom closed by the search


def narrow_interval(run: Run, relaxation: Relaxation) -> None:
    """For all of the time limit, or for a part of it where the search may still find a proof afterwards."""
    question, is_unlimited = run.question, run.remaining == math.inf
    has_model, vertices = question.pairs <= MAX_MODEL_PAIRS, sum(question.shape)
    if has_model and not question.maximises and is_symmetric(question):
        return  # such as the reductions from 3-Partition, on which the model is far ahead
    if (priced := priced_search(run, relaxation)) and priced.anneal.is_compiled:
        return _narrow_with_prices(run, relaxation, priced)
    try_for_a_quick_proof(run)
    if run.proved:
        return
    run.method = "interval"
    if vertices > MOST_FOR_ROUNDS or question.maximises:
        # Only a model or the search can prove that there is no plan.
        for_a_plan = run.remaining / 2 if has_model else math.inf
        return Interval(run, relaxation, UNLIMITED_SECONDS if is_unlimited else math.inf).narrow(for_a_plan)
    Interval(run, relaxation, SECONDS_FOR_EACH_VERTEX * vertices).narrow()
    if not run.best or run.best.value - run.bound > WITHIN_REACH * run.bound:
        anneal_as_a_whole(run, relaxation)
        seconds = max(run.remaining / 2, 4 * SECONDS_FOR_EACH_VERTEX * vertices)
        Interval(run, relaxation, min(seconds, UNLIMITED_SECONDS) if is_unlimited else seconds).narrow()


def _narrow_with_prices(run: Run, relaxation: Relaxation, priced: "PricedSearch") -> None:
    """Where the search can go on afterwards, the priced annealing goes on beside it."""
    vertices, run.method = sum(run.question.shape), "interval"
    seconds = 0.0
    if vertices > MOST_FOR_ROUNDS:
        priced.anneal.wait()
        seconds = SHARE_FOR_PRICED_PLANS * (UNLIMITED_SECONDS if run.remaining == math.inf else run.remaining)
    end = time.perf_counter() + seconds
    while (
        priced.is_ready()
        and not run.proved
        and (priced.coolings < FIRST_COOLINGS or time.perf_counter() < end)
    ):
        priced.round([run.question.edge_limit] * run.settings.threads)
    Interval(run, relaxation, SECONDS_FOR_EACH_VERTEX * vertices).narrow()


class Gains:
    """How a value has moved with the seconds of work spent on it."""

    def __init__(self) -> None:
        self.seconds, self.values = [0.0], [math.nan]

    def note(self, seconds: float, value: float) -> None:
        self.seconds.append(self.spent + seconds)
        self.values.append(value)

    @property
    def spent(self) -> float:
        return self.seconds[-1]

    @property
    def rate(self) -> float:
        """Over the later half of the work. It is infinite until that half has a value to start from."""
        half = bisect_right(self.seconds, self.spent / 2) - 1
        gain = abs(self.values[-1] - self.values[half])
        return math.inf if math.isnan(gain) else gain / (self.spent - self.seconds[half])


class Interval:
    """The threads go mostly to the side that has lately gained more."""

    def __init__(self, run: Run, relaxation: Relaxation, seconds: float) -> None:
        self.run, self.end = run, time.perf_counter() + seconds
        self.plans = LargeNeighbourhoodSearch(run, relaxation)
        self.bounds = Bounds(run.question, relaxation, self._seconds_for_bounds, run.settings.seed)
        self.steps = self.bounds.steps() if can_bound(run.question, relaxation) else None
        self.step: Future[float | None] | None = None
        self.plan_gains, self.bound_gains = Gains(), Gains()

    def _seconds_for_bounds(self) -> float:
        return max(0.0, min(self.run.remaining - LAST_STEP_SECONDS, self.end - time.perf_counter()))

    def narrow(self, seconds_for_a_plan: float = math.inf) -> None:
        run, last_hope = self.run, time.perf_counter() + seconds_for_a_plan
        try:
            while not run.proved and time.perf_counter() < (
                self.end if run.best else min(self.end, last_hope)
            ):
                run.poll()
                self._hear_bounds()
                if self.step is None and self.steps and (threads := self._threads_for_bounds()):
                    self.bounds.threads = threads
                    self.bounds.start = support_of(run.best.plan) if run.best else set()
                    self.step = started(self._timed_step)
                free = run.settings.threads - (self.bounds.threads if self.step else 0)
                if free and self.plans.is_ready():
                    self._look_for_plans(free)
                elif self.step:
                    wait([self.step], POLL_SECONDS)
                else:
                    self.plans.wait_for_code()
        finally:
            self.end = -math.inf
            self.plans.offer()
            if self.step:
                wait([self.step], LAST_STEP_SECONDS)
            self._hear_bounds()

    def _threads_for_bounds(self) -> int:
        plans, bounds, threads = self.plan_gains, self.bound_gains, self.run.settings.threads
        share = bounds.spent / (bounds.spent + plans.spent or 1.0)
        if not self.plans.is_ready():
            return 1
        if threads == 1 and share > 1 - LEAST_SHARE:
            return 0
        if self.bounds.is_cutting:
            return int(threads > 1 or share < (0.5 if self.run.question.maximises else LEAST_SHARE))
        return max(1, threads // 2) if share < LEAST_SHARE or self._do_bounds_gain_more() else 0

    def _do_bounds_gain_more(self) -> bool:
        """A cooling of everything shows its gain only at its end. Under cc it is worth more than any region."""
        if self.plans.cooling and not self.run.question.maximises:
            return False
        return self.bound_gains.rate >= self.plan_gains.rate

    def _look_for_plans(self, threads: int) -> None:
        begun = time.perf_counter()
        self.plans.epoch(threads)
        self.plan_gains.note(threads * (time.perf_counter() - begun), self.plans.estimate)

    def _timed_step(self) -> float | None:
        """The seconds that it took, or None if there was none left."""
        assert self.steps
        begun = time.perf_counter()
        for _ in self.steps:
            return time.perf_counter() - begun
        return None

    def _hear_bounds(self) -> None:
        run, bounds = self.run, self.bounds
        if self.step and self.step.done():
            step, self.step = self.step, None
            error = step.exception()
            if error and not isinstance(error, Stop):
                cause = "out of memory" if is_out_of_memory(error) else f"{type(error).__name__}: {error}"
                run.notes.append(f"the work on the bound failed ({cause}), so it stays where it was")
            if error or (seconds := step.result()) is None:
                self.steps = None
            else:
                self.bound_gains.note(bounds.threads * seconds, bounds.bound)
            while bounds.supports and run.remaining:
                offer_support(run, bounds.supports.pop())
            run.stats.update(bounds.stats)
        if bounds.bound != bounds.relaxation.bound:
            run.note_bound(bounds.bound)
