"""3-Partition on its own: seeded instances, and a direct search that owes nothing to the transport models."""

import random
from collections.abc import Callable, Sequence
from typing import Any

from ..errors import InputError
from ..values import validate

MAX_GROUPS = 40
LARGEST_NUMBER = 10**12


def clean_numbers(numbers: Any) -> list[int]:
    values = [
        validate.count(x, f"number {k + 1}", least=1)
        for k, x in enumerate(validate.listed(numbers, "numbers"))
    ]
    if not values or len(values) % 3:
        raise InputError(f"got {len(values)} numbers; 3-Partition needs a positive multiple of 3")
    groups = len(values) // 3
    if groups > MAX_GROUPS or max(values) > LARGEST_NUMBER:
        raise InputError(f"that is past the limit of {3 * MAX_GROUPS} numbers of at most 10^12 each")
    if sum(values) % groups:
        raise InputError(
            f"the numbers sum to {sum(values)}, which {groups} groups cannot share equally; change one"
        )
    return values


def find_partition(numbers: Sequence[int], poll: Callable[[], None] = lambda: None) -> list[list[int]] | None:
    """Split 3k numbers into k groups of equal sum, by backtracking; None if that cannot be done.

    >>> find_partition([4, 5, 6, 4, 4, 7])
    [[7, 4, 4], [6, 5, 4]]
    """
    target = sum(numbers) // (len(numbers) // 3)
    hopeless: set[tuple[int, ...]] = set()

    def split(left: tuple[int, ...]) -> list[list[int]] | None:
        if not left:
            return []
        poll()
        found = None if left in hopeless else grow([left[0]], (), left[1:])
        if found is None:
            hopeless.add(left)
        return found

    def grow(group: list[int], skipped: tuple[int, ...], ahead: tuple[int, ...]) -> list[list[int]] | None:
        missing = target - sum(group)
        if missing == 0:
            others = split(skipped + ahead)
            return None if others is None else [group, *others]
        for k, number in enumerate(ahead):
            fits = number == missing or number + ahead[-1] <= missing
            if fits and (k == 0 or number != ahead[k - 1]):
                found = grow([*group, number], skipped + ahead[:k], ahead[k + 1 :])
                if found is not None:
                    return found
        return None

    return split(tuple(sorted(numbers, reverse=True)))


def seeded_numbers(groups: int, splits: bool, seed: int) -> list[int]:
    """3k numbers strictly between B/4 and B/2, for B = 1000, that can or cannot be split.

    A no-instance is a yes-instance with a few units moved between two numbers, so most of it still fits.
    """
    groups = validate.count(groups, "size", least=1 if splits else 2)
    if groups > (most := MAX_GROUPS if splits else 14):
        raise InputError(
            f"size is {groups}; seeded {'yes' if splits else 'no'}-instances go up to {most} groups"
        )
    rng = random.Random(f"{groups} {splits} {validate.count(seed, 'seed')}")
    while True:
        numbers: list[int] = []
        while len(numbers) < 3 * groups:
            first, second = rng.randint(251, 499), rng.randint(251, 499)
            if 250 < 1000 - first - second < 500:
                numbers += [first, second, 1000 - first - second]
        if not splits:
            shift = rng.randint(1, 5)
            numbers[0], numbers[3] = numbers[0] + shift, numbers[3] - shift
        rng.shuffle(numbers)
        if splits or (all(250 < number < 500 for number in numbers) and find_partition(numbers) is None):
            return numbers
