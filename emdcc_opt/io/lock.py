"""Keep a second job off a file that one is working on. The system frees the lock however its holder ends."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
from .guard import PathLike

log = logging.getLogger("emdcc_opt")


@contextmanager
def held(path: PathLike) -> Iterator[None]:
    """The lock is on a hidden file beside `path`, since each atomic write replaces that one."""
    target = Path(os.path.realpath(path))
    lock = target.with_name(f".{target.name[:200]}.lock")
    try:
        file = _locked(lock)
    except BlockingIOError:
        raise InputError(f"{path}: is in use by another job; wait for it to end, or name another") from None
    except (ImportError, OSError):
        file = None
        if os.access(target.parent, os.W_OK):
            log.warning("%s: cannot be locked on this file system, so run only one job on it at a time", path)
    try:
        yield
    finally:
        if file:
            with file, suppress(OSError):
                lock.unlink()


def _locked(lock: Path) -> BinaryIO:
    import fcntl

    lock.parent.mkdir(parents=True, exist_ok=True)
    while True:
        file = lock.open("ab")
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            with suppress(FileNotFoundError):  # its last holder may have deleted it since we opened it
                if os.path.samestat(os.fstat(file.fileno()), lock.stat()):
                    return file
        except OSError:
            file.close()
            raise
        file.close()
