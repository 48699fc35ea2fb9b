"""Which pair a pivot tries to bring in. Compiled."""

from ...jit.decorators import inlined, inner
from .moves import random_below, random_supply, target_for
from .violations import pair_violations, violations_at
from .walk import FOCUSED, SUSPECTS, Rules, Walk

MENDING_SHARE = 0.4  # of the pivots, at most
ATTENTION = 10  # a supply with a violation gets as many pivots as this many others


@inlined
def suspect(rules: Rules, walk: Walk, i: int) -> None:
    """Remember a supply if it has a violation."""
    if not walk.is_suspect[i] and violations_at(rules, walk, i):
        walk.suspects[walk.counts[SUSPECTS]], walk.is_suspect[i] = i, 1
        walk.counts[SUSPECTS] += 1


@inlined
def aim(rules: Rules, walk: Walk) -> tuple[int, int]:
    focused = walk.counts[FOCUSED]
    if walk.counts[SUSPECTS] and random_below(walk, focused) < min(
        ATTENTION * walk.counts[SUSPECTS], MENDING_SHARE * focused
    ):
        return _aim_at_violation(rules, walk)
    i = random_supply(walk)
    return i, target_for(rules, walk, i)


@inner
def _aim_at_violation(rules: Rules, walk: Walk) -> tuple[int, int]:
    """Reach from one image toward another that it should touch, or stir the plan around them."""
    place = random_below(walk, walk.counts[SUSPECTS])
    i = walk.suspects[place]
    start, degree = rules.adjacent_start[i], rules.adjacent_start[i + 1] - rules.adjacent_start[i]
    other, turn = i, random_below(walk, degree)
    for step in range(degree):
        k = rules.adjacent[start + (turn + step) % degree]
        if pair_violations(rules, walk, i, k):
            other = k
            break
    if other == i and not violations_at(rules, walk, i):
        walk.counts[SUSPECTS] -= 1
        walk.suspects[place], walk.is_suspect[i] = walk.suspects[walk.counts[SUSPECTS]], 0
        return i, target_for(rules, walk, i)
    if random_below(walk, 2):
        i, other = other, i
    if random_below(walk, 2):
        for _ in range(random_below(walk, 4)):
            i = rules.competitors[i, random_below(walk, rules.competitors.shape[1])]
        return i, target_for(rules, walk, i)
    j = walk.image[other, random_below(walk, walk.image_size[other])]
    degree = rules.around_start[j + 1] - rules.around_start[j]
    return i, rules.around[rules.around_start[j] + random_below(walk, degree)] if degree else j
