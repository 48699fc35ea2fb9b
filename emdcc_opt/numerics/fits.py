"""Look for a set of supplies and a set of demands with the same sum.

Two sums fit if they differ by at most `tolerance` of their size, plus `reach`. Each sum is widened into an
interval, so that fits are overlaps, which sorting counts.
"""

from collections.abc import Iterable
from itertools import product
from math import comb

import numpy as np

EVERY_SET_UP_TO = 32  # masses; meeting in the middle then sorts 2 × 65,536 sums
MOST_SUMS = 40_000  # of one size, on one side
CHANCE = 0.01  # past that many masses, larger sets are tried while a fit by accident stays this unlikely
ROUNDING = 1.005  # covers the error of summing in floats, so that no fit is missed


def can_try_every_set(supply: np.ndarray, demand: np.ndarray) -> bool:
    return len(supply) + len(demand) <= EVERY_SET_UP_TO


def some_set_fits(supply: np.ndarray, demand: np.ndarray, tolerance: float, reach: float) -> bool:
    """Try every set if there are few masses, and otherwise the sets of fewest."""
    search = any_set_fits if can_try_every_set(supply, demand) else few_masses_fit
    return search(supply, demand, tolerance, reach)


def any_set_fits(
    supply: np.ndarray, demand: np.ndarray, tolerance: float, reach: float, skip_whole: bool = True
) -> bool:
    """Try every pair of sets, but for two empty ones and, with `skip_whole`, two whole ones.

    >>> any_set_fits(np.array([1.0, 2.0, 7.0]), np.array([3.0, 7.5]), 1e-12, 0.0)
    True
    """
    sums, widths = _halves(supply, demand, tolerance, reach)
    trivial = 1
    if skip_whole and len(supply) + len(demand):
        trivial += _overlaps(sums[0][-1:], widths[0][-1:], sums[1][-1:], widths[1][-1:])
    return _overlaps(sums[0], widths[0], sums[1], widths[1]) > trivial


def any_set_differs_by(
    supply: np.ndarray, demand: np.ndarray, tolerance: float, reach: float, differences: Iterable[float]
) -> bool:
    """Does some set of supplies exceed some set of demands by one of these amounts?"""
    sums, widths = _halves(supply, demand, tolerance, reach)
    return any(_overlaps(sums[0] - amount, widths[0], sums[1], widths[1]) for amount in differences)


def can_split_evenly(supply: np.ndarray, demand: np.ndarray, tolerance: float) -> bool:
    """With equal totals, do the masses fall into two parts that each fit?

    It is enough to try the sets without the heaviest mass. That passes over the sets which fit merely because
    what they lack is too light to notice.
    """
    if supply.max() >= demand.max():
        return any_set_fits(np.delete(supply, supply.argmax()), demand, tolerance, 0.0, skip_whole=False)
    return can_split_evenly(demand, supply, tolerance)


def few_masses_fit(supply: np.ndarray, demand: np.ndarray, tolerance: float, reach: float) -> bool:
    """Try single masses, then ever larger sets until their sums would begin to collide by chance."""
    if not (len(supply) and len(demand)):
        return False
    if min(supply.min(), demand.min()) <= reach:
        return True
    sides = _sums_by_size(supply), _sums_by_size(demand)
    accident = tolerance + reach / min(supply.mean(), demand.mean())
    tried = 0
    for a, b in sorted(product(*(range(len(side)) for side in sides)), key=lambda sizes: sum(sizes)):
        xs, ys = sides[0][a], sides[1][b]
        whole = (a + 1, b + 1) == (len(supply), len(demand))
        if whole or (tried and (tried + len(xs) * len(ys)) * accident > CHANCE):
            continue
        tried += len(xs) * len(ys)
        if _overlaps(
            xs, (xs * tolerance * ROUNDING + reach) / 2, ys, (ys * tolerance * ROUNDING + reach) / 2
        ):
            return True
    return False


def _halves(
    supply: np.ndarray, demand: np.ndarray, tolerance: float, reach: float
) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """Two lists of sums, each pair of which differs as some supplies and demands do; and their widths."""
    signed = np.concatenate([supply, -demand])
    halves = signed[::2], -signed[1::2]
    widths = [(_every_sum(abs(half)) * tolerance * ROUNDING + reach) / 2 for half in halves]
    return [_every_sum(half) for half in halves], widths


def _every_sum(masses: np.ndarray) -> np.ndarray:
    """The sum of each set: the empty one first, the whole one last."""
    sums = np.zeros(1)
    for mass in masses:
        sums = np.concatenate([sums, sums + mass])
    return sums


def _sums_by_size(masses: np.ndarray) -> list[np.ndarray]:
    """The sorted sums of one mass, of two, and so on while they are few."""
    found, count = [masses], len(masses)
    while len(found) < count and comb(count, len(found) + 1) <= MOST_SUMS:
        # Sets are listed by their last member, so those within the first k masses are a prefix.
        found.append(np.concatenate([found[-1][: comb(k, len(found))] + masses[k] for k in range(count)]))
    return [np.sort(sums) for sums in found]


def _overlaps(first: np.ndarray, first_width: np.ndarray, second: np.ndarray, width: np.ndarray) -> int:
    """How many pairs of intervals, one from each list, have a point in common."""
    begun = np.searchsorted(np.sort(second - width), np.sort(first + first_width), side="right")
    ended = np.searchsorted(np.sort(second + width), np.sort(first - first_width), side="left")
    return int(begun.sum() - ended.sum())
