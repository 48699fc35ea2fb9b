"""See to it that a method ends when the time or the memory does, or a signal comes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import TypeVar

from ..core.background import in_background
from ..core.run import Run, Stop
from ..errors import is_out_of_memory

PROMPT_PAIRS = 2_000  # up to here the LP takes no time, and is waited for under any limit

AnyRun = TypeVar("AnyRun", bound=Run)


def supervised(run: AnyRun, method: Callable[[], None]) -> AnyRun:
    """The run as the method left it, or as it stood at the end of the overtime.

    A method that is late is left behind in its thread, and ends at its next look at the clock.
    """
    is_small = run.question.pairs <= PROMPT_PAIRS

    def poll() -> None:
        if is_small and run.awaits_lp:  # only the import of POT can be slow, and every bound hangs on it
            run.report()
        else:
            run.poll_in_overtime()

    def work() -> None:
        try:
            method()
        finally:
            while run.at_end:
                run.at_end.pop()()

    try:
        with until_stopped(run):
            if not is_small:
                poll()
            in_background(work, poll)
    except BaseException:
        run.abandon()
        raise
    outcome = copy(run)
    outcome.stats, outcome.notes, outcome.history = copy(run.stats), copy(run.notes), copy(run.history)
    run.abandon()
    return outcome


@contextmanager
def until_stopped(run: Run) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if is_out_of_memory(error):
            run.stats["stopped"] = "memory limit"
        elif isinstance(error, Stop):
            run.stats.setdefault("stopped", run.stopped)
        else:
            raise
        if not run.is_one_turn:
            for end in list(run.when_stopped.values()):
                end()
