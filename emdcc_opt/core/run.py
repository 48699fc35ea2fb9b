"""The state of one solve: its clock, its best plan, its proved bound and its statistics."""

import math
import sys
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, TextIO

import numpy as np

from ..errors import SolverError
from ..plan import Plan
from ..result import Report
from .account import Account
from .allowance import spare_memory
from .clock import Clock
from .question import Question
from .saved import OpenTree
from .settings import Settings
from .signals import interruption

PROMISE = 1e-6  # relative; no admissible plan beats a proved bound by more
PROOF_GAP = PROMISE / 2
SAME_VALUE = 1e-12  # relative; two objectives this close are a tie
REPORT_SECONDS = 0.2
LEAST_SPARE_BYTES = 48 * 2**20  # enough to finish the result


class Stop(Exception):
    """The time, the work or the memory is up, a signal came, or the scheduler has no more use for a component."""


class SearchGaveUp(Exception):
    """The search cannot answer: floating point was not enough, or it cannot be compiled."""


class Contradiction(SolverError):
    """A plan beats a bound. It ends the whole run, whichever component meets it."""


class Progress(NamedTuple):
    """A snapshot of a running solve, as passed to `progress`."""

    seconds: float
    incumbent: float | None
    bound: float | None
    stats: dict[str, Any]


OnProgress = Callable[[Progress], None] | None


@dataclass(frozen=True)
class Incumbent:
    """An admissible plan, and the value that plans on its support reach or approach."""

    value: float
    plan: Plan
    report: Report
    reached: bool
    exact: Fraction | None = None


def _rank_among_ties(incumbent: Incumbent) -> tuple[bool, bool]:
    return incumbent.reached, incumbent.exact is not None


class KnownCut(Protocol):
    def __hash__(self) -> int: ...

    def applies_to(self, question: Question) -> bool:
        """Does the model of this question have the variables that the cut needs?"""


class Checkpoints(Protocol):
    """What a search needs in order to be saved and resumed."""

    tree: OpenTree | None

    def watch(self, source: Callable[[], OpenTree | None]) -> None: ...

    def save_if_due(self) -> None: ...

    def let_go(self) -> None: ...


@dataclass
class Memory:
    """What one solve hands to the next on the same instance, with another M or C."""

    cuts: set[KnownCut] = field(default_factory=set)  # separator cuts hold for every M and C
    defects: set[Hashable] = field(default_factory=set)  # ghost cuts and their kin, of cc, hold for every M
    plans: list[Plan] = field(default_factory=list)
    plans_to_match: dict[str, Plan] = field(default_factory=dict)  # those of other methods, by name
    checkpointer: Checkpoints | None = None


def stopped_by(limit: str) -> str:
    """The words for a value of `stats["stopped"]`."""
    return f"stopped by {interruption()}" if limit == "interrupt" else f"stopped by the {limit}"


