"""The search: many short climbs side by side, each from a seed of its own, and then the shrinking."""

import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import wait
from contextlib import suppress
from random import Random

from ..core.background import POLL_SECONDS, started
from ..core.clock import Clock
from ..core.run import Stop
from ..parallel.isolation import end_workers
from ..result import PROVED
from .changes import random_change, random_draft
from .draft import Draft, Space
from .shrink import shrink
from .trial import Examiner, Trial

CLIMB = 200  # tries
FRESH_STARTS = 25  # of those, to choose where it begins
SEARCH_SHARE = 0.65  # of the time limit; shrinking has the rest
RESERVE_SHARE, RESERVE_SECONDS = 0.1, 3.0  # of the time limit and at most, to repeat the fault
CLIMBS_AFTER_A_FAULT = 3  # to look for a graver one
REPEATS = 3


class Hunt:
    """With a number of `tries`, its course depends on the seed alone."""

    def __init__(
        self,
        examiner: Examiner,
        space: Space,
        start: Draft | None,
        tries: float,
        clock: Clock,
        report: Callable[["Hunt"], None],
    ) -> None:
        self.examiner, self.space, self.start, self.tries = examiner, space, start, tries
        self.clock, self.report, self.stage = clock, report, "searching"
        self.worst: Trial | None = None
        self.largest_gap: float | None = None
        self.tried = self.unproved = self.next_climb = 0
        self.last_climb, self.climb_of_worst = tries / CLIMB, math.inf
        self.repeats: bool | None = None
        self.is_shrunk = False
        self.leave = 0.0  # the seconds that this stage must leave to the later ones
        self.lock = threading.Lock()

    def run(self, jobs: int, shrinks: bool) -> None:
        limit = self.clock.remaining
        reserve = min(RESERVE_SHARE * limit, RESERVE_SECONDS)
        try:
            if self.start:
                self._during("searching", [self._examine_start], 0.0)
            self._during(
                "searching", [self._climb_on] * jobs, (1 - SEARCH_SHARE) * limit if shrinks else reserve
            )
            if self.worst and self.worst.fault:
                self._during("shrinking", [self._shrink] * shrinks, reserve)
                end_workers()  # a fault may rest on what earlier calls left behind
                self._during("repeating", [self._repeat], 0.0)
        finally:
            self.examiner.is_closed = True
            end_workers()

    def _during(self, stage: str, works: Iterable[Callable[[], None]], seconds_to_leave: float) -> None:
        """A call that is under way at the time limit is left behind, and then killed."""
        self.stage, self.leave = stage, seconds_to_leave if math.isfinite(seconds_to_leave) else 0.0
        futures = [started(work) for work in works if not self._is_late]
        while futures and self.clock.remaining:
            done, pending = wait(futures, POLL_SECONDS)
            futures = list(pending)
            for future in done:
                with suppress(Stop):
                    future.result()
            self.report(self)

    @property
    def _is_late(self) -> bool:
        return self.clock.remaining <= self.leave

    def _examine(self, draft: Draft) -> Trial | None:
        if self._is_late:
            raise Stop
        trial = self.examiner.examine(draft)
        with self.lock:
            self.tried += 1
            self.unproved += trial is not None and trial.optimum.status not in PROVED
        return trial

    def _examine_start(self) -> None:
        assert self.start
        if trial := self._examine(self.start):
            self._note(trial, -1)

    def _climb_on(self) -> None:
        while True:
            with self.lock:
                climb, self.next_climb = self.next_climb, self.next_climb + 1
            if climb >= self.last_climb:
                return
            self._climb(climb)

    def _climb(self, climb: int) -> None:
        """It takes any change that does no less harm. It ends at a fault that is worse than a gap."""
        random, here = Random(f"{self.examiner.seed} {climb}"), None
        for step in range(int(min(CLIMB, self.tries - climb * CLIMB))):
            if climb >= self.last_climb:
                return
            if self.start and not here:
                draft = random_change(self.start, self.space, random)
            elif not self.start and (not here or step < FRESH_STARTS or not here.fault):
                draft = random_draft(self.space, random)
            else:
                assert here
                draft = random_change(here.draft, self.space, random)
            if not (trial := self._examine(draft)):
                continue
            self._note(trial, climb)
            if trial.is_worse_than_a_gap:
                return
            if not here or trial.gravity >= here.gravity:
                here = trial

    def _note(self, trial: Trial, climb: int) -> None:
        with self.lock:
            if trial.gap is not None:
                self.largest_gap = max(self.largest_gap or 0.0, trial.gap)
            if trial.is_worse_than_a_gap:
                more = 0 if trial.fault == "crashed" else CLIMBS_AFTER_A_FAULT
                self.last_climb = min(self.last_climb, climb + 1 + more)
            if not self.worst or (trial.gravity, -climb) > (self.worst.gravity, -self.climb_of_worst):
                self.worst, self.climb_of_worst = trial, climb

    def _shrink(self) -> None:
        assert self.worst
        for trial in shrink(self.worst, self.space, self._examine, Random(self.examiner.seed)):
            self.worst = trial
        self.is_shrunk = True

    def _repeat(self) -> None:
        assert self.worst
        for _ in range(1 if self.worst.has_hung else REPEATS):
            again = self.examiner.repeat(self.worst)
            is_same = again.fault == self.worst.fault and math.isclose(
                again.gap or 0, self.worst.gap or 0, rel_tol=1e-6
            )
            self.repeats = is_same
            if not is_same:
                return
