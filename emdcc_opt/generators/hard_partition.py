"""3-Partition instances that no counting argument decides."""

from collections import Counter
from functools import cache
from itertools import combinations, combinations_with_replacement
from random import Random

from ..values import validate
from .three_partition import find_partition

FEWEST_FOR_YES, FEWEST_FOR_NO = 4, 5  # every four groups that were tried with enough triples had a split
MOST_GROUPS = 25
LEAST_TRIPLES = 2  # of sum B, for each number
MODULI = range(2, 13)
STEPS = 3_000  # of mending, before a fresh start
MOST_CALLS = 20_000  # to split the remainders


def hard_numbers(groups: int, splits: bool, seed: int) -> list[int]:
    """3k distinct numbers strictly between B/4 and B/2, each in at least two triples of sum B.

    Their remainders split for every modulus up to 12. A split is planted, or a direct search shows that there is none.
    """
    groups = validate.count(groups, "size", FEWEST_FOR_YES if splits else FEWEST_FOR_NO, MOST_GROUPS)
    random = Random(f"hard {groups} {splits} {validate.count(seed, 'seed')}")
    # A number then lies in about five triples; with many more, some would always fit.
    share = 4 * groups**2 + 49
    while True:
        numbers = _mended(_planted(groups, share, random), share, splits, random)
        if numbers and (splits or _is_a_hard_no(numbers, share)):
            random.shuffle(numbers)
            return numbers


def _planted(groups: int, share: int, random: Random) -> list[int]:
    """Each three in a row sum to `share`."""
    numbers: list[int] = []
    for _ in range(200 * groups):
        first, second = (random.randint(share // 4 + 1, (share - 1) // 2) for _ in range(2))
        trial = [*numbers, first, second, share - first - second]
        if _is_in_range(trial, share) and len(numbers := trial) == 3 * groups:
            return numbers
    return []


def _is_in_range(numbers: list[int], share: int) -> bool:
    return len(set(numbers)) == len(numbers) and share < 4 * min(numbers) and 2 * max(numbers) < share


def _mended(numbers: list[int], share: int, keeps_split: bool, random: Random) -> list[int]:
    """Move units between two numbers until each lies in enough triples. Empty if that fails."""
    lack, shifts = _lack(numbers, share), 0
    for _ in range(STEPS if numbers else 0):
        if not lack and (keeps_split or shifts > len(numbers) // 3):
            return numbers
        one = random.choice([*lack, random.randrange(len(numbers))])
        other = one - one % 3 + random.randrange(3) if keeps_split else random.randrange(len(numbers))
        trial, shift = list(numbers), random.randint(-share // 12, share // 12)
        trial[one] += shift
        trial[other] -= shift
        if _is_in_range(trial, share) and (new := _lack(trial, share)).total() <= lack.total():
            numbers, lack, shifts = trial, new, shifts + 1
    return []


def _lack(numbers: list[int], share: int) -> Counter[int]:
    """By place in the list, how many more triples a number needs."""
    place = {number: k for k, number in enumerate(numbers)}
    lack = Counter(dict.fromkeys(range(len(numbers)), LEAST_TRIPLES))
    for low, middle in combinations(sorted(numbers), 2):
        if (high := share - low - middle) > middle and high in place:
            lack.subtract((place[low], place[middle], place[high]))
    return +lack


def _is_a_hard_no(numbers: list[int], share: int) -> bool:
    return find_partition(numbers) is None and all(_do_remainders_split(numbers, share, q) for q in MODULI)


def _do_remainders_split(numbers: list[int], share: int, modulus: int) -> bool:
    """Into triples whose sums are all B, modulo this. False too if that is not found quickly."""
    triples = [t for t in combinations_with_replacement(range(modulus), 3) if (sum(t) - share) % modulus == 0]

    @cache
    def splits(counts: tuple[int, ...]) -> bool:
        if not any(counts) or splits.cache_info().misses > MOST_CALLS:
            return not any(counts)
        commonest = counts.index(max(counts))
        rests = [
            tuple(count - t.count(r) for r, count in enumerate(counts)) for t in triples if commonest in t
        ]
        return any(
            map(
                splits,
                sorted((rest for rest in rests if min(rest) >= 0), key=lambda rest: sum(c * c for c in rest)),
            )
        )

    remainders = Counter(number % modulus for number in numbers)
    return splits(tuple(remainders[r] for r in range(modulus)))
