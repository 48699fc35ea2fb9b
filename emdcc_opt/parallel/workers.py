"""Those who run tasks: the workers of a Dask cluster, or processes on this machine. Any may die at any time."""

import logging
import math
import queue
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from .child import Send
from .cluster import from_our_release, on_our_release
from .isolation import Failure, Process

if TYPE_CHECKING:
    from distributed import Future

COUNT_EVERY_SECONDS = 1.0
MOST_LOSSES_IN_A_ROW = 20
PATIENCE_SECONDS, LATENESS = 10.0, 4  # a task is overdue after these seconds, and this many times its own

log = logging.getLogger("emdcc_opt")


class WorkersLost(Exception):
    """The scheduler is gone, or no task comes back whole."""


class Workers(Protocol):
    def count(self) -> int:
        """How many tasks can run at once, just now."""

    def send(self, number: int, task: Any) -> None: ...

    def receive(self, seconds: float) -> tuple[int, Any] | None:
        """A task's number and its result, which is None if it was lost. None if nothing comes in time."""

    def recall(self) -> None:
        """Give up every task that is out."""


class _Sent(NamedTuple):
    number: int
    due: float
    patience: float


class ClusterWorkers:
    """Workers count while they answer. If there are none, or a task is overdue, a roll call must come back first.

    That task also makes an adaptive cluster start a worker.
    """

    def __init__(self, client: Any, job: Callable[[Any], Any]) -> None:
        self.client, self.job = client, job
        self.out: dict[Any, _Sent] = {}  # the tasks, by their futures
        self.finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.threads, self.counted, self.losses = 0, -COUNT_EVERY_SECONDS, 0
        self.patience = PATIENCE_SECONDS
        self.roll_call: Future | None = None
        if not self.count():
            log.warning("the scheduler has no workers yet; the work goes on here until some join")

    def count(self) -> int:
        if time.perf_counter() - self.counted > COUNT_EVERY_SECONDS:
            self._require_a_scheduler()
            try:
                self.threads, self.counted = sum(self.client.nthreads().values()), time.perf_counter()
            except OSError:
                raise WorkersLost("the scheduler is gone") from None
            if not self.threads:
                self._call_the_roll()
        return self.threads if self.roll_call is None or self.roll_call.done() else 0

    def send(self, number: int, task: Any) -> None:
        self._require_a_scheduler()
        future = self.client.submit(on_our_release(self.job, task), pure=False)
        due = time.perf_counter() + self.patience + LATENESS * task.seconds
        self.out[future] = _Sent(number, due, self.patience)
        future.add_done_callback(self.finished.put)

    def receive(self, seconds: float) -> tuple[int, Any] | None:
        """Dask itself retries a task when its worker dies, but not when that is paused or frozen."""
        if overdue := next((future for future in self.out if self._is_overdue(future)), None):
            sent = self.out.pop(overdue)
            overdue.release()
            self.patience = max(self.patience, 2 * sent.patience)  # in case the workers are only slow
            self._call_the_roll()
            return sent.number, None
        try:
            future = self.finished.get(timeout=seconds)
        except queue.Empty:
            return None
        if future not in self.out:
            return None
        number = self.out.pop(future).number
        try:
            outcome = future.result(timeout=10 * COUNT_EVERY_SECONDS)
        except BaseException as error:  # a cancellation is no Exception
            if isinstance(error, KeyboardInterrupt | SystemExit):
                raise
            self.losses += 1
            if self.losses > MOST_LOSSES_IN_A_ROW:
                raise WorkersLost(f"its tasks keep failing with {type(error).__name__}") from None
            return number, None
        self.losses = 0
        return number, from_our_release(outcome)

    def recall(self) -> None:
        """Dask drops a task once nobody holds its future."""
        for future in self.out:
            future.release()
        self.out.clear()

    def _is_overdue(self, future: Any) -> bool:
        return time.perf_counter() > self.out[future].due and not future.done()

    def _call_the_roll(self) -> None:
        if self.roll_call is None or self.roll_call.done():
            self.roll_call = self.client.submit(int, pure=False)

    def _require_a_scheduler(self) -> None:
        if self.client.status != "running":
            raise WorkersLost("the scheduler is gone")


class LocalWorkers:
    """For a job in plain Python, which threads cannot share. A process counts once it has started."""

    def __init__(self, processes: int, job: Callable[[Any], Any]) -> None:
        self.job = job
        self.tasks: queue.SimpleQueue[tuple[int, Any] | None] = queue.SimpleQueue()
        self.finished: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
        self.processes = [Process() for _ in range(processes)]
        self.ready: set[Process] = set()
        self.failures: list[str] = []
        for process in self.processes:
            threading.Thread(target=self._serve, args=(process,), daemon=True).start()

    def _serve(self, process: Process) -> None:
        """A process that has died stays so: the cause is mostly a lack of memory."""
        order = None
        try:
            process.run(_report_for_duty, (), 0.0)
            self.ready.add(process)
            while order := self.tasks.get():
                number, task = order
                self.finished.put((number, process.run(_run_job, (self.job, task), math.inf)))
        except (Failure, ValueError) as failure:  # the second, if `recall` has closed its pipe
            self.ready.discard(process)
            self.failures.append(failure.args[-1])
            if order:
                self.finished.put((order[0], None))

    def count(self) -> int:
        if len(self.failures) == len(self.processes):
            raise WorkersLost(self.failures[-1])
        return len(self.ready)

    def send(self, number: int, task: Any) -> None:
        self.tasks.put((number, task))

    def receive(self, seconds: float) -> tuple[int, Any] | None:
        try:
            return self.finished.get(timeout=seconds)
        except queue.Empty:
            return None

    def recall(self) -> None:
        for process in self.processes:
            self.tasks.put(None)
            process.kill()


def _report_for_duty(send: Send) -> None:
    """It returns once the package is imported."""


def _run_job(send: Send, job: Callable[[Any], Any], task: Any) -> Any:
    return job(task)
