"""The move that changes the flows: a pivot of the simplex. Compiled.

This is compiled, and is a move of the walk: it pivots where it is told, and solves nothing.
"""

import math

from ...jit.decorators import inlined, inner
from .aims import aim
from .moves import (
    accept,
    can_add,
    charge_for_edges,
    price_of,
    random_below,
    set_ghost,
    value_of,
)
from .violations import holds, plan_flip
from .walk import COST, EDGES, FLOW, GHOSTS, IDLE_VIOLATIONS, PENALTY, STAMP, VIOLATIONS, Rules, Walk


@inner
def pivot(rules: Rules, walk: Walk, allowance: float, may_leave_ghost: bool) -> bool:
    """Bring an arc into the tree, and push as much around its cycle as will go."""
    parent, flow, counts, reals = walk.parent, walk.flow, walk.counts, walk.reals
    n, root = len(walk.image_size), len(parent) - 1
    tail, target = aim(rules, walk)
    head = n + target
    node = tail if random_below(walk, root) < n else head
    if rules.may_idle[node] and random_below(walk, 4) == 0:
        tail, head = (node, root) if node < n else (root, node)
        price = gain = 0.0
    else:
        if not can_add(rules, walk, tail, head - n):
            return False
        price, gain = price_of(rules, tail, head), 1.0
    if parent[tail] == head or parent[head] == tail:
        return False

    apex = _meeting_point(walk, tail, head)
    # Flow runs up from the head and down to the tail; an arc points up exactly when its lower end is a supply.
    amount, leaving, leaves_above_tail = math.inf, -1, False
    for above_tail in (False, True):
        node = tail if above_tail else head
        while node != apex:
            way = 1.0 if (node < n) != above_tail else -1.0
            real = parent[node] != root
            price += way * walk.price[node]
            gain += way * real
            room = flow[node] if way < 0 else math.inf if real or rules.may_idle[node] else 0.0
            if room < amount:
                amount, leaving, leaves_above_tail = room, node, above_tail
            node = parent[node]
    if leaving < 0:
        return False
    cost, shipped = reals[COST] + (amount * price if amount else 0.0), reals[FLOW] + amount * gain
    allowance -= value_of(rules, cost, shipped) - value_of(rules, reals[COST], reals[FLOW])
    for_one_edge = charge_for_edges(rules, walk, counts[EDGES]) - charge_for_edges(
        rules, walk, counts[EDGES] - 1
    )
    if allowance + min(counts[VIOLATIONS] + counts[IDLE_VIOLATIONS], 4) * reals[PENALTY] + for_one_edge < 0:
        return False

    is_pair = max(tail, head) < root
    if amount > 0:
        ghostly = (
            may_leave_ghost
            and rules.min_flow == 0
            and counts[GHOSTS] < len(walk.ghost)
            and random_below(walk, 4) == 0
        )
        ghostly &= parent[leaving] != root
        thin = int(is_pair and amount < rules.min_flow)
        for above_tail in (False, True):
            node = tail if above_tail else head
            while node != apex:
                old, new = flow[node], _pushed(flow[node], amount, (node < n) != above_tail)
                if parent[node] != root:
                    thin += int(0 < new < rules.min_flow) - int(0 < old < rules.min_flow)
                    i, j = min(node, parent[node]), max(node, parent[node]) - n
                    if (new == 0 and not (ghostly and node == leaving)) or (
                        old == 0 and not holds(walk, i, j)
                    ):
                        if (
                            old == 0
                            and walk.image.shape[1] <= rules.cost.shape[1]
                            and walk.image_size[i] + 4 > walk.image.shape[1]
                        ):
                            return False
                        plan_flip(walk, i, j)
                node = parent[node]
        if is_pair and not holds(walk, tail, head - n):
            plan_flip(walk, tail, head - n)
        if not accept(rules, walk, allowance, thin):
            return False
        if is_pair:
            set_ghost(walk, tail, head - n, False)
        for above_tail in (False, True):
            node = tail if above_tail else head
            while node != apex:
                if flow[node] == 0 and parent[node] != root:
                    set_ghost(walk, min(node, parent[node]), max(node, parent[node]) - n, False)
                flow[node] = _pushed(flow[node], amount, (node < n) != above_tail)
                node = parent[node]
        if ghostly:
            set_ghost(walk, min(leaving, parent[leaving]), max(leaving, parent[leaving]) - n, True)
        reals[COST], reals[FLOW] = cost, shipped
    _rehang(
        rules, walk, tail if leaves_above_tail else head, head if leaves_above_tail else tail, leaving, amount
    )
    return amount > 0


@inlined
def _meeting_point(walk: Walk, one: int, other: int) -> int:
    """Where the paths up from two nodes meet. The root is its own parent."""
    mark, counts = walk.mark, walk.counts
    counts[STAMP] += 2
    own, theirs = counts[STAMP] - 1, counts[STAMP]
    mark[one], mark[other] = own, theirs
    while True:
        one = walk.parent[one]
        if mark[one] == theirs:
            return one
        mark[one] = own
        other = walk.parent[other]
        if mark[other] == own:
            return other
        mark[other] = theirs


@inlined
def _pushed(flow: float, amount: float, forward: bool) -> float:
    return flow + amount if forward else flow - amount if flow - amount > 1e-12 * flow else 0.0


@inlined
def _rehang(rules: Rules, walk: Walk, node: int, above: int, leaving: int, amount: float) -> None:
    """Cut the arc above `leaving`, and hang that subtree by `node` from `above`."""
    price = price_of(rules, min(node, above), max(node, above))
    while True:
        next_node, next_amount, next_price = walk.parent[node], walk.flow[node], walk.price[node]
        walk.parent[node], walk.flow[node], walk.price[node] = above, amount, price
        if node == leaving:
            return
        node, above, amount, price = next_node, node, next_amount, next_price
