"""Branch and bound in exact arithmetic, on the integers that have too many values for a solver or a cut."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction

from ...errors import InputError
from ..program import Move
from .assignment import Assignment, Point, Ranges
from .escape import Escape
from .exact_rows import ExactRows
from .tableau import size_of

MOST_NODES = 2000
NEGLIGIBLE = Fraction(1, 10**8)  # of the objective; no smaller gain is looked for


class Branching:
    """The best solution on one support, with the `free` integers at any values and the others as given.

    `best` is None if there is none. Every better solution obeys `cut`, which moves none of the free integers.
    """

    def __init__(
        self,
        system: ExactRows,
        flows: Sequence[int],
        integers: Mapping[int, int],
        free: Collection[int],
        poll: Callable[[], None],
    ) -> None:
        self.system, self.flows, self.poll = system, flows, poll
        self.fixed = {k: value for k, value in integers.items() if k not in free}
        self.best: tuple[Assignment, Point] | None = None
        self._moves: set[Move] = set()
        open_nodes: list[Ranges] = [{k: system.bounds(k) for k in free}]
        for _ in range(MOST_NODES):
            open_nodes += self._children(open_nodes.pop())
            if not open_nodes:
                self.cut = Escape(None, tuple(sorted(self._moves)))
                return
        name = system.program.variables[self._branched_on].name
        raise InputError(
            f"{name} is an integer with too many values to search; give it tight bounds, or make it a real"
        )

    def _children(self, ranges: Ranges) -> list[Ranges]:
        """The likeliest comes last. A node without children leaves the moves that could change its verdict."""
        relaxed = Assignment(self.system, self.flows, self.fixed, self.poll, ranges)
        if relaxed.conflicts:
            return self._close(relaxed.conflicts[0])
        if self._is_beaten(relaxed):
            return self._close(relaxed.to_improve())
        if isinstance(ghosts := relaxed.positive_point(), list):
            return self._close(ghosts[0])
        for k in ranges:
            if (value := relaxed.optimum[k]).denominator > 1:
                lower, upper = ranges[k]
                halves = [(math.ceil(value), upper), (lower, math.floor(value))]
                return self._narrowed(ranges, k, halves if value % 1 < 0.5 else halves[::-1])
        values = {k: int(relaxed.optimum[k]) for k in ranges}
        whole = Assignment(self.system, self.flows, self.fixed | values, self.poll)
        point = whole.conflicts or whole.positive_point()
        if isinstance(point, Point):
            self.best = whole, point
            return self._close(relaxed.to_improve())
        # At just these values some edge can carry nothing, so one of them must move.
        for k, value, way in point[0].moves:
            if k in ranges and ranges[k] != (value, value):
                lower, upper = ranges[k]
                thirds = [(lower, value - 1), (value, value), (value + 1, upper)]
                return self._narrowed(ranges, k, thirds[::way])
        return self._close(Escape(point[0].given, tuple(m for m in point[0].moves if m.column not in ranges)))

    def _is_beaten(self, relaxed: Assignment) -> bool:
        if self.best is None:
            return False
        best = self.best[0]
        return best.sign * (best.value - relaxed.value) <= NEGLIGIBLE * min(size_of(best.value), best.size)

    def _close(self, cut: Escape) -> list[Ranges]:
        self._moves.update(cut.ways_past())
        return []

    def _narrowed(self, ranges: Ranges, column: int, parts: Sequence[tuple]) -> list[Ranges]:
        self._branched_on = column
        return [
            ranges | {column: (lower, upper)}
            for lower, upper in parts
            if lower is None or upper is None or lower <= upper
        ]
