"""Recognise floats that stand for exact rationals."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

ROUNDING = 6e-16  # a few units in the last place: what scaling or normalising leaves behind
LARGEST_MULTIPLE = 10**7
LARGEST_DENOMINATOR = 10**5


class Multiples(NamedTuple):
    """Numbers written exactly, as whole multiples of one unit."""

    counts: list[int]
    unit: Fraction
    rational: bool  # False: the floats were taken bit for bit
    simple_unit: bool = True  # False: the unit itself is only a float, such as π


def _decimal(value: float) -> Fraction | None:
    if value < 1e15 and value == int(value):
        return Fraction(int(value))
    text = f"{value:.11e}"
    return Fraction(text) if abs(float(text) - value) <= ROUNDING * value else None


def _small_fraction(value: float, tolerance: float = ROUNDING) -> Fraction | None:
    near = Fraction(value).limit_denominator(LARGEST_DENOMINATOR)
    close = abs(float(near) - value) <= tolerance * value
    return near if close and near.numerator <= LARGEST_MULTIPLE else None


def as_fraction(value: float) -> Fraction:
    """The simple rational that `value` stands for, or else its exact binary value.

    >>> as_fraction(0.1 + 0.2), as_fraction(1 / 3)
    (Fraction(3, 10), Fraction(1, 3))
    """
    return _small_fraction(value) or _decimal(value) or Fraction(value)


def is_simple(value: float | Fraction) -> bool:
    """Is this a short decimal, or a ratio of small integers?"""
    if isinstance(value, Fraction):
        return value.denominator <= LARGEST_DENOMINATOR and value.numerator <= LARGEST_MULTIPLE
    return _small_fraction(value) is not None or _decimal(value) is not None


def in_units(value: float, unit: Fraction) -> Fraction:
    """`value` / `unit`, snapped to a simple ratio when only rounding separates them."""
    ratio = as_fraction(value) / unit
    return (ratio < LARGEST_MULTIPLE and _small_fraction(float(ratio), 4 * ROUNDING)) or ratio


def _common_unit(fractions: Iterable[Fraction | float]) -> tuple[list[int], Fraction]:
    ratios = [fraction.as_integer_ratio() for fraction in fractions]
    denominator = math.lcm(*{below for _, below in ratios})
    counts = [above * (denominator // below) for above, below in ratios]
    divisor = math.gcd(*counts) or 1
    return [count // divisor for count in counts], Fraction(divisor, denominator)


def _as_decimals(values: Sequence[float]) -> Multiples | None:
    known = {}
    for value in set(values):
        if (decimal := _decimal(value)) is None:
            return None
        known[value] = decimal
    return Multiples(*_common_unit(known[value] for value in values), True)


def _as_small_multiples(values: Sequence[float]) -> Multiples | None:
    least = min(value for value in values if value > 0)
    known = {}
    for value in set(values):
        if (
            value > least * LARGEST_MULTIPLE
            or (ratio := _small_fraction(value / least, 2 * ROUNDING)) is None
        ):
            return None
        known[value] = ratio
    counts, unit = _common_unit(known[value] for value in values)
    simple = _small_fraction(least) or _decimal(least)
    found = Multiples(counts, unit * (simple or Fraction(least)), True, bool(simple))
    return found if max(counts) <= LARGEST_MULTIPLE else None


def as_multiples(values: Sequence[float]) -> Multiples:
    """Write non-negative floats exactly, as the rationals they stand for where that is recognisable.

    >>> as_multiples([1 / 3, 1 / 7])
    Multiples(counts=[7, 3], unit=Fraction(1, 21), rational=True, simple_unit=True)
    """
    return (
        _as_decimals(values) or _as_small_multiples(values) or Multiples(*_common_unit(values), False, False)
    )
