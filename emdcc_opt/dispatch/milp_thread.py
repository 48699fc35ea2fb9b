"""The model in a thread of its own, with a run of its own. The two runs only exchange what they have proved."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from ..core.question import Question
from ..core.run import Run, Stop
from ..errors import is_out_of_memory
from ..transport import Relaxation

if TYPE_CHECKING:
    from ..milp.engine import ModelEngine

log = logging.getLogger("emdcc_opt")


def note_failure(run: Run, error: Exception) -> None:
    cause = "out of memory" if is_out_of_memory(error) else str(error) or type(error).__name__
    if (note := f"milp failed ({cause}), so the search went on alone") not in run.notes:
        run.notes.append(note)
        log.warning("%s", note)


class _OwnRun(Run):
    def __init__(self, main: Run) -> None:
        super().__init__(
            main.question, replace(main.settings, threads=1, compile_first=False), memory=main.memory
        )
        self.main, self.started = main, main.started

    def poll(self) -> None:
        if (best := self.main.best) and best is not self.best:
            self.accept(best)
        if not self.main.remaining:
            raise Stop
        super().poll()


class MilpThread:
    def __init__(self, main: Run, question: Question, relaxation: Relaxation) -> None:
        self.main, self.question, self.relaxation, self.run = main, question, relaxation, _OwnRun(main)
        self.engine: ModelEngine | None = None
        self.thread: threading.Thread | None = None
        self.failure: Exception | None = None

    @property
    def is_running(self) -> bool:
        return bool(self.thread and self.thread.is_alive())

    def start(self, work: Callable[["ModelEngine"], None]) -> None:
        run, main = self.run, self.main
        if self.failure:
            return
        run.best, run.bound, run.deadline = main.best, main.bound, main.deadline
        self.thread = threading.Thread(target=self._work, args=(work,), name="emdcc milp", daemon=True)
        self.thread.start()

    def _work(self, work: Callable[["ModelEngine"], None]) -> None:
        try:
            from ..milp.engine import milp_engine

            self.engine = self.engine or milp_engine(self.run, self.question, self.relaxation)
            work(self.engine)
        except Stop:
            pass
        except Exception as error:
            self.failure = error

    def report(self) -> None:
        """Pass on what the model has found. The bound is read first, because it leans on the incumbent."""
        run, main = self.run, self.main
        bound, infeasible, unattained = run.bound, run.infeasible, run.unattained
        for incumbent in filter(None, (run.best_reached, run.best)):
            main.accept(incumbent)
        main.tighten(bound)
        main.infeasible |= infeasible
        main.unattained |= unattained
        main.stats.update({key: run.stats[key] for key in ("rounds", "cuts") if key in run.stats})
        if self.failure:
            note_failure(main, self.failure)

    def stop(self, wait: bool = True) -> None:
        self.run.deadline = 0.0
        if self.thread and wait:
            self.thread.join()
            self.report()
