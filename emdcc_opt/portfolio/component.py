"""A source of plans or bounds.

To write one, subclass `Component` and give it a `solve`. That works until it has no more to give. It offers plans
through `valuation.offer` and bounds with `run.tighten`, and calls `run.advance(work)` every few hundredths of a second.
It need not be able to stop and go on: it runs in a thread of its own, which waits inside that call between its turns.
"""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from ..core.account import Account
from ..core.background import POLL_SECONDS, started
from ..core.question import Question
from ..core.run import Progress, Run, Stop
from ..transport import Relaxation


class Component(Account, ABC):
    name: str
    is_complete = False  # given the time, it decides every question, and also whether the optimum is attained
    may_fail = False  # whether the others should go on if it breaks down
    is_parallel = False  # whether it can use several threads

    def __init__(self, run: Run) -> None:
        super().__init__(threads=0)
        self.run = run
        self.seconds = 0.0  # of its turns, for each thread
        self.turn: Future[None] | None = None
        self.is_dismissed = self.is_waiting = self.has_ended = False
        self.has_given_up = False
        self.failure: BaseException | None = None
        self._thread: Future[None] | None = None
        self._turn_end, self._rests_until = 0.0, 0.0
        self._is_needless: Callable[[], bool] = lambda: False
        self._may_go_on = threading.Semaphore(0)

    @abstractmethod
    def solve(self) -> None: ...

    def decide_attainment(self) -> None:
        """If it is complete: find an optimal plan without ghosts, or prove that there is none."""
        raise NotImplementedError

    @property
    def most_threads(self) -> int:
        """That it could use just now. It finds in `run.account.threads` how many it has."""
        return self.run.settings.threads if self.is_parallel else 1

    # What the scheduler calls.

    def begin(self, job: Callable[[], None], is_needless: Callable[[], bool]) -> None:
        """`job` is one of the two methods above. It waits for its first turn."""

        def work() -> None:
            self.run.account = self
            try:
                self._await_turn()
                job()
            except BaseException as error:
                self.failure = error
            finally:
                self.has_ended = True
                self._end_turn()

        self.is_dismissed = self.is_waiting = self.has_ended = False
        self.failure, self._is_needless, self._may_go_on = None, is_needless, threading.Semaphore(0)
        self._thread = started(work)

    def is_ready(self) -> bool:
        return time.perf_counter() >= self._rests_until

    def advance(self, effort: float) -> None:
        """Give it a turn on its `threads`, until the run has made this much more effort. Then `turn` is done."""
        self.turn, self._turn_end, self.is_waiting = Future(), self.run.effort + effort, False
        self._may_go_on.release()

    def dismiss(self) -> None:
        self.is_dismissed = True
        self._may_go_on.release()

    def join(self) -> None:
        """Wait until it has ended."""
        if self._thread:
            self._thread.result()

    @property
    def summary(self) -> dict[str, Any]:
        """What it was given, and what it found."""
        return {name: getattr(self, name) for name in ("work", "seconds", "plans", "best", "bound")}

    def in_words(self) -> str:
        found = [] if self.best is None else [f"a plan of value {self.best:.9g} ({self.plans} in all)"]
        found += [] if self.bound is None else [f"the bound {self.bound:.9g}"]
        given = f"{self.work:.3g} work in {self.seconds:.2f} s"
        return f"{self.name}: {given}; found {', and '.join(found) or 'nothing'}"

    # What its own thread calls, by way of the run.

    def stop_if_dismissed(self) -> None:
        if self.is_dismissed:
            raise Stop

    def pause_if_due(self) -> None:
        self.stop_if_dismissed()
        if self.run.effort >= self._turn_end or self._is_needless():
            self._end_turn()
            self._await_turn()

    def rest(self) -> float:
        if self.run.settings.work_limit is not None:  # who works when must not depend on the wait
            return super().rest()
        self.is_waiting, self._rests_until = True, time.perf_counter() + POLL_SECONDS
        self._end_turn()
        self._await_turn()
        return 0.0

    def _end_turn(self) -> None:
        if self.turn and not self.turn.done():
            self.turn.set_result(None)

    def _await_turn(self) -> None:
        self._may_go_on.acquire()
        self.stop_if_dismissed()


class QuestionComponent(Component):
    """One that `selection` can choose. `question` is the run's, or that with only some of its pairs."""

    def __init__(self, run: Run, question: Question, relaxation: Relaxation, **options: Any) -> None:
        super().__init__(run)
        self.question, self.relaxation, self.options = question, relaxation, options


class WholeSolves(Component):
    """One whose turn is a whole solve, on the threads that it began with. That solve gets `heed` as its `progress`."""

    @property
    def most_threads(self) -> int:
        return self.threads or self.run.settings.threads

    def heed(self, _: Progress) -> None:
        self.stop_if_dismissed()
