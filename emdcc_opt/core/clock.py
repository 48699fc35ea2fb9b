"""The limits on the time and the work of a whole verb, and the short overtime in which it gets an answer together.

Work is counted in nodes, pivots and steps, each weighted so that a unit is about a second of one core.
"""

import math
import time
from dataclasses import replace

from .settings import Settings
from .signals import interrupted, interrupted_at

# The greedy's plan and the LP's bound are worth this much lateness, and this much time under any limit.
OVERTIME_SECONDS, SHORTEST_SECONDS = 0.25, 0.7
OVERTIME_SHARE = 0.03  # of the limit, on top


class Clock:
    """It starts when it is made. Several solves share one by taking their settings from `share`."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.started, self.work = settings, time.perf_counter(), 0.0
        self.deadline = self.started + (math.inf if settings.time_limit is None else settings.time_limit)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def spend(self, work: float) -> None:
        self.work += work
        if self.settings.on_work:
            self.settings.on_work(work)

    @property
    def effort(self) -> float:
        """What all choices go by. On one thread it is the work, so that they repeat. Otherwise it is the seconds."""
        return self.work if self.settings.is_serial else self.elapsed

    @property
    def is_work_up(self) -> bool:
        return self.settings.work_limit is not None and self.work >= self.settings.work_limit

    @property
    def seconds_left(self) -> float:
        return 0.0 if interrupted() else max(0.0, self.deadline - time.perf_counter())

    @property
    def remaining(self) -> float:
        """The seconds that are left, or 0 once any limit is reached."""
        return 0.0 if self.is_work_up else self.seconds_left

    @property
    def limit(self) -> float:
        """The limit to plan for. Beside one on the work, one on the time only stops the run."""
        if self.settings.work_limit is not None:
            return self.settings.work_limit
        return self.deadline - self.started

    @property
    def left(self) -> float:
        """Of `limit`."""
        if self.settings.work_limit is not None and self.remaining:
            return self.settings.work_limit - self.work
        return self.remaining

    @property
    def stopped(self) -> str:
        """Which limit has been reached, for `stats["stopped"]`."""
        if interrupted():
            return "interrupt"
        return "work limit" if self.is_work_up and self.seconds_left else "time limit"

    @property
    def last_moment(self) -> float:
        """The end of the overtime."""
        after_signal = interrupted_at() + SHORTEST_SECONDS
        if self.settings.last_moment is not None:
            return min(self.settings.last_moment, after_signal)
        overtime = OVERTIME_SECONDS + OVERTIME_SHARE * (self.settings.time_limit or 0)
        return min(max(self.deadline + overtime, self.started + SHORTEST_SECONDS), after_signal)

    @property
    def is_overtime_up(self) -> bool:
        return time.perf_counter() > self.last_moment

    def share(self, part: float = 1.0, most: float = math.inf) -> Settings:
        """Settings for a solve that may take this part of what is `left`, and at most `most`. Its work counts here."""
        allowed = min(part * self.left, most)
        settings = replace(self.settings, last_moment=self.last_moment, on_work=self.spend)
        if settings.work_limit is None:
            return replace(settings, time_limit=allowed)
        return replace(settings, time_limit=self.seconds_left, work_limit=allowed)
