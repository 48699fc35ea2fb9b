"""Those who run errands: the workers of a Dask cluster, or processes on this machine. Any may die at any time."""

import logging
import math
import queue
import threading
import time
from collections.abc import Callable
from typing import Any, Protocol

from ..errors import InputError
from .child import Send
from .cluster import on_our_release, release
from .isolation import Failure, Process

COUNT_EVERY_SECONDS = 1.0
MOST_LOSSES_IN_A_ROW = 20

log = logging.getLogger("emdcc_opt")


class WorkersLost(Exception):
    """The scheduler is gone, or no errand comes back whole."""


class Workers(Protocol):
    def count(self) -> int:
        """How many errands can run at once, just now."""

    def send(self, number: int, errand: Any) -> None: ...

    def receive(self, seconds: float) -> tuple[int, Any] | None:
        """An errand's number and its result, which is None if it was lost. None if nothing comes in time."""

    def recall(self) -> None:
        """Give up every errand that is out."""


class ClusterWorkers:
    def __init__(self, client: Any, job: Callable[[Any], Any]) -> None:
        self.client, self.job = client, job
        self.numbers: dict[Any, int] = {}  # of the errands, by their futures
        self.finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.threads, self.counted, self.losses = 0, -COUNT_EVERY_SECONDS, 0
        if not self.count():
            log.warning("the scheduler has no workers yet; the work goes on here until some join")

    def count(self) -> int:
        if time.perf_counter() - self.counted > COUNT_EVERY_SECONDS:
            self._require_a_scheduler()
            try:
                self.threads, self.counted = sum(self.client.nthreads().values()), time.perf_counter()
            except OSError:
                raise WorkersLost("the scheduler is gone") from None
        return self.threads

    def send(self, number: int, errand: Any) -> None:
        self._require_a_scheduler()
        future = self.client.submit(on_our_release(self.job, errand), pure=False)
        self.numbers[future] = number
        future.add_done_callback(self.finished.put)

    def receive(self, seconds: float) -> tuple[int, Any] | None:
        """Dask itself retries an errand when its worker dies."""
        try:
            future = self.finished.get(timeout=seconds)
        except queue.Empty:
            return None
        if (number := self.numbers.pop(future, None)) is None:
            return None
        try:
            theirs, returned = future.result(timeout=10 * COUNT_EVERY_SECONDS)
        except BaseException as error:  # a cancellation is no Exception
            if isinstance(error, KeyboardInterrupt | SystemExit):
                raise
            self.losses += 1
            if self.losses > MOST_LOSSES_IN_A_ROW:
                raise WorkersLost(f"its tasks keep failing with {type(error).__name__}") from None
            return number, None
        if theirs != release():
            raise InputError(
                f"a worker has another release of emdcc-opt: {theirs}, where this is {release()}; install the same on all"
            )
        self.losses = 0
        return number, returned

    def recall(self) -> None:
        """Dask drops a task once nobody holds its future."""
        for future in self.numbers:
            future.release()
        self.numbers.clear()

    def _require_a_scheduler(self) -> None:
        if self.client.status != "running":
            raise WorkersLost("the scheduler is gone")


class LocalWorkers:
    """For a job in plain Python, which threads cannot share. A process counts once it has started."""

    def __init__(self, processes: int, job: Callable[[Any], Any]) -> None:
        self.job = job
        self.errands: queue.SimpleQueue[tuple[int, Any] | None] = queue.SimpleQueue()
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
            while order := self.errands.get():
                number, errand = order
                self.finished.put((number, process.run(_run_job, (self.job, errand), math.inf)))
        except (Failure, ValueError) as failure:  # the second, if `recall` has closed its pipe
            self.ready.discard(process)
            self.failures.append(failure.args[-1])
            if order:
                self.finished.put((order[0], None))

    def count(self) -> int:
        if len(self.failures) == len(self.processes):
            raise WorkersLost(self.failures[-1])
        return len(self.ready)

    def send(self, number: int, errand: Any) -> None:
        self.errands.put((number, errand))

    def receive(self, seconds: float) -> tuple[int, Any] | None:
        try:
            return self.finished.get(timeout=seconds)
        except queue.Empty:
            return None

    def recall(self) -> None:
        for process in self.processes:
            self.errands.put(None)
            process.kill()


def _report_for_duty(send: Send) -> None:
    """It returns once the package is imported."""


def _run_job(send: Send, job: Callable[[Any], Any], errand: Any) -> Any:
    return job(errand)
