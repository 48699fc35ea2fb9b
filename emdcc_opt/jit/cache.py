"""Keep compiled code on disk, and never run a copy that is stale or damaged.

Numba's own cache watches one source file, and trusts whatever it reads back. This one is keyed on every source
in the function's folder, so compiled code may use functions and constants from that folder alone.
"""

import hashlib
import inspect
import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import serialize
from numba.core.caching import FunctionCache, IndexDataCacheFile

SHARED_SOURCES = sorted(Path(__file__).parent.glob("*.py"))

log = logging.getLogger("emdcc_opt")


def with_cache(dispatcher: Any) -> Any:
    """Give a Numba function a cache: beside its source or, in a read-only install, in the user's own folder."""
    with suppress(RuntimeError, OSError):  # nowhere to write
        dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher


def has_cache(dispatcher: Any) -> bool:
    return isinstance(getattr(dispatcher, "_cache", None), _Cache)


def folder_of(dispatcher: Any) -> Path:
    return Path(dispatcher._cache.cache_path)


def is_stored(dispatcher: Any, signature: Any) -> bool:
    kept = dispatcher._cache
    return kept._cache_file.load(kept._index_key(signature, dispatcher.targetctx.codegen())) is not None


@cache
def _digest_of_sources(folder: Path) -> str:
    sources = [*SHARED_SOURCES, *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sources)).hexdigest()


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        digest = _digest_of_sources(Path(inspect.getfile(function)).parent)
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, digest)


class _Files(IndexDataCacheFile):
    """Each entry names its own sources and key, since the index is written first and can outrun it."""

    def save(self, key: Any, data: Any) -> None:
        payload = serialize.dumps((self._source_stamp, key, data))
        try:
            super().save(key, (hashlib.sha256(payload).digest(), payload))
        except OSError as error:
            log.warning("the compiled code cannot be kept in %s (%s)", self._cache_path, error.strerror)

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling a damaged file can raise anything
            checksum, payload = super().load(key)
            if hashlib.sha256(payload).digest() == checksum:
                sources, own_key, data = pickle.loads(payload)
                if (sources, own_key) == (self._source_stamp, key):
                    return data
        return None

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:
            return {}
