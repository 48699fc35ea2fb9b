"""The moves that leave the amounts as they are: ghosts come and go, and equal supplies change places. Compiled."""

import math

from ...jit.decorators import inlined, inner
from .moves import accept, can_add, price_of, random_below, random_supply, set_ghost, target_for, value_of
from .violations import holds, idle_violations, plan_flip, violations_at
from .walk import COST, FLOW, FOCUSED, GHOSTS, IDLE_VIOLATIONS, PENALTY, TOGGLES, VIOLATIONS, Rules, Walk


@inlined
def move_ghost(rules: Rules, walk: Walk, allowance: float) -> bool:
    """Remove a ghost, add one, or both."""
    kind, count = random_below(walk, 3), walk.counts[GHOSTS]
    old_i, old_j = _some_ghost(walk)
    removes, adds = old_i >= 0 and kind > 0, kind < 2 and count < len(walk.ghost) and rules.min_flow == 0
    i = old_i if removes and random_below(walk, 2) else random_supply(walk)
    j = target_for(rules, walk, i)
    if not (adds or removes) or (adds and (holds(walk, i, j) or not can_add(rules, walk, i, j))):
        return False
    if removes:
        plan_flip(walk, old_i, old_j)
    if adds:
        plan_flip(walk, i, j)
    # A slight charge keeps useless ghosts from piling up.
    charge = 0.0 if rules.edge_price else 0.4 * walk.reals[PENALTY]
    if not accept(rules, walk, allowance - charge * (int(adds) - int(removes)), 0):
        return False
    if removes:
        set_ghost(walk, old_i, old_j, False)
    if adds:
        set_ghost(walk, i, j, True)
    return True


@inlined
def _some_ghost(walk: Walk) -> tuple[int, int]:
    """One at a supply in focus, or (−1, −1) if a few tries find none."""
    if walk.counts[GHOSTS] and walk.counts[FOCUSED] == len(walk.focus):
        chosen = random_below(walk, walk.counts[GHOSTS])
        return walk.ghost[chosen, 0], walk.ghost[chosen, 1]
    for _ in range(4 if walk.counts[GHOSTS] else 0):
        i = random_supply(walk)
        if walk.image_size[i]:
            j = _loose_end(walk, i)
            if not _carries(walk, i, j):
                return i, j
    return -1, -1


@inlined
def _supplier(walk: Walk, j: int) -> int:
    """One of the supplies that send flow to demand `j`, or −1."""
    n = len(walk.image_size)
    if walk.parent[n + j] < n and walk.flow[n + j] > 0 and random_below(walk, 4):
        return walk.parent[n + j]
    start = random_below(walk, n)
    for step in range(n):
        i = start + step - n * (start + step >= n)
        if walk.parent[i] == n + j and walk.flow[i] > 0:
            return i
    return walk.parent[n + j] if walk.parent[n + j] < n and walk.flow[n + j] > 0 else -1


@inlined
def _carries(walk: Walk, i: int, j: int) -> bool:
    node = len(walk.image_size) + j
    return (walk.parent[i] == node and walk.flow[i] > 0) or (walk.parent[node] == i and walk.flow[node] > 0)


@inlined
def _loose_end(walk: Walk, i: int) -> int:
    """A demand in the image of `i`, and a ghost's if a few tries find one."""
    size = walk.image_size[i]
    start = random_below(walk, size)
    for step in range(min(size, 2)):
        j = walk.image[i, (start + step) % size]
        if not _carries(walk, i, j):
            break
    return j


