"""Whether compiled code can run here. If it cannot, we say so once and go on without the search."""

import importlib
import logging
import os
import re
import threading

from ..core.run import SearchGaveUp
from ..errors import is_out_of_memory

TESTED = (0, 61), (0, 68)  # the first and the last version of Numba; pyproject.toml has the same
TRY_ANY_VERSION = "EMDCC_ANY_NUMBA"
INTERNALS = ("cache", "linking", "fields", "bits", "quads")

log = logging.getLogger("emdcc_opt")
_verdict: list[str | None] = []  # empty until someone asks
_asking = threading.RLock()


class Unavailable(SearchGaveUp):
    """Compiled code cannot run."""


def trouble() -> str | None:
    """Why compiled code cannot run, or None if it can."""
    with _asking:
        if not _verdict:
            try:
                _settle(_examine())
            except Exception as error:
                give_up(error)
        return _verdict[0]


def give_up(error: Exception) -> Unavailable:
    """Stop using Numba, since it has raised this."""
    if is_out_of_memory(error):
        raise error
    first_line = str(error).strip().partition("\n")[0][:100]
    _settle(f"Numba does not work here ({type(error).__name__}: {first_line})")
    return Unavailable(_verdict[0])


def _settle(reason: str | None) -> None:
    if not any(_verdict):
        _verdict[:] = [reason]
        if reason:
            versions = " to ".join(f"{major}.{minor}" for major, minor in TESTED)
            log.warning(
                "%s, so milp does the work of the faster search; that needs Numba %s", reason, versions
            )


def _examine() -> str | None:
    import numba

    if numba.config.DISABLE_JIT:
        return "NUMBA_DISABLE_JIT is set"
    version = tuple(map(int, re.findall(r"\d+", numba.__version__)[:2]))
    if not TESTED[0] <= version <= TESTED[1] and not os.environ.get(TRY_ANY_VERSION):
        return f"Numba {numba.__version__} is untested ({TRY_ANY_VERSION}=1 tries it all the same)"
    for name in INTERNALS:
        importlib.import_module(f"{__package__}.{name}")
    return None
