"""The workers of a Dask cluster, as a spread search sees them. They may join or die at any time."""

import logging
import queue
import time
from typing import Any

from ..core.cluster import on_our_release, release
from ..errors import InputError
from ..search.errand import Errand, Return, run_errand

COUNT_EVERY_SECONDS = 1.0
MOST_LOSSES_IN_A_ROW = 20

log = logging.getLogger("emdcc_opt")


class ClusterLost(Exception):
    """The scheduler is gone, or no errand comes back whole."""


class Workers:
    def __init__(self, client: Any) -> None:
        self.client = client
        self.numbers: dict[Any, int] = {}  # of the errands, by their futures
        self.finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self.threads, self.counted, self.losses = 0, -COUNT_EVERY_SECONDS, 0
        if not self.count():
            log.warning("the scheduler has no workers yet; the search runs here until some join")

    def count(self) -> int:
        """Of their threads."""
        if time.perf_counter() - self.counted > COUNT_EVERY_SECONDS:
            self._require_a_scheduler()
            try:
                self.threads, self.counted = sum(self.client.nthreads().values()), time.perf_counter()
            except OSError:
                raise ClusterLost("the scheduler is gone") from None
        return self.threads

    def send(self, number: int, errand: Errand) -> None:
        self._require_a_scheduler()
        future = self.client.submit(on_our_release(run_errand, errand), pure=False)
        self.numbers[future] = number
        future.add_done_callback(self.finished.put)

    def receive(self, seconds: float) -> tuple[int, Return | None] | None:
        """An errand's number and its result, which is None if it was lost. Dask itself retries it when a worker dies."""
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
                raise ClusterLost(f"its tasks keep failing with {type(error).__name__}") from None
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
            raise ClusterLost("the scheduler is gone")
