"""Named coordinates, of which some may be periodic, and the geometry that follows."""

import math
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError, brief
from ..values import validate

if TYPE_CHECKING:
    from scipy.spatial import KDTree

_MULTIPLE_OF_PI = re.compile(r"([+-]?)([\d.]*)\*?(?:pi|π)")


@dataclass(frozen=True)
class Coordinates:
    names: tuple[str, ...]
    periods: tuple[float, ...]  # 0 where there is none

    def shortest(self, shifts: np.ndarray) -> np.ndarray:
        """The same shifts, each by the shorter way round."""
        periods = np.array(self.periods)
        return shifts - periods * np.round(shifts / np.where(periods > 0, periods, np.inf))

    def distances(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        squares = np.zeros((len(first), len(second)))
        for axis, period in enumerate(self.periods):
            apart = np.abs(first[:, None, axis] - second[:, axis])
            if period:
                apart %= period
                np.minimum(apart, period - apart, out=apart)
            squares += apart**2
        return np.sqrt(squares, out=squares)

    def tree(self, points: np.ndarray) -> "KDTree":
        from scipy.spatial import KDTree

        inside = points.copy()
        for axis in np.flatnonzero(self.periods):
            inside[:, axis] = inside[:, axis] % self.periods[axis] % self.periods[axis]  # once may round up
        return KDTree(inside, boxsize=self.periods if any(self.periods) else None)

    def periods_in_words(self) -> str:
        return ", ".join(f"{period:.6g}" if period else "none" for period in self.periods)


def number_with_pi(text: str) -> float:
    """As PLUMED and people write it. NaN if it is no number.

    >>> number_with_pi("-pi"), number_with_pi("2*pi") == math.tau, number_with_pi("360")
    (-3.141592653589793, True, 360.0)
    """
    try:
        if match := _MULTIPLE_OF_PI.fullmatch(text.strip().lower()):
            return float(match[1] + (match[2] or "1")) * math.pi
        return float(text)
    except ValueError:
        return math.nan


def periods_from(given: Any) -> tuple[float, ...]:
    """What a user gave as `period`."""
    if isinstance(given, str):
        given = given.replace(",", " ").split()
    periods = []
    for own in [given] if validate.is_number(given) else validate.listed(given, "period"):
        period = 0.0 if own is None or own == "none" else number_with_pi(str(own))
        if not 0 <= period < math.inf:
            raise InputError(f"period has {brief(own)}; give a number such as 360 or 2pi, or none")
        periods.append(period)
    return tuple(periods)


def for_each_coordinate(periods: tuple[float, ...], count: int) -> tuple[float, ...]:
    if len(periods) not in (1, count):
        raise InputError(
            f"period has {len(periods)} numbers for {count} coordinates; give one, or one for each"
        )
    return periods if len(periods) == count else periods * count
