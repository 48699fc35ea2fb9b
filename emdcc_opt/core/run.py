"""The state of one solve: its clock, its best plan, its proved bound and its statistics."""

import math
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from ..errors import SolverError
from ..plan import Plan
from ..result import Report
from .allowance import spare_memory
from .clock import Clock
from .question import Question
from .settings import Settings
from .signals import interruption

PROMISE = 1e-6  # relative; no admissible plan beats a proved bound by more
PROOF_GAP = PROMISE / 2
SAME_VALUE = 1e-12  # relative; two objectives this close are a tie
REPORT_SECONDS = 0.2
LEAST_SPARE_BYTES = 48 * 2**20  # enough to finish the result


class Stop(Exception):
    """The time or the memory is up, or a signal came."""


class SearchGaveUp(Exception):
    """The search cannot answer: floating point was not enough, or it cannot be compiled."""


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


@dataclass
class Memory:
    """What one solve hands to the next on the same instance, with another M or C."""

    cuts: set[Any] = field(default_factory=set)  # separator cuts hold for every M and C
    defects: set[Any] = field(default_factory=set)  # ghost cuts and their kin, of cc, hold for every M
    plans: list[Plan] = field(default_factory=list)
    plans_to_match: dict[str, Plan] = field(default_factory=dict)  # those of other methods, by name
    priced_search: Any = None  # from one stage of a solve to the next
    checkpointer: Any = None  # of the checkpoint, if there is one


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
        self.infeasible = False
        self.unattained = False
        self.attempt: tuple[Plan, Report] | None = None  # a heuristic's plan that is not admissible
        self.message: str | None = None
        self.notes: list[str] = []
        self.method: str | None = None
        self.stats: dict[str, Any] = {}
        self.memory = memory or Memory()
        self.outside_help: Callable[[], None] = lambda: None  # from an exact method, for a heuristic
        self.when_stopped: dict[Any, Callable[[], None]] = {}  # what to end along with the solve
        self.is_one_turn = False  # of a longer work, which ends those things itself
        self.at_end: list[Callable[[], None]] = []  # what the method's own thread does last
        self.history: list[tuple[float, float | None, float]] = []
        self._progress = progress
        self._reported = self.started
        self._thread, self._is_abandoned = threading.get_ident(), False

    def poll(self) -> None:
        """Report progress, and raise Stop if the solve must end."""
        self.report()
        if self.remaining <= 0:
            raise Stop

    def poll_in_overtime(self) -> None:
        """A `poll` for the steps without which there is no answer at all."""
        self.report()
        if self.is_overtime_up or self._is_abandoned:
            raise Stop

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
        self.record()
        if self._progress:
            self._progress(
                Progress(self.elapsed, self.best.value if self.best else None, self.bound, dict(self.stats))
            )
        if (
            spare_memory() < LEAST_SPARE_BYTES
        ):  # under a queue's limit, the next allocation would get us killed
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
    def log_stream(self) -> Any:
        wanted = self.settings.log
        return wanted if hasattr(wanted, "write") else sys.stderr if wanted else None

    def log(self, text: str, end: str = "\n") -> None:
        if (stream := self.log_stream) is not None:
            stream.write(text + end)

    def count(self, name: str, more: int = 1) -> None:
        self.stats[name] = self.stats.get(name, 0) + more

    def improves(self, value: float) -> bool:
        return self.best is None or self.sign * (self.best.value - value) > SAME_VALUE * abs(value)

    def is_worse(self, value: float) -> bool:
        return self.best is not None and self.sign * (value - self.best.value) > SAME_VALUE * abs(value)

    def accept(self, incumbent: Incumbent) -> None:
        """Keep a checked plan if it is better, or as good and without ghosts or with an exact value."""
        best, plain = self.best, self.best_reached
        if incumbent.reached and not (plain and self.sign * plain.value <= self.sign * incumbent.value):
            self.best_reached = incumbent
        settles_tie = best and (incumbent.reached, incumbent.exact is not None) > (
            best.reached,
            best.exact is not None,
        )
        if self.improves(incumbent.value) or (settles_tie and not self.is_worse(incumbent.value)):
            self.best = incumbent
            self.record()

    def tighten(self, bound: float) -> None:
        """Note that no plan better than the incumbent is better than `bound`."""
        if self.best and self.sign * bound > self.sign * self.best.value:
            bound = self.best.value
        if math.isfinite(bound) and self.sign * bound > self.sign * self.bound:
            self.bound = bound

    def note_bound(self, bound: float) -> None:
        """Note that no plan at all is better than `bound`. A plan that is, shows a fault, which must not pass as a proof."""
        if self.best and self.sign * (bound - self.best.value) > PROMISE * self.best.value:
            raise SolverError(
                f"a bound is {bound:.9g}, but an admissible plan has the value {self.best.value:.9g}"
            )
        self.tighten(bound)

    def exhausted(self) -> None:
        """Note that nothing is left that could beat the incumbent."""
        if self.best:
            self.bound = self.best.value
        else:
            self.infeasible = True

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
