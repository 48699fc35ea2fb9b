"""Give the components their turns and threads: partly by fixed shares, and partly to the one that is gaining most.

On one thread everything here goes by the work that was done, so a run repeats. On several it goes by the clock.
"""

import logging
import math
import sys
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, wait
from dataclasses import dataclass, field

from ..core.background import POLL_SECONDS
from ..core.run import Contradiction, Run, Stop
from ..errors import InputError, is_out_of_memory
from .component import Component
from .gains import Gains

AT_NEED, IF_IDLE = math.inf, sys.float_info.max
LEADER_SHARE = 0.5
SHORTEST_TURN, TURN_SHARE, LONGEST_TURN = 0.01, 0.02, 0.5  # between the two, that share of the effort so far
MOST_CREDIT = 10  # turns that a component can make up for, if it could not use its share

log = logging.getLogger("emdcc_opt")


@dataclass(eq=False)
class Member:
    """It joins once the portfolio has made the effort `joins_at`, or sooner if no other can work.

    `IF_IDLE` is an effort that is never made. With `AT_NEED` it waits until those before it have ended, or if it is
    complete, the complete ones among them.
    """

    component: Component
    share: float = 1.0
    joins_at: float = 0.0
    has_joined: bool = False
    has_left: bool = False  # its end has been dealt with
    debt: float = 0.0  # its effort, each part divided by its share at the time; the least goes next
    booked: float = 0.0  # the run's effort up to which its turn is in `gains`
    clocked: float = 0.0  # the same moment by the clock
    gains: Gains = field(default_factory=Gains)

    @property
    def can_work(self) -> bool:
        return not self.has_left and not self.component.is_waiting


