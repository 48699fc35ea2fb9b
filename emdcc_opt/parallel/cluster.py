"""Reach a Dask cluster, and run jobs on it that only our own release may run."""

import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from ..core.machine import code_digest
from ..core.settings import Settings
from ..errors import InputError, brief
from ..version import __version__

CONNECT_SECONDS = 10


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client for an address. A user's own client is left open."""
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask; install emdcc-opt with the extra [cluster]") from None
    if isinstance(scheduler, distributed.Client):
        if scheduler.status != "running":
            raise InputError("scheduler is a Client that is closed; give one that is running")
        yield scheduler
        return
    if not isinstance(scheduler, str):
        raise InputError(f"scheduler is {brief(scheduler)}; give an address, or a Dask Client")
    _require_fitting_security(scheduler)
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"{scheduler}: no Dask scheduler answers there; check the address") from None
    with client:
        yield client


def _require_fitting_security(address: str) -> None:
    """Beforehand, since a client that fails on this takes long to close."""
    from distributed.security import Security

    remedy = "set distributed.comm.tls in Dask's configuration, or in Python give a Client that has them"
    try:
        arguments = Security().get_connection_args("client")
    except (OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"{address}: Dask cannot load its TLS certificates ({error}); {remedy}") from None
    is_encrypted = address.startswith(("tls://", "wss://"))
    if is_encrypted and arguments["ssl_context"] is None:
        raise InputError(f"{address}: needs TLS certificates; {remedy}")
    if arguments["require_encryption"] and not is_encrypted:
        raise InputError(f"{address}: Dask's configuration requires encryption; give an address with tls://")


@contextmanager
def on_cluster(settings: Settings, scheduler: Any) -> Iterator[Settings]:
    """The settings with a client, if there is a scheduler. Connecting counts toward the time limit."""
    if scheduler is None:
        yield settings
        return
    begun = time.perf_counter()
    with connected(scheduler) as client:
        left = settings.time_limit and max(0.0, settings.time_limit - (time.perf_counter() - begun))
        yield replace(settings, time_limit=left, client=client)


def release() -> str:
    return f"{__version__} ({code_digest()[:10]})"


def on_our_release(job: Callable[..., Any], *arguments: Any) -> Callable[[], tuple[str, Any]]:
    """A task that returns the worker's release, and the job's value only if that is ours.

    It is a closure that holds only bytes, so Dask sends it by value, and any release or none can run it.
    """
    ours, order, package = release(), pickle.dumps((job, arguments)), __name__

    def emdcc_task() -> tuple[str, Any]:
        try:
            theirs = __import__(package, fromlist=["release"]).release()
        except (ImportError, AttributeError):
            theirs = "an older one, or none"
        if theirs != ours:
            return theirs, None
        function, given = pickle.loads(order)
        return theirs, function(*given)

    return emdcc_task


def from_our_release(outcome: tuple[str, Any]) -> Any:
    """The value of a task from `on_our_release`."""
    theirs, value = outcome
    if theirs != release():
        raise InputError(
            f"a worker has another release of emdcc-opt: {theirs}, where this is {release()}; install the same on all"
        )
    return value
