"""Tighten a user's rows for the solver, in exact arithmetic: bounds first, and then each big M.

The steps are the textbook's (Savelsbergh 1994; Achterberg et al. 2020). They keep a best solution on every support.
Only the solver sees the outcome: solutions are valued, and cuts derived, on the rows as the user wrote them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from .exact_rows import GIVE, cancelled_size
from .linear import ExactRow
from .reading import Reading
from .tableau import Number, plain, size_of

PASSES = 20
LEAST_GAIN = Fraction(1, 20)  # of a real variable's range; smaller steps could go on for ever
FIT = Fraction(1, 10**9)  # amounts may miss by this share before an integer is ruled out
LARGEST_BOUND = 10**300  # it must become a float

Ends = dict[int, Number | None]  # by direction: 1 for the upper bound, and −1 for the lower


@dataclass
class _Inequality:
    """Σ terms ≤ limit"""

    terms: dict[int, Number]
    limit: Number
    give: Number  # what rounding in its numbers may add to the limit


class Presolved:
    """`ends` has the bounds of the columns in the rows and the goal. Only those of the user's own variables move.

    With `for_goal`, a variable also loses the values that no best solution needs.
    """

    def __init__(self, reading: Reading, poll: Callable[[], None], for_goal: bool = True) -> None:
        self.reading, self.is_integer, self.own = reading, reading.program.integer, reading.own_columns
        self.ends = {k: self._stated_ends(k) for k in {*reading.columns_used, *self.own}}
        self._sides = [self._split(row) for row in reading.rows]
        inequalities = [side for sides in self._sides for side in sides.values()]
        for _ in range(PASSES):
            self._has_changed = False
            for inequality in inequalities:
                poll()
                self._put_in_fixed(inequality)
                self._tighten_bounds(inequality)
                self._tighten_coefficients(inequality)
            inequalities = [each for each in inequalities if any(k in self.own for k in each.terms)]
            if for_goal:
                self._drop_needless_values(inequalities, poll)
            if not self._has_changed:
                break
            inequalities.reverse()  # so that a chain of rows is followed in either order

    def rows(self) -> Iterator[ExactRow]:
        """Without those that always hold. The two sides of a row stay together if they kept their terms."""
        for row, sides in zip(self.reading.rows, self._sides):
            found: list[ExactRow] = []
            for way, side in sides.items():
                self._put_in_fixed(side)
                terms = {k: way * factor for k, factor in side.terms.items()}
                if not terms and side.limit >= 0:
                    continue
                if not found or found[-1].terms != terms:
                    found.append(row._replace(terms=terms, lower=None, upper=None))
                last = found.pop()
                found.append(last._replace(upper=side.limit) if way > 0 else last._replace(lower=-side.limit))
            yield from found

    def _stated_ends(self, column: int) -> Ends:
        exact, program = self.reading.exact, self.reading.program
        return {-1: exact.bound(program.lower[column]), 1: exact.bound(program.upper[column])}

    def _split(self, row: ExactRow) -> dict[int, _Inequality]:
        give = 2 * GIVE * cancelled_size(row, self.reading.program)
        return {
            way: _Inequality({k: way * factor for k, factor in row.terms.items()}, way * side, give)
            for way, side in ((-1, row.lower), (1, row.upper))
            if side is not None
        }

    def _put_in_fixed(self, inequality: _Inequality) -> None:
        for k in list(inequality.terms):
            if (value := self.ends[k][1]) is not None and value == self.ends[k][-1]:
                inequality.limit -= inequality.terms.pop(k) * value
        # No solver's tolerance on amounts covers it now.
        if all(self.is_integer[k] for k in inequality.terms):
            inequality.limit, inequality.give = inequality.limit + inequality.give, 0

    def _extremes(self, inequality: _Inequality, way: int) -> dict[int, Number | None]:
        """The most that each term can be, or with −1 the least. None is without end."""
        extremes = {}
        for k, factor in inequality.terms.items():
            end = self.ends[k][way if factor > 0 else -way]
            extremes[k] = end and factor * end
        return extremes

    def _room_for_each(self, inequality: _Inequality, way: int) -> Iterator[tuple[int, Number | None]]:
        """For each of the user's variables: what is left of the limit while the other terms are at that extreme."""
        if not (own := [k for k in inequality.terms if k in self.own]):
            return
        extremes = self._extremes(inequality, way)
        endless = [k for k, value in extremes.items() if value is None]
        room = inequality.limit - sum(filter(None, extremes.values()))
        for k in own:
            yield k, room + (extremes[k] or 0) if endless in ([], [k]) else None

    def _tighten_bounds(self, inequality: _Inequality) -> None:
        """No term can exceed what the others leave at their least."""
        slack = None
        for k, room in list(self._room_for_each(inequality, -1)):
            if room is None:
                continue
            factor = inequality.terms[k]
            if self.is_integer[k]:
                slack = self._slack(inequality) if slack is None else slack
                room += slack
            self._narrow(k, 1 if factor > 0 else -1, Fraction(room) / factor)

    def _slack(self, inequality: _Inequality) -> Number:
        least = self._extremes(inequality, -1)
        amounts = sum(size_of(value or 0) for k, value in least.items() if not self.is_integer[k])
        return inequality.give + FIT * amounts

    def _tighten_coefficients(self, inequality: _Inequality) -> None:
        """If the row can be broken by at most some excess, then no step of an integer needs to be larger."""
        most = self._extremes(inequality, 1)
        if None in most.values():
            return
        excess = sum(filter(None, most.values())) - inequality.limit
        if excess <= 0:
            inequality.terms, inequality.limit = {}, 0
        for k, factor in inequality.terms.items():
            if self.is_integer[k] and size_of(factor) > excess:
                way = 1 if factor > 0 else -1
                inequality.terms[k] = way * excess
                inequality.limit -= (factor - way * excess) * (self.ends[k][way] or 0)
                self._has_changed = True

    def _drop_needless_values(self, inequalities: list[_Inequality], poll: Callable[[], None]) -> None:
        """Unless the goal rewards it, a variable need not go past the point where all the rows that it helps hold."""
        needs: dict[tuple[int, int], list[Number | None]] = {
            (k, way): [] for k in self.own for way in (1, -1)
        }
        for inequality in inequalities:
            poll()
            for k, room in self._room_for_each(inequality, 1):
                factor = inequality.terms[k]
                need = None if room is None else -Fraction(room) / size_of(factor)
                needs[k, 1 if factor < 0 else -1].append(need)
        goal, sign = self.reading.exact_goal, int(self.reading.goal.sign)
        for (k, way), distances in needs.items():
            price, other_end = way * sign * goal.terms.get(k, 0), self.ends[k][-way]
            if price < 0 or None in distances:
                continue
            floors = [distance for distance in distances if distance is not None]
            floors += [] if other_end is None else [way * other_end]
            floors += [] if price else [0]  # where it is free to choose, it stays near 0
            if floors:
                self._narrow(k, way, way * (math.ceil(max(floors)) if self.is_integer[k] else max(floors)))

    def _narrow(self, column: int, way: int, value: Number) -> None:
        """Move a bound in, but not past the other: whether the model is infeasible is for the solver to say."""
        ends = self.ends[column]
        if size_of(value) > LARGEST_BOUND:
            return
        old, other = ends[way], ends[-way]
        new = way * (math.floor(way * value) if self.is_integer[column] else _rounded_up(way * value))
        if other is not None and way * new < way * other:
            new = other
        if old is not None:
            gain, span = way * (old - new), size_of(old if other is None else old - other)
            if gain <= (0 if self.is_integer[column] else LEAST_GAIN * span):
                return
        ends[way], self._has_changed = new, True


def _rounded_up(value: Number) -> Number:
    """To a float, if it is a long fraction, since those would grow with each pass."""
    if value.denominator < 2**64:
        return plain(value)
    return plain(Fraction(math.nextafter(float(value), math.inf)))
