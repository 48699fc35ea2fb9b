"""The simplex method in exact arithmetic, on variables with bounds.

Some variables are defined as sums of the others. Each answer comes with its reason: multipliers y such that
Σ y·x is identically zero, where a positive y stands for a variable's upper bound and a negative for its lower.
A user's rows make the LP no network, and HiGHS and SciPy work only in floats.
"""

from collections.abc import Callable
from fractions import Fraction

Number = int | Fraction
Multipliers = dict[int, Number]
STALLS = 30  # after this many pivots without progress Bland's rule takes over, which cannot cycle


class Unbounded(Exception):
    pass


def plain(number: Number) -> Number:
    """Integers are many times quicker than fractions."""
    return number.numerator if number.denominator == 1 else number


def size_of(number: Number) -> Number:
    return -number if number < 0 else number


class Tableau:
    def __init__(self, poll: Callable[[], None] = lambda: None) -> None:
        self.poll = poll
        self.lower: list[Number | None] = []
        self.upper: list[Number | None] = []
        self.value: list[Number] = []
        self.rows: dict[int, Multipliers] = {}  # each basic variable, as a sum of those that are not

    def variable(self, lower: Number | None = None, upper: Number | None = None) -> int:
        self.lower.append(lower)
        self.upper.append(upper)
        self.value.append(lower if lower is not None else upper or 0)
        return len(self.value) - 1

    def define(self, terms: Multipliers, lower: Number | None = None, upper: Number | None = None) -> int:
        """A variable that is this sum of others. All must be defined before the first solve."""
        new = self.variable(lower, upper)
        self.rows[new] = {k: factor for k, factor in terms.items() if factor}
        self.value[new] = sum(factor * self.value[k] for k, factor in terms.items())
        return new

    def conflict(self) -> Multipliers | None:
        """Bring every variable within its bounds, or say which bounds contradict each other."""
        while True:
            self.poll()
            basic = min((k for k in self.rows if self._outside(k)), default=None)
            if basic is None:
                return None
            way = -self._outside(basic)
            row = self.rows[basic]
            entering = min((k for k, factor in row.items() if self._room(k, way * factor) != 0), default=None)
            if entering is None:
                return {basic: -way} | {k: way * factor for k, factor in row.items()}
            target = self.lower[basic] if way > 0 else self.upper[basic]
            assert target is not None
            self._move(entering, Fraction(target - self.value[basic]) / row[entering])
            self._pivot(basic, entering)

    def minimise(self, objective: int) -> Multipliers:
        """From a point within the bounds, lower a defined variable that has none. Say which bounds stop it."""
        stalls = 0
        while True:
            self.poll()
            prices = self.rows.get(objective, {objective: 1})
            gains = [k for k, price in prices.items() if self._room(k, -price) != 0]
            if not gains:
                return {k: -price for k, price in prices.items()}
            entering = min(gains) if stalls > STALLS else max(gains, key=lambda k: size_of(prices[k]))
            way = -1 if prices[entering] > 0 else 1
            limits = [(room, entering)] if (room := self._room(entering, way)) is not None else []
            for basic, row in self.rows.items():
                if entering in row and (room := self._room(basic, way * row[entering])) is not None:
                    limits.append((Fraction(room) / size_of(row[entering]), basic))
            if not limits:
                raise Unbounded
            step, leaving = min(limits)
            stalls = 0 if step else stalls + 1
            self._move(entering, way * step)
            if leaving != entering:
                self._pivot(leaving, entering)

    def _outside(self, k: int) -> int:
        lower, upper, value = self.lower[k], self.upper[k], self.value[k]
        return -1 if lower is not None and value < lower else int(upper is not None and value > upper)

    def _room(self, k: int, way: Number) -> Number | None:
        """How far a variable can move in the direction of this sign; None for ever."""
        bound = self.upper[k] if way > 0 else self.lower[k]
        return None if bound is None else size_of(bound - self.value[k])

    def _move(self, k: int, step: Number) -> None:
        if step := plain(step):
            self.value[k] += step
            for basic, row in self.rows.items():
                if k in row:
                    self.value[basic] += row[k] * step

    def _pivot(self, leaving: int, entering: int) -> None:
        old = self.rows.pop(leaving)
        inverse = plain(1 / Fraction(old.pop(entering)))
        new = {k: plain(-factor * inverse) for k, factor in old.items()} | {leaving: inverse}
        for row in self.rows.values():
            if factor := row.pop(entering, 0):
                for k, part in new.items():
                    if total := row.get(k, 0) + factor * part:
                        row[k] = plain(total)
                    else:
                        del row[k]
        self.rows[entering] = new
