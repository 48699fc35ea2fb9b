"""Method `exact`: the search and the model, side by side. docs/performance.md has the measurements behind the rules."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..core.run import Run
from ..search.engine import Search
from .milp_thread import MilpThread

HEAD_START = 0.3  # seconds; the search alone proves most questions in less
TRIAL = 1.5  # seconds that the model gets, before it must keep up
POLL_SECONDS = 0.02


class _Settled(Exception):
    """The model has finished the work."""


class Race:
    """The model answers while the search is compiled. It then keeps a spare thread while its bound keeps up."""

    def __init__(self, run: Run, search: Search, milp: MilpThread) -> None:
        self.run, self.search, self.milp = run, search, milp
        self.look_for_plans, search.between_slices = search.between_slices, self._between_slices
        # Where supports must span, the search's count of cycles is far ahead of any cut.
        self.milp_due = run.settings.threads > 1 and search.question.spanning_edges is None
        search.threads -= self.milp_due
        self.started = time.perf_counter()
        self.milp_started, self.first_bound = math.inf, run.bound

    def prove(self) -> None:
        self._race(lambda engine: engine.prove(), lambda: self.run.proved)

    def decide_attainment(self) -> None:
        self._race(lambda engine: engine.decide_attainment(), lambda: not self.run.attainment_open)

    def _race(self, work: Callable[[Any], None], is_done: Callable[[], bool]) -> None:
        run, milp = self.run, self.milp
        try:
            while not is_done() and (self._model_leads or not self.search.code.is_ready()):
                run.poll()
                if not milp.is_running:
                    milp.report()
                    if not is_done():
                        milp.start(work)
                time.sleep(POLL_SECONDS)
                self._hear_milp()
            milp.stop()
            if not is_done():
                with suppress(_Settled):
                    work(self.search)
        finally:
            milp.stop()
            self.search.threads = run.settings.threads

    @property
    def _model_leads(self) -> bool:
        return self.run.method == "milp" and not self.milp.failure

    def _hear_milp(self) -> None:
        self.milp.report()
        if self.milp.run.proved:
            self.run.method = "milp"

    def _between_slices(self) -> None:
        run, milp, search, now = self.run, self.milp, self.search, time.perf_counter()
        self.milp_due &= search.cases is None  # within a case, too, the search counts cycles
        if self.milp_due and now - self.started > HEAD_START:
            self.milp_due, self.milp_started = False, now
            milp.start(lambda engine: engine.prove())
        self._hear_milp()
        if run.proved:
            raise _Settled
        if search.cases is not None or (now - self.milp_started > TRIAL and self._milp_lags()):
            milp.stop(wait=False)
        search.threads = run.settings.threads - (self.milp_due or milp.is_running)
        self.look_for_plans()

    def _milp_lags(self) -> bool:
        gains = [
            self.run.sign * (bound - self.first_bound)
            for bound in (self.milp.run.bound, self.search.own_bound)
        ]
        return gains[0] < gains[1] / 2
