"""Run jobs in worker processes that are kept for reuse, and killed when they overstay."""

import atexit
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ..core.signals import STOPPING

START_SECONDS = 600.0  # for imports and compilation
# A queue signals every process of a job. Ours must hear it first, or the row would be stored as a crash.
SIGNAL_SECONDS = 1.0
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Sets of texts get one order. And a cached module can hide an edit that was made within the same second.
REPEATABLE = {"PYTHONHASHSEED": "0", "PYTHONDONTWRITEBYTECODE": "1"}

Listen = Callable[[str, Any], None]


class Failure(Exception):
    """A job that ended without an answer. Its arguments are the row's status and its note."""


class _Raised(Failure):
    """The job raised an exception, and its process lives."""


class Process:
    def __init__(self) -> None:
        code = f"import sys; sys.path.append({str(Path(__file__).parents[2])!r}); import {__package__}.child as c; c.main()"
        self.child = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**ONE_THREAD, **os.environ, **REPEATABLE},
            start_new_session=True,  # Ctrl-C is for the caller, who must not store a half-finished row
        )
        self.messages: queue.SimpleQueue[tuple[str, Any, float]] = queue.SimpleQueue()  # with when each came
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.child.stdout
        with self.child.stdout, suppress(Exception):
            while True:
                kind, value = pickle.load(self.child.stdout)
                self.messages.put((kind, value, time.monotonic()))
        self.messages.put(("died", None, time.monotonic()))

    def run(
        self,
        job: Callable[..., Any],
        arguments: tuple[Any, ...],
        patience: float,
        listen: Listen | None = None,
    ) -> Any:
        """`patience` counts from the message "started", without any time between "paused" and "resumed"."""
        assert self.child.stdin
        with suppress(OSError):  # a dead worker reports itself below
            pickle.dump((job, arguments), self.child.stdin)
            self.child.stdin.flush()
        allowed, paused = patience + START_SECONDS, 0.0
        deadline = time.monotonic() + allowed
        while True:
            try:
                wait = deadline + paused - time.monotonic()
                kind, value, sent = self.messages.get(timeout=min(max(wait, 0.0), threading.TIMEOUT_MAX))
                if sent > deadline + paused:
                    raise queue.Empty
            except queue.Empty:
                raise Failure("timeout", f"killed after {allowed:.3g} s") from None
            if kind == "done":
                return value
            if kind == "failed":
                raise _Raised("crashed", value)
            if kind == "died":
                with suppress(subprocess.TimeoutExpired):
                    self.child.wait(2)
                if -(self.child.returncode or 0) in STOPPING:
                    time.sleep(SIGNAL_SECONDS)
                raise Failure("crashed", f"its process ended with status {self.child.returncode}")
            if kind == "started":
                allowed, deadline = patience, sent + patience
            elif kind == "paused":
                paused = START_SECONDS
            elif kind == "resumed":
                deadline, paused = deadline + value, 0.0
            if kind == "note":
                _note_once(value)
            elif listen:
                listen(kind, value)

    def kill(self) -> None:
        with suppress(OSError):
            os.killpg(self.child.pid, signal.SIGKILL) if hasattr(os, "killpg") else self.child.kill()
        self.child.wait()
        with suppress(OSError):
            self.child.stdin and self.child.stdin.close()


_idle: defaultdict[str, list[Process]] = defaultdict(list)
_alive: set[Process] = set()


@cache
def _note_once(text: str) -> None:
    logging.getLogger("emdcc_opt").warning("%s", text)


def isolated(
    job: Callable[..., Any],
    arguments: tuple[Any, ...],
    patience: float,
    owner: str = "",
    survives_errors: bool = False,
    listen: Listen | None = None,
) -> Any:
    """The value of a job, or a Failure. Jobs of different owners never share a process.

    Unless it `survives_errors`, a process in which a job has raised an exception is not used again.
    """
    try:
        process = _idle[owner].pop()
    except IndexError:
        _alive.add(process := Process())
    try:
        value = process.run(job, arguments, patience, listen)
    except BaseException as error:
        if survives_errors and isinstance(error, _Raised):
            _keep_idle(process, owner)
        else:
            _alive.discard(process)
            process.kill()
        raise
    _keep_idle(process, owner)
    return value


def _keep_idle(process: Process, owner: str) -> None:
    """Unless `end_workers` has killed it meanwhile."""
    if process in _alive:
        _idle[owner].append(process)


@atexit.register
def end_workers() -> None:
    _idle.clear()
    for process in list(_alive):
        _alive.discard(process)
        process.kill()
