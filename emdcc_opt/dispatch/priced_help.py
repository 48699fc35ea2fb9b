"""How the tree search shares its time with the priced annealing."""

import time
from functools import partial
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..heuristics.annealing.priced import PricedSearch
    from ..search.engine import Search

SHARE, SHARE_IF_STALLED = 0.5, 0.85  # of the time, for plans
TRIAL_SECONDS = 2.0  # that the search gets, before its bound must have moved
LEAST_PROGRESS = 0.1  # of the gap; without a plan, of the first bound


class PricedHelp:
    def __init__(self, search: "Search", priced: "PricedSearch") -> None:
        self.search, self.priced, self.run = search, priced, search.run
        self.begun, self.seconds, self.first_bound = time.perf_counter(), 0.0, self.run.bound

    def between_slices(self) -> None:
        now, run = time.perf_counter(), self.run
        is_stalled = now - self.begun > TRIAL_SECONDS and not self._has_bound_moved()
        is_due = self.seconds <= (SHARE_IF_STALLED if is_stalled else SHARE) * (now - self.begun)
        has_own_thread = self.search.threads > 1 and not is_stalled
        if not ((is_due or has_own_thread) and self.priced.is_ready()):
            return
        if is_stalled:
            self.priced.round([run.question.edge_limit] * self.search.threads)
        else:
            self.search.meanwhile(partial(self.priced.round, [run.question.edge_limit]))
        self.seconds += time.perf_counter() - now

    def _has_bound_moved(self) -> bool:
        run = self.run
        gap = run.best.value - self.first_bound if run.best else self.first_bound
        return run.bound - self.first_bound > LEAST_PROGRESS * gap
