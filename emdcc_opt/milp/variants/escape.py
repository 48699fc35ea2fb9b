"""The cut that a user's constraints give: to get past them, some integer variable must move."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ...errors import InputError
from ..program import Move
from .reading import SWITCHES, Reading


class Escape(NamedTuple):
    """One of `moves` is made; or, if `given` is an edge's column, that edge is absent."""

    given: int | None
    moves: tuple[Move, ...]

    def ways_past(self) -> list[Move]:
        return [*self.moves] if self.given is None else [Move(self.given, 1, -1), *self.moves]

    def rows(self, reading: Reading, model: Any) -> Iterator[Any]:
        """given ≤ Σ moved. A general integer inside its range gets a binary switch, which is added to `model`."""
        program, moved = reading.program, []
        for column, value, way in self.moves:
            variable, farthest = program.variables[column], _limit(reading, column, -way)
            if value == farthest:
                moved.append(way * (variable - value))
                continue
            if math.isinf(farthest):
                side = "a lower" if way > 0 else "an upper"
                raise InputError(
                    f"{variable.name} needs {side} bound for a cut that this model takes; give it one"
                )
            if model.component(SWITCHES) is None:
                model.add_component(SWITCHES, pyo.VarList(within=pyo.Binary))
            moved.append(switch := model.component(SWITCHES).add())
            yield way * (variable - farthest) >= (way * (value - farthest) + 1) * switch
        if moved or self.given is not None:
            yield pyo.quicksum(moved) >= (1 if self.given is None else program.variables[self.given])
        else:
            yield False


def _limit(reading: Reading, column: int, way: int) -> float:
    """How far a column can go: its own bound, or else what one of the user's rows implies."""
    program = reading.program

    def end(k: int, direction: float) -> float:
        return program.upper[k] if direction > 0 else program.lower[k]

    reach = way * end(column, way)
    for row in reading.rows if math.isinf(reach) else ():
        terms = dict(zip(row.columns, row.coefficients))
        if own := terms.pop(column, 0.0):
            side = math.copysign(1, own * way)  # the side of the row that stops it
            rest = sum(side * factor * end(k, -side * factor) for k, factor in terms.items())
            implied = (side * (row.upper if side > 0 else row.lower) - rest) / abs(own)
            if math.isfinite(implied):
                reach = min(reach, math.floor(implied + 1e-6 * (1 + abs(implied))))
    return way * reach
