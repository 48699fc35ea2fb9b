"""The best plan so far, and what every leaf of the tree must therefore prove."""

import math
from collections.abc import Callable
from fractions import Fraction

from ..audit import ExactQuestion
from .plans import Plans

SLACK = Fraction(1, 2_000_000)  # between the plan and the bound, unless they are to meet exactly
SMALL_MASS, SMALL_COST = 10**4, 10**12
DIGITS = 12

Bound = Fraction | float  # the one float is infinity, for "no plan"


def rounded(number: Fraction, direction: Callable[[Fraction], int]) -> Fraction:
    """To 12 digits.

    >>> rounded(Fraction(2, 3), math.floor)
    Fraction(333333333333, 500000000000)
    """
    exponent = len(str(abs(number.numerator))) - len(str(number.denominator))
    if abs(number) >= Fraction(10) ** exponent:
        exponent += 1
    unit = Fraction(10) ** (exponent - DIGITS)
    return direction(number / unit) * unit


class Goal:
    """Values are signed so that less is better. A `claim` of None is "no plan". It only ever falls."""

    def __init__(self, q: ExactQuestion) -> None:
        self.sign = -1 if q.maximises else 1
        largest = max(*map(max, q.cost), *q.mass)
        self.is_exact = largest <= (SMALL_MASS if q.maximises else SMALL_COST)
        self.best: Plans | None = None
        self.claim: Fraction | None = None

    def offer(self, plans: Plans | None) -> bool:
        if plans is None or (self.best and self.sign * plans.value >= self.sign * self.best.value):
            return False
        self.best, claim = plans, self.sign * plans.value
        self.lower_claim(claim if self.is_exact else rounded(claim - SLACK * plans.value, math.floor))
        return True

    def lower_claim(self, claim: Fraction) -> None:
        if not self.is_met_by(claim):
            self.claim = claim

    def is_met_by(self, bound: Bound) -> bool:
        return bound >= (math.inf if self.claim is None else self.claim)
