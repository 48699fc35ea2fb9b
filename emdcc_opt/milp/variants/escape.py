"""The cut that a user's constraints give: to get past them, some integer variable must move."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ..program import Move, Program


class Escape(NamedTuple):
    """One of `moves` is made; or, if `given` is an edge's column, that edge is absent."""

    given: int | None
    moves: tuple[Move, ...]

    def ways_past(self) -> list[Move]:
        return [*self.moves] if self.given is None else [Move(self.given, 1, -1), *self.moves]

    def too_far(self, program: Program, most_steps: float) -> list[Move]:
        """The moves whose rows would need a larger M than this, or whose column is no integer in `program`."""
        return [
            move
            for move in self.moves
            if not program.integer[move.column] or abs(move.value - _behind(move, program)) >= most_steps
        ]

    def rows(self, program: Program, new_switch: Callable[[], Any]) -> Iterator[Any]:
        """given ≤ Σ moved. A general integer inside its range gets a binary switch."""
        moved = []
        for move in self.moves:
            (column, value, way), farthest = move, _behind(move, program)
            variable = program.variables[column]
            if value == farthest:
                moved.append(way * (variable - value))
            else:
                moved.append(switch := new_switch())
                yield way * (variable - farthest) >= (way * (value - farthest) + 1) * switch
        if moved or self.given is not None:
            yield pyo.quicksum(moved) >= (1 if self.given is None else program.variables[self.given])
        else:
            yield False


def _behind(move: Move, program: Program) -> float:
    """How far the column can go against the move."""
    return (program.lower if move.way > 0 else program.upper)[move.column]
