"""Drive the compiled search in short slices, and value what it finds in exact arithmetic."""

import time
from collections.abc import Callable

from ..core.compiled import compiling
from ..core.question import Question
from ..core.run import Run, Stop
from ..support.offer import offer_valuation
from ..support.valuation import Valuation
from . import setup
from .state import ASKING, FAILED, FINISHED, FULL, INFINITY
from .tree import explore

SLICE_SECONDS = 0.03
SEARCH_GAP = 1e-9


class Imprecise(Exception):
    """Floating point was not enough for this question."""


class Search:
    def __init__(
        self, run: Run, question: Question, between_slices: Callable[[], None] = lambda: None
    ) -> None:
        self.run, self.question, self.between_slices = run, question, between_slices
        run.stats.setdefault("nodes", 0)
        self._start()

    def prove(self) -> None:
        run = self.run
        while not (run.best and abs(run.best.value - run.bound) <= SEARCH_GAP * run.best.value):
            if self._advance():
                if run.proved:
                    return
                # Clipped costs made a plan look cheaper than it is. Start again on the scale now known.
                if run.question.maximises or run.bound <= 2 * self.size:
                    raise Imprecise("it cannot resolve costs or masses this far apart")
                self._start()

    def decide_attainment(self) -> None:
        while self.run.attainment_open:
            if self._advance() and self.run.attainment_open:
                self.run.unattained = True

    def _start(self) -> None:
        self.size = self.run.bound
        self.states, self.unit = setup.new_state(self.question, self.size)
        self.state = self.states[0]
        self.pool = setup.new_pool(self.state, setup.MEMORY_BYTES)
        self.slice, self.seen_version = 20, 0
        with compiling(self.run, "the search"):
            explore(self.states, self.pool, 0, INFINITY, False)

    def _advance(self) -> bool:
        """Search for one slice of time. True once the tree is exhausted."""
        run, s = self.run, self.state
        run.poll()
        started, nodes = time.perf_counter(), int(s["nodes"])
        best = run.best.value / self.unit if run.best else INFINITY
        outcome = explore(self.states, self.pool, self.slice, best, bool(run.best and not run.best.reached))
        if time.perf_counter() - started < SLICE_SECONDS and outcome != ASKING:
            self.slice *= 2
        elif time.perf_counter() - started > 4 * SLICE_SECONDS:
            self.slice = self.slice // 2 + 1
        run.count("nodes", int(s["nodes"]) - nodes)
        if outcome == FAILED:
            raise Imprecise("its simplex did not converge")
        if s["best_version"] > self.seen_version:
            self.seen_version = int(s["best_version"])
            self._offer("best_support")
        if outcome == ASKING:
            self._offer("asked_support")
        if outcome == FULL:
            run.stats["stopped"] = "memory limit"
            raise Stop
        if outcome == FINISHED and s["best"] >= INFINITY:
            run.exhausted()
        else:
            run.tighten(self._lowest_open_bound() * self.unit)
        if outcome != FINISHED and not run.proved:
            self.between_slices()
        return outcome == FINISHED

    def _offer(self, table: str) -> None:
        valuation = Valuation(self.question, setup.read_pairs(self.state[table]))
        worse = not valuation.defects and self.run.is_worse(valuation.value)
        if not worse and not offer_valuation(self.run, valuation):
            raise Imprecise("exact arithmetic rejected a support that it accepted")

    def _lowest_open_bound(self) -> float:
        s, pool = self.state, self.pool
        stacked = pool.bound[pool.stack[: s["stack_size"]]]
        return float(
            min(
                s["best"],
                s["floor"],
                stacked.min(initial=INFINITY),
                *pool.heap_bound[: min(1, s["heap_size"])],
            )
        )
