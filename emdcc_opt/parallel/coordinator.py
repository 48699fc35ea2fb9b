"""Keep workers busy with the open nodes of a tree, for a search and for a certificate alike."""

from collections.abc import Callable
from typing import Any

from ..core.run import Run
from .node_pool import Assignment, NodePool
from .workers import Workers, WorkersLost

WAIT_SECONDS = 0.05


class Coordinator:
    """Its caller does the work itself whenever `count` is 0. Once the workers are lost, it stays so."""

    def __init__(
        self,
        run: Run,
        hire: Callable[[], Workers | None],
        task_for: Callable[[Assignment[Any], int], Any],
        take_back: Callable[[int, Any], None],
    ) -> None:
        """`task_for` also gets the number of workers. `take_back` gets a task's number and its result."""
        self.run, self.hire, self.task_for, self.take_back = run, hire, task_for, take_back
        self.workers: Workers | None = None
        self.are_lost, self.lost_tasks = False, 0

    def count(self) -> int:
        try:
            if not self.workers and not self.are_lost:
                self.workers = self.hire()
            return self.workers.count() if self.workers else 0
        except WorkersLost as lost:
            self._give_up(lost)
            return 0

    def advance(self, pool: NodePool[Any], seconds_left: float) -> bool:
        """Hand out nodes, and take back at most one task. False if there is no worker."""
        if not (count := self.count()):
            self._write_off(pool)
            return False
        assert self.workers
        self.run.stats["workers"] = count
        try:
            self._hand_out(pool, count, seconds_left)
            number, result = self.workers.receive(WAIT_SECONDS) or (None, None)
            if number not in pool.assigned:  # it may have been written off, and have come back after all
                return True
            if result is None:
                self.lost_tasks += 1
                pool.write_off(number)
            else:
                self.take_back(number, result)
            self._hand_out(pool, count, seconds_left)
        except WorkersLost as lost:
            self._give_up(lost)
            self._write_off(pool)
        return not self.are_lost

    def dismiss(self) -> None:
        if self.workers:
            self.workers.recall()
        self.workers = None
        self.run.stats.pop("workers", None)

    def _hand_out(self, pool: NodePool[Any], count: int, seconds_left: float) -> None:
        while self.workers and pool.can_assign(count):
            assignment = pool.assign(count, seconds_left)
            self.workers.send(assignment.number, self.task_for(assignment, count))

    def _write_off(self, pool: NodePool[Any]) -> None:
        self.run.stats.pop("workers", None)
        for number in list(pool.assigned):
            pool.write_off(number)

    def _give_up(self, lost: WorkersLost) -> None:
        self.run.notes.append(f"the workers were lost, since {lost}, so the work went on here")
        self.are_lost = True
        self.dismiss()
