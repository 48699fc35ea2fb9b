"""The far end of `isolation`: a process that reads pickled jobs, and answers each with (kind, value) messages."""

import logging
import os
import pickle
import signal
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

Send = Callable[[str, Any], None]  # a job's first argument


def _leave_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    if hasattr(os, "killpg"):  # with any program that a job has started
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def main() -> None:
    jobs, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for descriptor in (0, 1):  # a method's own reading and printing must not touch the channel
        os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    threading.Thread(target=_leave_with, args=(os.getppid(),), daemon=True).start()

    sending = threading.Lock()

    def send(kind: str, value: Any) -> None:
        message = pickle.dumps((kind, value))
        with sending:
            replies.write(message)
            replies.flush()

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send("note", record.getMessage())

    logging.getLogger("emdcc_opt").addHandler(Notes())
    while jobs.peek(1):
        job, arguments = pickle.load(jobs)
        try:
            send("done", job(send, *arguments))
        except BaseException as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            is_ours = frame.filename.startswith(("<", __file__, job.__code__.co_filename))
            place = "" if is_ours else f" ({Path(frame.filename).name}, line {frame.lineno})"
            send("failed", f"{type(error).__name__}: {str(error)[:300]}{place}")
