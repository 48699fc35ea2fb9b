"""A function that runs compiled where it can, and as plain Python where Numba is unavailable."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..core.run import Run
from .ahead import Code
from .decorators import interpreted
from .gate import Unavailable


class CompiledOrPlain:
    """`sample` has arguments of the types that it will get. With None, nothing is compiled."""

    def __init__(self, run: Run, what: str, function: Any, sample: tuple[Any, ...] | None) -> None:
        self._function, self._code, self.is_compiled = function, Code(run, what), sample is not None
        if sample is None:
            self._function = interpreted(function)
            return
        with self._plain_on_failure():
            self._code = Code(run, what, (function, sample))

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)

    def is_ready(self) -> bool:
        with self._plain_on_failure():
            return self._code.is_ready()
        return True

    def wait(self) -> None:
        with self._plain_on_failure():
            self._code.wait()

    @contextmanager
    def _plain_on_failure(self) -> Iterator[None]:
        try:
            yield
        except Unavailable:
            self._function, self.is_compiled = interpreted(self._function), False
            self._code = Code(self._code.run, self._code.what)
