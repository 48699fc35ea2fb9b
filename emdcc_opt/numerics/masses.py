"""The masses of both sides as exact integers, and when two of their sums count as equal."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from .fits import any_set_fits, can_split_evenly, can_try_every_set, some_set_fits
from .rational import as_multiples

FIT_DIGITS = 12
FIT = 10.0**-FIT_DIGITS  # measured masses that agree this closely are an exact fit
TOTALS_DIGITS = 6  # under generic ties, totals that agree to this many digits are made equal
# A vertex this many times heavier than a fit's tolerance is no part of its rounding; a lighter one may hide in it.
VISIBLE = 1000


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
        return cls(counts[: len(supply)], counts[len(supply) :], unit, rational, simple_unit)

    def normalized(self) -> "Masses":
        """Each side scaled to a total of 1, without rounding."""
        scaled = self._in_proportion()
        return replace(scaled, unit=Fraction(1, scaled.total), simple_unit=self.rational)

    @cached_property
    def under_exact_ties(self) -> "Masses":
        """As given. If the totals themselves are a fit, the heaviest vertex gives up the difference."""
        if not self.surplus or not self.negligible(self.surplus, self._larger_total):
            return self
        supply, demand = list(self.supply), list(self.demand)
        heavier = supply if self.surplus > 0 else demand
        heavier[heavier.index(max(heavier))] -= abs(self.surplus)
        return replace(self, supply=supply, demand=demand)

    @cached_property
    def under_generic_ties(self) -> "Masses":
        """Nearly equal totals are made equal, by scaling the larger side down."""
        if not self._closable:
            return self
        return replace(self._in_proportion(), unit=self.unit / self._larger_total)

    @property
    def rescaling(self) -> float:
        """The share by which generic ties scale a side down, if that is more than rounding; else 0."""
        share = self._closable / max(1, self._larger_total)
        return share if share > FIT else 0.0

    @property
    def _closable(self) -> int:
        return abs(self.surplus) if abs(self.surplus) * 10**TOTALS_DIGITS <= self._larger_total else 0

    @property
    def _larger_total(self) -> int:
        return self.total + abs(self.surplus)

    def _in_proportion(self) -> "Masses":
        x, y = sum(self.supply), sum(self.demand)
        return replace(self, supply=[k * y for k in self.supply], demand=[k * x for k in self.demand])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.supply), len(self.demand)

    @property
    def signed(self) -> list[int]:
        """The supplies, and then minus the demands."""
        return [*self.supply, *(-mass for mass in self.demand)]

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

    @cached_property
    def positive(self) -> tuple[np.ndarray, np.ndarray]:
        return self.reals([k for k in self.supply if k]), self.reals([k for k in self.demand if k])

    @property
    def few_enough_to_try(self) -> bool:
        """Can every set of supplies be tried against every set of demands?"""
        return can_try_every_set(*self.positive)

    @property
    def reach(self) -> float:
        """Sums that are this far apart would fit, if the difference of the totals were put there."""
        return self.real(self._closable) if self.rescaling else 0.0

    @cached_property
    def fit_found(self) -> bool:
        """Do some supplies fit some demands, or come within `reach`? Of many masses, only small sets are tried."""
        return some_set_fits(*self.positive, FIT, self.reach)

    @property
    def repeated_supplies(self) -> float:
        """The share of the supplies whose mass an earlier one has too."""
        return 1 - len(set(self.supply)) / len(self.supply)

    @cached_property
    def most_fits(self) -> int | None:
        """A bound on the pieces of a support, for counts that were scaled to equal totals: a fit is a multiple of both sides' units."""
        if not self.rational or self.surplus or not self.total:
            return None
        return self.total // math.lcm(math.gcd(*self.supply), math.gcd(*self.demand))

    @cached_property
    def cannot_split(self) -> bool:
        """Is it proved that no piece of a support, short of the whole, is an exact fit?"""
        if self.most_fits == 1:
            return True
        if not self.few_enough_to_try or not self.total:
            return False
        if self.surplus:
            return not any_set_fits(*self.positive, FIT, 0.0, skip_whole=False)
        return not can_split_evenly(*self.positive, FIT)
