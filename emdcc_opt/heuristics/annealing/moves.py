"""What every move of the walk needs: chance, a target, and the verdict on the pairs that it flips. Compiled."""

import math

from ...jit.decorators import inlined, inner
from .violations import flip, idle_violations, violations_at
from .walk import EDGES, FOCUSED, GHOSTS, IDLE_VIOLATIONS, PENALTY, RANDOM, TOGGLES, VIOLATIONS, Rules, Walk

OVERSPEND, UNDERSPEND = 1.1, 0.6  # the flow that a unit of budget is taken to be worth, on either side of C


@inlined
def random_below(walk: Walk, below: int) -> int:
    state = walk.counts[RANDOM]
    state ^= (state << 13) & 0xFFFFFFFF
    state ^= state >> 17
    state ^= (state << 5) & 0xFFFFFFFF
    walk.counts[RANDOM] = state
    return (state * below) >> 32


@inlined
def random_supply(walk: Walk) -> int:
    return walk.focus[random_below(walk, walk.counts[FOCUSED])]


@inlined
def _charge(price: float, stiffness: float, excess: float) -> float:
    """For being this far past a limit, as in an augmented Lagrangian."""
    price_there = max(0.0, price + stiffness * excess)
    return (price_there * price_there - price * price) / (2 * stiffness)


@inlined
def charge_for_edges(rules: Rules, walk: Walk, edges: int) -> float:
    if rules.edge_stiffness:
        return _charge(rules.edge_price, rules.edge_stiffness, float(edges - rules.max_edges))
    return max(0, edges - rules.max_edges) * walk.reals[PENALTY]


@inlined
def value_of(rules: Rules, cost: float, flow: float) -> float:
    """What a vertex of the polytope is worth; lower is better."""
    if not rules.maximises:
        return cost
    if rules.cost_stiffness:
        return _charge(rules.cost_price, rules.cost_stiffness, cost - rules.budget) - flow
    if cost > rules.budget:
        over = cost - rules.budget
        return OVERSPEND * over * (1 + 4 * over) - flow
    return -flow - UNDERSPEND * min(rules.budget - cost, 0.1 / math.sqrt(len(rules.mass)) * (flow < 1 - 1e-9))


@inlined
def price_of(rules: Rules, node: int, other: int) -> float:
    n, m = rules.cost.shape
    return 0.0 if other == n + m else rules.cost[min(node, other), max(node, other) - n] * rules.per_cost


@inner
def target_for(rules: Rules, walk: Walk, i: int) -> int:
    """A demand worth trying for `i`: a cheap one, or one at or next to its own or a neighbour's image."""
    kind, owner = random_below(walk, 8), i
    degree = rules.adjacent_start[i + 1] - rules.adjacent_start[i]
    if kind >= 5 and degree:
        owner = rules.adjacent[rules.adjacent_start[i] + random_below(walk, degree)]
    if kind < 2 or walk.image_size[owner] == 0:
        return rules.nearest[i, random_below(walk, rules.nearest.shape[1])]
    j = walk.image[owner, random_below(walk, walk.image_size[owner])]
    degree = rules.around_start[j + 1] - rules.around_start[j]
    return j if kind == 7 or degree == 0 else rules.around[rules.around_start[j] + random_below(walk, degree)]


@inner
def accept(rules: Rules, walk: Walk, allowance: float, thin_change: int) -> bool:
    """Make the planned flips if the penalties that they add stay within `allowance`."""
    counts = walk.counts
    violations, edges = counts[VIOLATIONS] + thin_change, counts[EDGES]
    for k in range(counts[TOGGLES]):
        i = walk.toggles[k, 0]
        if violations > thin_change:  # with none anywhere, there are none here
            violations -= violations_at(rules, walk, i)
        flip(walk, i, walk.toggles[k, 1])
        violations += violations_at(rules, walk, i)
    allowance -= charge_for_edges(rules, walk, counts[EDGES]) - charge_for_edges(rules, walk, edges)
    change, idle = violations - counts[VIOLATIONS] - counts[IDLE_VIOLATIONS], 0
    if rules.full and change * walk.reals[PENALTY] <= allowance:
        idle = idle_violations(rules, walk)
    if (change + idle) * walk.reals[PENALTY] <= allowance:
        counts[VIOLATIONS], counts[IDLE_VIOLATIONS] = violations, idle
        return True
    for k in range(counts[TOGGLES] - 1, -1, -1):
        flip(walk, walk.toggles[k, 0], walk.toggles[k, 1])
    return False


@inlined
def can_add(rules: Rules, walk: Walk, i: int, j: int) -> bool:
    return rules.usable[i, j] and walk.image_size[i] + 2 <= walk.image.shape[1]


@inlined
def set_ghost(walk: Walk, i: int, j: int, present: bool) -> None:
    count = walk.counts[GHOSTS]
    if present:
        walk.ghost[count, 0], walk.ghost[count, 1] = i, j
        walk.counts[GHOSTS] += 1
        return
    for k in range(count):
        if walk.ghost[k, 0] == i and walk.ghost[k, 1] == j:
            walk.ghost[k, 0], walk.ghost[k, 1] = walk.ghost[count - 1, 0], walk.ghost[count - 1, 1]
            walk.counts[GHOSTS] -= 1
            return
