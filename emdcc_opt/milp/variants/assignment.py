"""What one choice of the integer variables is worth under a user's constraints, in exact arithmetic.

With the integers fixed, the solutions form a polyhedron. If it holds a point that is positive on the whole support,
mixing that point in comes as close as one likes to any other, so the infimum is the LP's optimum. If it holds none,
some edge is an illegitimate ghost. Either LP's multipliers say which integers must move for its verdict to change.
`Valuation` cannot do this, since it knows only our own rows.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...errors import InputError
from ...numerics.masses import VISIBLE
from ..program import Move
from ..solvers.interface import UNBOUNDED
from .escape import Escape
from .exact_rows import GIVE, ExactRows
from .linear import ExactRow
from .tableau import Multipliers, Number, Tableau, Unbounded, size_of

TRACE = Fraction(1, 10**15)
CLOSENESS = Fraction(1, 10**7)

Ranges = dict[int, tuple[Number | None, Number | None]]


class Point(NamedTuple):
    values: dict[int, Number]  # by column; the others are 0
    reached: bool


class Assignment:
    """`flows` are the columns of the support's flows, the likeliest to be positive first. An integer in `ranges` counts as a real.

    If there are no `conflicts`, `value` is the LP's optimum, and `size` the sum of its terms' sizes.
    """

    def __init__(
        self,
        system: ExactRows,
        flows: Sequence[int],
        integers: Mapping[int, int],
        poll: Callable[[], None],
        ranges: Ranges | None = None,
    ) -> None:
        self.system, self.flows, self.pairs = system, flows, system.reading.pairs
        self.fixed: dict[int, Number] = {**dict.fromkeys((k + self.pairs for k in flows), 1), **integers}
        self.sign = int(system.reading.goal.sign)
        self._build(Tableau(poll), {k: system.bounds(k) for k in system.reals} | (ranges or {}))
        self.conflicts = self._conflicts()
        if not self.conflicts:
            self._minimise()
            for _ in range(len(self.slacks)):
                if not self._pays_only_for_rounding():
                    break
                self._loosen(self._prices, Fraction(self.size) / self._give(self._prices))
                self._minimise()

    def _minimise(self) -> None:
        try:
            self._prices = self.tableau.minimise(self.objective)
        except Unbounded:
            raise InputError(UNBOUNDED) from None
        self.optimum = self._point()
        self.value = self.objective_at(self.optimum)
        self.terms = {k: price * self.optimum.get(k, 0) for k, price in self.system.goal.terms.items()}
        self.size = sum(map(size_of, self.terms.values()))

    def _pays_only_for_rounding(self) -> bool:
        """Is the whole cost that of flows which vanish once a fit is made exact?"""
        paid = [k for k, term in self.terms.items() if term]
        are_traces = all(
            k in self.weight and self.sign * self.terms[k] > 0 and self.optimum[k] * VISIBLE < self.weight[k]
            for k in paid
        )
        return bool(paid) and are_traces and self.size <= GIVE * self._give(self._prices)

    def objective_at(self, point: Mapping[int, Number]) -> Number:
        goal = self.system.goal
        return (goal.lower or 0) + sum(price * point.get(k, 0) for k, price in goal.terms.items())

    def to_improve(self) -> Escape:
        prices = {k: self.sign * price for k, price in self.system.goal.terms.items()}
        return Escape(None, self._moves(self._prices, prices))

    def positive_point(self) -> Point | list[Escape]:
        """A solution that is positive on the support, at `value` or close to it; or else the cuts of the ghosts."""
        tableau = self.tableau
        if self.system.reading.question.min_flow or not self.flows:
            return Point(self.optimum, True)
        tableau.upper[self.share], tableau.upper[self.objective] = 1, tableau.value[self.objective]
        if self._is_clear_of_rounding(tableau.minimise(self.thinness)):
            return Point(self._point(), True)
        tableau.upper[self.objective] = None
        while not self._is_real(reason := tableau.minimise(self.thinness)):
            if self._give(reason) * GIVE * VISIBLE < 1:
                moves = self._moves(reason)
                return [Escape(k + self.pairs, moves) for k in self.flows if reason.get(self.column[k])]
            self._loosen(reason, TRACE)  # these ghosts are so light that the fit holds with them and without
        inner = self._point()
        distance = size_of(self.objective_at(inner) - self.value)
        allowed = CLOSENESS * (min(size_of(self.value), self.size) or self.size or distance)
        part = min(Fraction(1, 2), allowed / distance if distance else 1)
        return Point({k: value + part * (inner[k] - value) for k, value in self.optimum.items()}, False)

    def _build(self, tableau: Tableau, ranges: Ranges) -> None:
        """Each flow is a variable of its own plus `share` times about its capacity, so a positive share is positive flow."""
        system, program = self.system, self.system.program
        self.tableau = tableau
        self.column = {k: tableau.variable(0) for k in self.flows}
        self.column |= {k: tableau.variable(lower, upper) for k, (lower, upper) in ranges.items()}
        self.weight = {k: Fraction(2) ** math.frexp(program.upper[k])[1] for k in self.flows}
        self.share = tableau.variable(0, 0)
        self.thinness = tableau.define({self.share: -1})
        self.objective = tableau.define(
            {k: self.sign * price for k, price in self._free(system.goal).items()}
        )
        self.slacks: dict[int, tuple[ExactRow, Number]] = {}  # each row, and the size of its numbers
        are_masses_measured = not system.reading.question.masses.rational
        for row, cancelled in zip(system.rows, system.cancelled):
            fixed = [factor * self.fixed[k] for k, factor in row.terms.items() if k in self.fixed]
            lower, upper = (None if side is None else side - sum(fixed) for side in (row.lower, row.upper))
            free = self._free(row)
            if free or (lower or 0) > 0 or (upper or 0) < 0:
                sides = (size_of(side) for side in (lower, upper) if side is not None)
                size = max(min(sides, default=0), cancelled) if row.measured or are_masses_measured else 0
                self.slacks[tableau.define(free, lower, upper)] = row, size

    def _free(self, row: ExactRow) -> Multipliers:
        free = {self.column[k]: factor for k, factor in row.terms.items() if k in self.column}
        share = sum(factor * self.weight[k] for k, factor in row.terms.items() if k in self.weight)
        return {**free, self.share: share} if share else free

    def _conflicts(self) -> list[Escape]:
        tableau = self.tableau
        while reason := tableau.conflict():
            lack = -sum(y * ((tableau.upper if y > 0 else tableau.lower)[k] or 0) for k, y in reason.items())
            if lack > GIVE * self._give(reason):
                return [Escape(None, self._moves(reason))]
            # A fit within the tolerance is made exact.
            self._loosen(reason, Fraction(lack) / self._give(reason))
        return []

    def _give(self, reason: Multipliers) -> Number:
        """The size of the measured numbers that a verdict rests on."""
        return sum(size_of(y) * self.slacks[k][1] for k, y in reason.items() if k in self.slacks)

    def _loosen(self, reason: Multipliers, share: Fraction) -> None:
        for k in reason.keys() & self.slacks.keys():
            bounds, way = (self.tableau.upper, 1) if reason[k] > 0 else (self.tableau.lower, -1)
            bounds[k] = (bounds[k] or 0) + way * share * self.slacks[k][1]

    def _is_clear_of_rounding(self, reason: Multipliers) -> bool:
        """Do the ghosts have more room than the rounding of any measured numbers, ours included, could give?"""
        return self.tableau.value[self.share] > 4 * GIVE * self._give(reason)

    def _is_real(self, reason: Multipliers) -> bool:
        """Is the room for the ghosts more than the rounding in the user's numbers?"""
        share, noise = self.tableau.value[self.share], GIVE * self._give(reason)
        theirs = any(self.slacks[k][0].name for k in reason if k in self.slacks)
        return share > (noise if theirs and noise * VISIBLE < 1 else 0)

    def _moves(self, reason: Multipliers, prices: Mapping[int, Number] | None = None) -> tuple[Move, ...]:
        """The multipliers bound the outcome for every choice, so only a move against their sum can change it."""
        slope: dict[int, Number] = defaultdict(int, prices or {})
        for slack in reason.keys() & self.slacks.keys():
            for k, factor in self.slacks[slack][0].terms.items():
                slope[k] += reason[slack] * factor
        program, moves = self.system.program, set()
        for k, rate in slope.items():
            if k < self.pairs and k not in self.column and rate < 0:
                k += self.pairs  # a flow outside the support can grow only with its edge
            elif k < self.pairs or k in self.column or not rate:
                continue
            value, way = int(self.fixed.get(k, 0)), 1 if rate < 0 else -1
            if program.lower[k] <= value + way <= program.upper[k]:
                moves.add(Move(k, value, way))
        return tuple(sorted(moves))

    def _point(self) -> dict[int, Number]:
        value = self.tableau.value
        free = {k: value[own] + value[self.share] * self.weight.get(k, 0) for k, own in self.column.items()}
        return {**self.fixed, **free}