class Run(Clock):
    def __init__(
        self,
        question: Question,
        settings: Settings | None = None,
        progress: OnProgress = None,
        memory: Memory | None = None,
    ) -> None:
        super().__init__(settings or Settings())
        self.question = question.with_ties_settled()
        # General position is then only a guess, which a fit in any plan overturns.
        self.ties_are_open = question.ties == "auto" and self.question.ties == "generic"
        self.sign = question.sign
        self.best: Incumbent | None = None
        self.best_reached: Incumbent | None = None
        self.bound = self.lp_bound = self.question.total if question.maximises else 0.0
        self.awaits_lp = False
        self.lp_dearest = 0.0  # the highest cost in the LP's plan
        self.greedy: Plan | None = None
        self.fractional_edges: np.ndarray | None = None  # z in a tight relaxation, to guide the plans
        self.infeasible = False
        self.unattained = False
        self.attempt: tuple[Plan, Report] | None = None  # a heuristic's plan that is not admissible
        self.message: str | None = None
        self.notes: list[str] = []
        self.method: str | None = None  # a label for the result, which steers nothing
        self.stats: dict[str, Any] = {}
        self.memory = memory or Memory()
        self.when_stopped: dict[Hashable, Callable[[], None]] = {}  # what to end along with the solve
        self.is_one_turn = False  # of a longer work, which ends those things itself
        self.at_end: list[Callable[[], None]] = []  # what the method's own thread does last
        self.history: list[tuple[float, float | None, float]] = []
        self._progress = progress
        self._reported = self.started
        self._thread, self._is_abandoned = threading.get_ident(), False
        self._own_account, self._in_thread = Account(self.settings.threads), threading.local()
        self._lock, self._clock_lock = threading.RLock(), threading.Lock()

    @property
    def account(self) -> Account:
        """That of the component whose thread asks."""
        return getattr(self._in_thread, "account", self._own_account)

    @account.setter
    def account(self, account: Account) -> None:
        self._in_thread.account = account

    def spend(self, work: float) -> None:
        with self._lock:
            super().spend(work)
            self.account.work += work

    def poll(self) -> None:
        """Report progress, wait for the next turn if this one is over, and raise Stop if the solve must end."""
        self.report()
        self.account.pause_if_due()
        if self.remaining <= 0:
            raise Stop

    def advance(self, work: float) -> None:
        """Count some work, and then `poll`."""
        self.spend(work)
        self.poll()

    def poll_the_time(self) -> None:
        """A `poll` for waits and steps whose length varies, so that under a work limit they decide nothing."""
        if self.settings.work_limit is None:
            return self.poll()
        self.report()
        if not self.seconds_left:
            raise Stop

    def poll_in_overtime(self) -> None:
        """A `poll` for the steps without which there is no answer at all."""
        self.report()
        if self.is_overtime_up or self._is_abandoned:
            raise Stop

    def set_aside(self, compile_seconds: float) -> None:
        """They count toward the time limit, but not toward the time that is reported."""
        self.started += compile_seconds
        self.stats["compile_seconds"] = self.stats.get("compile_seconds", 0.0) + compile_seconds

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For compiling that counts toward neither."""
        with self._clock_lock:
            begun, deadline, self.deadline = time.perf_counter(), self.deadline, math.inf
            try:
                yield
            finally:
                self.set_aside(seconds := time.perf_counter() - begun)
                self.deadline = min(self.deadline, deadline + seconds)

    def abandon(self) -> None:
        """End whatever still works on this run, without another word from it."""
        self._is_abandoned, self.deadline, self._progress = True, -math.inf, None
        self.settings = replace(self.settings, log=False)

    def report(self) -> None:
        """Now and then, and only in the caller's thread, where `progress` expects to be."""
        now = time.perf_counter()
        if now - self._reported < REPORT_SECONDS or threading.get_ident() != self._thread:
            return
        self._reported = now
        with self._lock:
            self.record()
        if self._progress:
            self._progress(
                Progress(self.elapsed, self.best.value if self.best else None, self.bound, dict(self.stats))
            )
        # Under a queue's limit, the next allocation would get us killed.
        if spare_memory() < LEAST_SPARE_BYTES:
            self.stats["stopped"], self.deadline = "memory limit", min(self.deadline, now)

    def record(self) -> None:
        point = (round(self.elapsed, 4), self.best.value if self.best else None, self.bound)
        if not self.history or self.history[-1][1:] != point[1:]:
            if len(self.history) >= 200:
                del self.history[1::2]
            self.history.append(point)
            self.log(
                f"{point[0]:.2f} s: incumbent {'none' if self.best is None else format(point[1], '.9g')}, bound {self.bound:.9g}"
            )

    @property
    def log_stream(self) -> TextIO | None:
        wanted = self.settings.log
        if isinstance(wanted, int):
            return sys.stderr if wanted else None
        return wanted

    def log(self, text: str, end: str = "\n") -> None:
        if (stream := self.log_stream) is not None:
            stream.write(text + end)

    def count(self, name: str, more: int = 1) -> None:
        with self._lock:
            self.stats[name] = self.stats.get(name, 0) + more

    def improves(self, value: float) -> bool:
        return self.best is None or self.sign * (self.best.value - value) > SAME_VALUE * abs(value)

    def is_worse(self, value: float) -> bool:
        return self.best is not None and self.sign * (value - self.best.value) > SAME_VALUE * abs(value)

    def accept(self, incumbent: Incumbent) -> None:
        """Keep a checked plan if it is better, or as good and without ghosts or with an exact value."""
        with self._lock:
            best, plain, account = self.best, self.best_reached, self.account
            if incumbent.reached and not (plain and self.sign * plain.value <= self.sign * incumbent.value):
                self.best_reached = incumbent
            settles_tie = best and _rank_among_ties(incumbent) > _rank_among_ties(best)
            if self.improves(incumbent.value) or (settles_tie and not self.is_worse(incumbent.value)):
                self.best = incumbent
                account.plans, account.best = account.plans + 1, incumbent.value
                account.gained += abs(best.value - incumbent.value) if best else 0.0
                self.record()

    def tighten(self, bound: float) -> None:
        """Note that no plan better than the incumbent is better than `bound`."""
        with self._lock:
            if self.best and self.sign * bound > self.sign * self.best.value:
                bound = self.best.value
            if not math.isfinite(bound):
                return
            account = self.account
            if account.bound is None or self.sign * bound > self.sign * account.bound:
                account.bound = bound
            if self.sign * bound > self.sign * self.bound:
                self.bound, self.method = bound, account.label or self.method

    def note_bound(self, bound: float) -> None:
        """Note that no plan at all is better than `bound`. A plan that is, shows a fault, which must not pass as a proof."""
        if self.best and self.sign * (bound - self.best.value) > PROMISE * self.best.value:
            raise Contradiction(
                f"a bound is {bound:.9g}, but an admissible plan has the value {self.best.value:.9g}"
            )
        self.tighten(bound)

    def exhausted(self) -> None:
        """Note that nothing is left that could beat the incumbent."""
        with self._lock:
            if self.best:
                self.bound = self.account.bound = self.best.value
            else:
                self.infeasible = True
            self.method = self.account.label or self.method

    @property
    def is_long_proof(self) -> bool:
        """It has a checkpoint or a cluster. Only the search can save or spread its nodes, so that then works alone."""
        return self.memory.checkpointer is not None or self.settings.client is not None

    @property
    def proved(self) -> bool:
        if self.best is None:
            return self.infeasible
        return self.sign * (self.best.value - self.bound) <= PROOF_GAP * self.best.value

    @property
    def attainment_open(self) -> bool:
        return self.proved and self.best is not None and not self.best.reached and not self.unattained