@inner
def exchange_ghosts(rules: Rules, walk: Walk, allowance: float) -> bool:
    """Two supplies each put a ghost where the other has one, or else has flow.

    Between exact fits, ghosts get flow only in cycles. This makes, joins, splits and ends such cycles in one step.
    """
    i = random_supply(walk)
    k = _supplier(walk, target_for(rules, walk, i))
    if k < 0 or k == i or not walk.image_size[i] or walk.counts[GHOSTS] + 2 > len(walk.ghost):
        return False
    own, theirs = _loose_end(walk, i), _loose_end(walk, k)
    if own == theirs or not (can_add(rules, walk, i, theirs) and can_add(rules, walk, k, own)):
        return False
    for supply, old, new in ((i, own, theirs), (k, theirs, own)):
        if not _carries(walk, supply, old):
            plan_flip(walk, supply, old)
        if not holds(walk, supply, new):
            plan_flip(walk, supply, new)
    if not accept(rules, walk, allowance, 0):
        return False
    for flipped in range(walk.counts[TOGGLES]):
        supply, j = walk.toggles[flipped, 0], walk.toggles[flipped, 1]
        set_ghost(walk, supply, j, holds(walk, supply, j))
    return True


@inlined
def _swap_images(walk: Walk, i: int, k: int) -> None:
    for place in range(max(walk.image_size[i], walk.image_size[k])):
        walk.image[i, place], walk.image[k, place] = walk.image[k, place], walk.image[i, place]
    walk.image_size[i], walk.image_size[k] = walk.image_size[k], walk.image_size[i]


@inlined
def _extra_cost(rules: Rules, walk: Walk, i: int, k: int) -> float:
    """Of having `k` do the work of `i`."""
    n, extra = len(walk.image_size), 0.0
    for place in range(walk.image_size[i]):
        j = walk.image[i, place]
        if not rules.usable[k, j]:
            return math.inf
        amount = walk.flow[i] if walk.parent[i] == n + j else walk.flow[n + j] * (walk.parent[n + j] == i)
        extra += amount * (price_of(rules, k, n + j) - price_of(rules, i, n + j))
    return extra


@inner
def swap_equals(rules: Rules, walk: Walk, allowance: float) -> bool:
    """Two supplies of the same mass exchange all their edges, which keeps every flow and every ghost possible."""
    n, counts, reals = len(walk.image_size), walk.counts, walk.reals
    i = random_supply(walk)
    k = _supplier(walk, target_for(rules, walk, i)) if random_below(walk, 2) else random_supply(walk)
    if k < 0 or k == i or rules.mass[i] != rules.mass[k]:
        return False
    cost = reals[COST] + _extra_cost(rules, walk, i, k) + _extra_cost(rules, walk, k, i)
    if cost == math.inf:
        return False
    allowance -= value_of(rules, cost, reals[FLOW]) - value_of(rules, reals[COST], reals[FLOW])
    change = -violations_at(rules, walk, i) - violations_at(rules, walk, k)
    _swap_images(walk, i, k)
    change += violations_at(rules, walk, i) + violations_at(rules, walk, k)
    idle = idle_violations(rules, walk) if rules.full else 0
    if (change + idle - counts[IDLE_VIOLATIONS]) * reals[PENALTY] > allowance:
        _swap_images(walk, i, k)
        return False
    counts[VIOLATIONS], counts[IDLE_VIOLATIONS], reals[COST] = counts[VIOLATIONS] + change, idle, cost
    walk.parent[i], walk.parent[k] = walk.parent[k], walk.parent[i]
    walk.flow[i], walk.flow[k] = walk.flow[k], walk.flow[i]
    for node in range(n, len(walk.parent)):
        if walk.parent[node] == i or walk.parent[node] == k:
            walk.parent[node] = _swapped(walk.parent[node], i, k)
            walk.price[node] = price_of(rules, node, walk.parent[node])
    walk.price[i], walk.price[k] = price_of(rules, i, walk.parent[i]), price_of(rules, k, walk.parent[k])
    for ghost in range(counts[GHOSTS]):
        walk.ghost[ghost, 0] = _swapped(walk.ghost[ghost, 0], i, k)
    return True


@inlined
def _swapped(supply: int, i: int, k: int) -> int:
    return k if supply == i else i if supply == k else supply
