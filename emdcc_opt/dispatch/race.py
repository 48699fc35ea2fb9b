"""Method `exact`: the search and the model, side by side. docs/performance.md has the measurements behind the rules."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..core.run import Run
from ..search.engine import Search
from .rival import Rival

HEAD_START = 0.3  # seconds; the search alone proves most questions in less
TRIAL = 1.5  # seconds that the model gets, before it must keep up
POLL_SECONDS = 0.02


class _Settled(Exception):
    """The model has finished the work."""


class Race:
    """The model answers while the search is compiled. It then keeps a spare thread while its bound keeps up."""

    def __init__(self, run: Run, search: Search, rival: Rival) -> None:
        self.run, self.search, self.rival = run, search, rival
        self.look_for_plans, search.between_slices = search.between_slices, self._between_slices
        # Where supports must span, the search's count of cycles is far ahead of any cut.
        self.rival_due = run.settings.threads > 1 and search.question.spanning_edges is None
        search.threads -= self.rival_due
        self.started = time.perf_counter()
        self.rival_started, self.first_bound = math.inf, run.bound

    def prove(self) -> None:
        self._race(lambda engine: engine.prove(), lambda: self.run.proved)

    def decide_attainment(self) -> None:
        self._race(lambda engine: engine.decide_attainment(), lambda: not self.run.attainment_open)

    def _race(self, work: Callable[[Any], None], is_done: Callable[[], bool]) -> None:
        run, rival = self.run, self.rival
        try:
            while not is_done() and (self._model_leads or not self.search.code.is_ready()):
                run.poll()
                if not rival.is_running:
                    rival.report()
                    if not is_done():
                        rival.start(work)
                time.sleep(POLL_SECONDS)
                self._hear_rival()
            rival.stop()
            if not is_done():
                with suppress(_Settled):
                    work(self.search)
        finally:
            rival.stop()
            self.search.threads = run.settings.threads

    @property
    def _model_leads(self) -> bool:
        return self.run.method == "milp" and not self.rival.failure

    def _hear_rival(self) -> None:
        self.rival.report()
        if self.rival.run.proved:
            self.run.method = "milp"

    def _between_slices(self) -> None:
        run, rival, search, now = self.run, self.rival, self.search, time.perf_counter()
        self.rival_due &= search.cases is None  # within a case, too, the search counts cycles
        if self.rival_due and now - self.started > HEAD_START:
            self.rival_due, self.rival_started = False, now
            rival.start(lambda engine: engine.prove())
        self._hear_rival()
        if run.proved:
            raise _Settled
        if search.cases is not None or (now - self.rival_started > TRIAL and self._rival_lags()):
            rival.stop(wait=False)
        search.threads = run.settings.threads - (self.rival_due or rival.is_running)
        self.look_for_plans()

    def _rival_lags(self) -> bool:
        gains = [
            self.run.sign * (bound - self.first_bound)
            for bound in (self.rival.run.bound, self.search.own_bound)
        ]
        return gains[0] < gains[1] / 2
