"""What one source of plans or bounds is given within a run, and what it finds."""

import time

from .background import POLL_SECONDS


class Account:
    """This one is for the work outside a portfolio. A component's account also pauses it between its turns."""

    label: str | None = None  # the `method` of a result whose bound comes from here

    def __init__(self, threads: int) -> None:
        self.threads = threads  # that it may use just now
        self.work, self.plans = 0.0, 0
        self.best: float | None = None  # the value of its latest plan that was the run's best
        self.gained = 0.0  # by how much its plans have improved on the run's
        self.bound: float | None = None  # the strongest that it has proved itself
        self.forecast: float | None = None  # a bound that it expects to prove, for the scheduler alone

    def pause_if_due(self) -> None:
        """At every `poll`."""

    def rest(self) -> float:
        """For a moment, since it waits for something. Return the seconds for which the whole run stood still."""
        begun = time.perf_counter()
        time.sleep(POLL_SECONDS)
        return time.perf_counter() - begun