class Scheduler:
    def __init__(self, run: Run, members: list[Member]) -> None:
        self.run, self.members = run, members
        self.begun, self.least_debt = run.effort, 0.0
        self.shares: dict[Member, float] = {}

    def work(self, job_of: Callable[[Component], Callable[[], None]], is_done: Callable[[], bool]) -> None:
        """Until `is_done`, or until the complete components have ended. If there are none, until all have."""
        self.job_of, self.is_done = job_of, is_done
        try:
            while not is_done() and not all(member.has_left for member in self._complete or self.members):
                self.run.report()
                if self._free_threads:  # those at work see to the limits themselves
                    self.run.poll()
                    self._admit()
                    self._hand_out_threads()
                    self._name_a_stand_in()
                self._await_end_of_a_turn()
        finally:
            self._dismiss_all()

    @property
    def _complete(self) -> list[Member]:
        return [member for member in self.members if member.component.is_complete]

    @property
    def _active(self) -> list[Member]:
        return [member for member in self.members if member.has_joined and not member.has_left]

    @property
    def _running(self) -> list[Member]:
        return [member for member in self.members if member.component.threads]

    @property
    def _free_threads(self) -> int:
        return self.run.settings.threads - sum(member.component.threads for member in self.members)

    def _admit(self) -> None:
        for place, member in enumerate(self.members):
            if not member.has_joined and self._is_due(member, self.members[:place]):
                self._join(member)
        late = [member for member in self.members if not member.has_joined and member.joins_at < AT_NEED]
        if late and not any(member.can_work for member in self._active):
            self._join(late[0])

    def _is_due(self, member: Member, earlier: list[Member]) -> bool:
        if member.joins_at < AT_NEED:
            return self.run.effort - self.begun >= member.joins_at
        complete = [other for other in earlier if other.component.is_complete]
        ahead = complete if complete and member.component.is_complete else earlier
        return all(other.has_left for other in ahead)

    def _join(self, member: Member) -> None:
        member.has_joined, member.debt = True, self.least_debt
        self.run.log(f"{self.run.elapsed:.2f} s: {member.component.name} joins")
        member.component.begin(self.job_of(member.component), self.is_done)

    def _hand_out_threads(self) -> None:
        """One by one. A component may get another in the middle of its turn."""
        turn = min(max(SHORTEST_TURN, TURN_SHARE * (self.run.effort - self.begun)), LONGEST_TURN)
        for member in self._running:
            self._book(member)
        self._set_shares()
        had = {member: member.component.threads for member in self._active}
        gets = dict(had)
        for _ in range(self._free_threads):
            able = [
                own for own in gets if own.component.is_ready() and gets[own] < own.component.most_threads
            ]
            if able:
                member = min(able, key=lambda own: own.debt + gets[own] * turn / self.shares[own])
                member.debt = max(member.debt, self.least_debt - MOST_CREDIT * turn)
                self.least_debt = max(self.least_debt, member.debt)
                gets[member] += 1
        for member, threads in gets.items():
            if threads > had[member]:
                self._book(member)
                member.component.threads = threads
                if not had[member]:
                    member.component.advance(turn)

    def _name_a_stand_in(self) -> None:
        """A result does not bear the label of a complete component that cannot work, while another can."""
        able = [own.component.label for own in self._complete if own.has_joined and own.can_work]
        unable = [own.component.label for own in self._complete if not own.can_work]
        if able and self.run.method in unable:
            self.run.method = able[0]

    def _set_shares(self) -> None:
        """If none is gaining, all are leaders."""
        active = self._active
        promises = {member: member.gains.promise(self.run) for member in active}
        most, total = max(promises.values(), default=0.0), sum(member.share for member in active)
        leaders = [member for member in active if promises[member] == most]
        self.shares = {member: (1 - LEADER_SHARE) * member.share / total for member in active}
        for member in leaders:
            self.shares[member] += LEADER_SHARE / len(leaders)

    def _await_end_of_a_turn(self) -> None:
        turns = [member.component.turn for member in self._running if member.component.turn]
        if not turns:  # all are waiting for their code
            self.run.set_aside(self.run.account.rest())
            return
        wait(turns, POLL_SECONDS, FIRST_COMPLETED)
        for member in self._running:
            component = member.component
            if component.turn and component.turn.done():
                self._book(member)
                component.threads = 0
                self._report(member)
                if component.has_ended:
                    self._hear_end_of(member)

    def _book(self, member: Member) -> None:
        effort, now, threads = self.run.effort, time.perf_counter(), member.component.threads
        if threads:
            spent = threads * max(0.0, effort - member.booked)
            member.gains.note(spent, member.component)
            member.debt += spent / self.shares[member]
            member.component.seconds += threads * (now - member.clocked)
        member.booked, member.clocked = effort, now

    def _report(self, member: Member) -> None:
        # A new table each time, since another thread may be reading the last.
        known = self.run.stats.get("components", {})
        self.run.stats["components"] = {**known, member.component.name: member.component.summary}

    def _hear_end_of(self, member: Member) -> None:
        """A failure ends the run, unless the others can do without that component."""
        component, error, member.has_left = member.component, member.component.failure, True
        if error and not (component.may_fail and _is_breakdown(error)):
            raise error
        component.has_given_up |= bool(error)
        complete = [other.component for other in self._complete]
        if complete and all(own.has_given_up for own in complete):
            for failure in filter(None, (own.failure for own in complete)):
                raise failure
        if error:
            cause = "out of memory" if is_out_of_memory(error) else str(error) or type(error).__name__
            note = f"{component.name} failed ({cause}), so the work went on without it"
            self.run.notes.append(note)
            log.warning("%s", note)

    def _dismiss_all(self) -> None:
        """Each may still offer a plan. Under a work limit they do so in order, with the running one first."""
        active = sorted(self._active, key=lambda member: not member.component.threads)
        for member in active:
            member.component.dismiss()
            if self.run.settings.work_limit is not None:
                member.component.join()
        for member in active:
            member.component.join()
            self._book(member)
            member.component.threads = 0
            self._report(member)
        for member in self.members:
            if member.has_joined:
                self.run.log(member.component.in_words())
        for member in active:
            if not isinstance(member.component.failure, Stop):
                self._hear_end_of(member)


def _is_breakdown(error: BaseException) -> bool:
    return isinstance(error, Exception) and not isinstance(error, Stop | InputError | Contradiction)
