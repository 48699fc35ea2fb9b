"""The masses of both sides as exact integers, and the rule for when two sums are equal."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from .rational import as_multiples

FIT_DIGITS = 12
FIT = 10.0**-FIT_DIGITS  # measured masses that agree this closely are an exact fit
TOTALS_DIGITS = 6  # measured totals that agree to this many digits are made equal


@dataclass(frozen=True)
class Masses:
    """Supplies and demands as whole multiples of `unit`."""

    supply: list[int]
    demand: list[int]
    unit: Fraction
    rational: bool
    simple_unit: bool = False

    @classmethod
    def of(cls, supply: np.ndarray, demand: np.ndarray) -> "Masses":
        counts, unit, rational, simple_unit = as_multiples([*supply.tolist(), *demand.tolist()])
        xs, ys = counts[: len(supply)], counts[len(supply) :]
        x, y = sum(xs), sum(ys)
        if not rational and x != y and abs(x - y) * 10**TOTALS_DIGITS <= max(x, y):
            xs, ys, unit = [mass * y for mass in xs], [mass * x for mass in ys], unit / max(x, y)
        return cls(xs, ys, unit, rational, simple_unit)

    @cached_property
    def surplus(self) -> int:
        """Total supply less total demand."""
        return sum(self.supply) - sum(self.demand)

    @cached_property
    def total(self) -> int:
        """The full flow: the smaller total."""
        return min(sum(self.supply), sum(self.demand))

    def real(self, count: int | Fraction) -> float:
        """A number of units as a float, correctly rounded."""
        return (count.numerator * self.unit.numerator) / (count.denominator * self.unit.denominator)

    def reals(self, counts: list[int]) -> np.ndarray:
        above, below = self.unit.numerator, self.unit.denominator
        return np.array([count * above / below for count in counts])

    def negligible(self, difference: int | Fraction, weight: int) -> bool:
        """Do two sums of about `weight` that are `difference` apart count as an exact fit?"""
        return difference == 0 or (not self.rational and abs(difference) * 10**FIT_DIGITS <= weight)
