"""What every kind of annealing shares: its compiled code, its threads, and the count of its work."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...core.limits import TINY_PAIRS
from ...core.run import Run, Stop
from ...jit.either import CompiledOrPlain
from ...transport import Relaxation
from .cooling import anneal
from .trees import new_walk
from .walk import Rules, Walk

STEP_WORK = 4e-7
INTERPRETED = 100  # times as slow, without Numba
CHUNK_STEPS = 50_000  # between looks at the clock


class Chunk(NamedTuple):
    """One call of the compiled code."""

    steps: int
    arguments: tuple[Any, ...]


# If it is cut short, `Stop` is thrown into it, and it offers what it has.
Cooling = Generator[Chunk, None, None]


class Annealer(ABC):
    """`sample` has arguments of the types that `function` will get."""

    def __init__(self, run: Run, rules: Rules, function: Any, sample: tuple[Any, ...]) -> None:
        self.run, self.rules, self.vertices = run, rules, len(rules.mass)
        is_tiny = run.question.pairs <= TINY_PAIRS  # plain Python is quick enough for that
        self.kernel = CompiledOrPlain(run, "the local search", function, None if is_tiny else sample)
        self.steps = 0  # so far; a slow one counts as several

    @abstractmethod
    def step(self, threads: int) -> None:
        """Go on for a moment."""

    @abstractmethod
    def finish(self) -> None:
        """Offer whatever has not been offered yet."""

    @property
    def is_finished(self) -> bool:
        return False

    def solve(self) -> None:
        run = self.run
        self.kernel.wait()
        try:
            while not (run.proved or self.is_finished):
                run.poll()
                self.step(run.account.threads)
        finally:
            if not run.proved:
                self.finish()

    @property
    def slowness(self) -> int:
        """Of a step."""
        slowness = 1 + self.vertices // 100 * (self.rules.full or self.rules.penalises_blocked)
        return slowness if self.kernel.is_compiled else slowness * INTERPRETED

    def side_by_side(self, chunks: Sequence[Chunk]) -> list[Any]:
        """Each in a thread of its own."""
        steps = self.slowness * sum(chunk.steps for chunk in chunks)
        self.steps += steps
        self.run.spend(STEP_WORK * steps)
        with ThreadPoolExecutor(len(chunks)) as threads:
            others = [threads.submit(self.kernel, *chunk.arguments) for chunk in chunks[1:]]
            return [self.kernel(*chunks[0].arguments), *(future.result() for future in others)]


class Coolings(Annealer):
    """Coolings of the whole plan that do not depend on each other, one for each thread. Their numbers stay below `end`."""

    def __init__(self, run: Run, rules: Rules, relaxation: Relaxation, end: float) -> None:
        walk = new_walk(rules, relaxation.plan, 0)
        super().__init__(run, rules, anneal, (rules, walk, walk, 0, 1.0, 1.0, 1.0, 1.0))
        self.begun, self.end = 0, end
        self.under_way: dict[Cooling, Chunk] = {}  # each with its next chunk

    @abstractmethod
    def _next_cooling(self) -> Cooling: ...

    @property
    def is_finished(self) -> bool:
        return self.begun >= self.end and not self.under_way

    def step(self, threads: int) -> None:
        while len(self.under_way) < threads and self.begun < self.end:
            self._go_on_with(self._next_cooling())
            self.begun += 1
        due = list(self.under_way)[:threads]
        self.side_by_side([self.under_way[cooling] for cooling in due])
        for cooling in due:
            self._go_on_with(cooling)

    def _go_on_with(self, cooling: Cooling) -> None:
        if chunk := next(cooling, None):
            self.under_way[cooling] = chunk
        else:
            del self.under_way[cooling]

    def finish(self) -> None:
        while self.under_way:
            with suppress(StopIteration):
                self.under_way.popitem()[0].throw(Stop)

    def _cool(
        self,
        rules: Rules,
        walks: tuple[Walk, Walk],
        steps: int,
        temperatures: tuple[float, float],
        penalty_rate: float,
        dearest_penalty: float,
    ) -> Cooling:
        """The second walk is room to undo a move. Without Numba there are fewer steps."""
        steps = steps if self.kernel.is_compiled else 1 + steps // INTERPRETED
        chunks = -(-steps * self.slowness // CHUNK_STEPS)
        for hot, cold in pairwise(np.geomspace(*temperatures, chunks + 1).tolist()):
            yield Chunk(
                steps // chunks, (rules, *walks, steps // chunks, hot, cold, penalty_rate, dearest_penalty)
            )
