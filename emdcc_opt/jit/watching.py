"""Tell when Numba compiles a function, or loads one from its cache: ours or anybody's."""

from collections.abc import Callable
from typing import Any


def watch_compiler(begin: Callable[[], object], end: Callable[[], object]) -> None:
    from numba.core import event

    class Watcher(event.Listener):
        def on_start(self, _: Any) -> None:
            begin()

        def on_end(self, _: Any) -> None:
            end()

    event.register("numba:compiler_lock", Watcher())
