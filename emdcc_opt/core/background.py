"""Calls into libraries that heed no clock. Each runs in a thread, which is left behind if the solve must end."""

import atexit
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

Value = TypeVar("Value")
POLL_SECONDS = 0.02

_threads: set[threading.Thread] = set()


def started(work: Callable[[], Value]) -> "Future[Value]":
    future: Future[Value] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)
        finally:
            _threads.discard(thread)

    thread = threading.Thread(target=run, name="emdcc", daemon=True)
    _threads.add(thread)
    thread.start()
    return future


def in_background(work: Callable[[], Value], poll: Callable[[], None]) -> Value:
    """The value of `work`, unless `poll` raises first."""
    future = started(work)
    while not wait([future], POLL_SECONDS).done:
        poll()
    return future.result()


def is_work_left_behind() -> bool:
    return any(thread.is_alive() for thread in list(_threads))


@atexit.register
def wait_for_all() -> None:
    """Python cannot shut down cleanly around a thread in compiled code. The program skips this, and just leaves."""
    for thread in list(_threads):
        if thread.is_alive():
            thread.join()
