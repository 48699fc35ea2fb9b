"""The time limit of a whole verb, and the short overtime in which it gets an answer together."""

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
        self.settings, self.started = settings, time.perf_counter()
        self.deadline = self.started + (math.inf if settings.time_limit is None else settings.time_limit)
        self.pause_at = math.inf  # an earlier end, for one step of the work

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def remaining(self) -> float:
        return 0.0 if interrupted() else max(0.0, min(self.deadline, self.pause_at) - time.perf_counter())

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
        """Settings for a solve that may take this part of the time that is left, and at most `most` seconds."""
        seconds = min(part * self.remaining, most)
        return replace(self.settings, time_limit=seconds, last_moment=self.last_moment)
