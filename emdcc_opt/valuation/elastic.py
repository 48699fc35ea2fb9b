"""Make the fits on a support exact, by letting measured masses fall short within their tolerance."""

from collections.abc import Callable, Sequence
from itertools import product

from ..core.question import Question
from ..numerics.masses import FIT_DIGITS
from ..plan import Pair
from .network import Network


def lowered(left: Sequence[int], mass: Sequence[int]) -> list[int]:
    """What each vertex must still move, once it has given up its tolerance."""
    return [max(0, amount - whole // 10**FIT_DIGITS) for amount, whole in zip(left, mass)]


def masses_that_fit(
    question: Question,
    support: Sequence[Pair],
    costs: Sequence[int],
    most: Sequence[int],
    least: Sequence[int],
    poll: Callable[[], None],
) -> list[int]:
    """Masses between `least` and `most` that the support can carry in full: the largest, then the cheapest.

    Each vertex is split in two: what it must move, and a remainder that costs more than any path.
    """
    (n, m), penalty = question.shape, 2 * sum(costs) + 1
    used_up = [question.empties_supply] * n + [question.fills_demand] * m
    due = [amount if must else 0 for amount, must in zip(least, used_up)]
    spare = [amount - part for amount, part in zip(most, due)]
    copies = list(product((0, 1), repeat=2))
    left = (
        Network(
            due[:n] + spare[:n],
            due[n:] + spare[n:],
            [(i + a * n, j + b * m) for a, b in copies for i, j in support],
            [cost + (a + b) * penalty for a, b in copies for cost in costs],
        )
        .ship(poll=poll)
        .left
    )
    unused = [*left[n : 2 * n], *left[2 * n + m :]]
    return [amount - int(rest) * must for amount, rest, must in zip(most, unused, used_up)]
