"""The walk's moves: simplex pivots, and ghost edges that come and go.

Missing edges and edges past M are fined, and the fine adapts so that the walk keeps crossing between
admissible and inadmissible supports. The best admissible ones are recorded for exact valuation.
"""

import math

from ...core.compiled import entry, inlined, inner
from .faults import blocked_ghosts, faults_at, flip, holds, idle_faults, image_faults, masses_allow, plan_flip
from .walk import (
    BLOCKED,
    COST,
    EDGES,
    FAULTS,
    FEASIBLE_STEPS,
    FINE,
    FLOW,
    GHOSTS,
    IDLE_FAULTS,
    RANDOM,
    STAMP,
    TOGGLES,
    Rules,
    Walk,
)

WINDOW = 256  # steps between adjustments of the fine
OVERSPEND, UNDERSPEND = 1.1, 0.6  # the flow that a unit of budget is taken to be worth, on either side of C


@inlined
def _random(walk: Walk, below: int) -> int:
    state = walk.counts[RANDOM]
    state ^= (state << 13) & 0xFFFFFFFF
    state ^= state >> 17
    state ^= (state << 5) & 0xFFFFFFFF
    walk.counts[RANDOM] = state
    return (state * below) >> 32


@inlined
def _value(rules: Rules, cost: float, flow: float) -> float:
    """What a vertex of the polytope is worth; lower is better."""
    if not rules.maximises:
        return cost
    if cost > rules.budget:
        over = cost - rules.budget
        return OVERSPEND * over * (1 + 4 * over) - flow
    return -flow - UNDERSPEND * min(rules.budget - cost, 0.1 / math.sqrt(len(rules.mass)) * (flow < 1 - 1e-9))


@inlined
def _price(rules: Rules, node: int, other: int) -> float:
    n, m = rules.cost.shape
    return 0.0 if other == n + m else rules.cost[min(node, other), max(node, other) - n] * rules.per_cost


@entry
def anneal(
    rules: Rules,
    walk: Walk,
    saved: Walk,
    steps: int,
    hot: float,
    cold: float,
    fine_rate: float,
    dearest_fine: float,
) -> None:
    """Take this many steps while the temperature falls from `hot` to `cold`. `saved` is room to undo a move."""
    _recount(rules, walk)
    _copy(walk, saved)
    counts, reals = walk.counts, walk.reals
    temperature, cooling = hot, (cold / hot) ** (WINDOW / max(steps, 1))
    for step in range(steps):
        counts[TOGGLES] = 0
        allowance = -temperature * math.log((_random(walk, 1 << 30) + 1) / (1 << 30))
        before = _energy(rules, walk)
        hope = min(counts[BLOCKED], 2) * reals[FINE]  # the move may free that many ghosts
        has_room = counts[GHOSTS] > 0 or counts[EDGES] < rules.max_edges or rules.maximises
        if has_room and _random(walk, 4) == 0:
            moved = _move_ghost(rules, walk, allowance + hope)
        else:
            moved = _pivot(rules, walk, allowance + hope, has_room)
        if moved and rules.fines_blocked:
            counts[BLOCKED] = blocked_ghosts(rules, walk)
            moved = _energy(rules, walk) - before <= allowance
            _copy(walk if moved else saved, saved if moved else walk)
        if counts[FAULTS] + counts[IDLE_FAULTS] + counts[BLOCKED] == 0 and counts[EDGES] <= rules.max_edges:
            counts[FEASIBLE_STEPS] += 1
            if moved or step == 0:
                _record(rules, walk)
        if step % WINDOW == WINDOW - 1:
            temperature *= cooling
            factor = 1 / fine_rate**3 if counts[FEASIBLE_STEPS] * 4 > WINDOW else fine_rate
            reals[FINE] = min(max(reals[FINE] * factor, temperature), dearest_fine)
            counts[FEASIBLE_STEPS] = 0


@inlined
def _energy(rules: Rules, walk: Walk) -> float:
    counts = walk.counts
    fined = counts[FAULTS] + counts[BLOCKED] + max(0, counts[EDGES] - rules.max_edges)
    return walk.reals[COST] + (fined + counts[IDLE_FAULTS]) * walk.reals[FINE]


@inner
def _copy(walk: Walk, to: Walk) -> None:
    for node in range(len(walk.parent)):
        to.parent[node], to.flow[node] = walk.parent[node], walk.flow[node]
    for i in range(len(walk.image_size)):
        to.image_size[i] = walk.image_size[i]
        for k in range(walk.image_size[i]):
            to.image[i, k] = walk.image[i, k]
    for k in range(walk.counts[GHOSTS]):
        to.ghost[k, 0], to.ghost[k, 1] = walk.ghost[k, 0], walk.ghost[k, 1]
    for slot in range(BLOCKED + 1):
        to.counts[slot] = walk.counts[slot]
    to.reals[COST], to.reals[FLOW] = walk.reals[COST], walk.reals[FLOW]


@inlined
def _recount(rules: Rules, walk: Walk) -> None:
    root, twice = len(walk.parent) - 1, 0
    walk.reals[COST] = walk.reals[FLOW] = 0.0
    for node in range(root):
        if walk.parent[node] < root and walk.flow[node] > 0:
            walk.reals[COST] += walk.flow[node] * _price(rules, node, walk.parent[node])
            walk.reals[FLOW] += walk.flow[node]
            twice += 2 * (walk.flow[node] < rules.min_flow)
    for i in range(len(walk.image_size)):
        twice += faults_at(rules, walk, i) + image_faults(rules, walk, i)
    walk.counts[FAULTS] = twice // 2
    walk.counts[IDLE_FAULTS] = idle_faults(rules, walk) if rules.full else 0
    walk.counts[BLOCKED] = blocked_ghosts(rules, walk) if rules.fines_blocked else 0


@inlined
def _target(rules: Rules, walk: Walk, i: int) -> int:
    """A demand worth trying for `i`: a cheap one, or one at or next to its own or a neighbour's image."""
    kind, owner = _random(walk, 8), i
    degree = rules.adjacent_start[i + 1] - rules.adjacent_start[i]
    if kind >= 5 and degree:
        owner = rules.adjacent[rules.adjacent_start[i] + _random(walk, degree)]
    if kind < 2 or walk.image_size[owner] == 0:
        return rules.nearest[i, _random(walk, rules.nearest.shape[1])]
    j = walk.image[owner, _random(walk, walk.image_size[owner])]
    degree = rules.around_start[j + 1] - rules.around_start[j]
    return j if kind == 7 or degree == 0 else rules.around[rules.around_start[j] + _random(walk, degree)]


@inlined
def _accept(rules: Rules, walk: Walk, allowance: float, thin_change: int) -> bool:
    """Make the planned flips if the fines that they add stay within `allowance`."""
    counts = walk.counts
    change, over = thin_change, max(0, counts[EDGES] - rules.max_edges)
    for k in range(counts[TOGGLES]):
        i = walk.toggles[k, 0]
        change -= faults_at(rules, walk, i)
        flip(walk, i, walk.toggles[k, 1])
        change += faults_at(rules, walk, i)
    fined = change + max(0, counts[EDGES] - rules.max_edges) - over
    idle = 0
    if rules.full and (fined - counts[IDLE_FAULTS]) * walk.reals[FINE] <= allowance:
        idle = idle_faults(rules, walk)
    if (fined + idle - counts[IDLE_FAULTS]) * walk.reals[FINE] <= allowance:
        counts[FAULTS] += change
        counts[IDLE_FAULTS] = idle
        return True
    for k in range(counts[TOGGLES] - 1, -1, -1):
        flip(walk, walk.toggles[k, 0], walk.toggles[k, 1])
    return False


@inlined
def _has_room(rules: Rules, walk: Walk, i: int, j: int) -> bool:
    return rules.usable[i, j] and walk.image_size[i] + 2 <= walk.image.shape[1]


@inlined
def _set_ghost(walk: Walk, i: int, j: int, present: bool) -> None:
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


@inlined
def _move_ghost(rules: Rules, walk: Walk, allowance: float) -> bool:
    """Remove a ghost, add one, or both."""
    kind, count = _random(walk, 3), walk.counts[GHOSTS]
    removes, adds = count > 0 and kind > 0, kind < 2 and count < len(walk.ghost) and rules.min_flow == 0
    chosen = _random(walk, count)
    old_i, old_j = walk.ghost[chosen, 0], walk.ghost[chosen, 1]
    i = old_i if removes and _random(walk, 2) else _random(walk, len(walk.image_size))
    j = _target(rules, walk, i)
    if not (adds or removes) or (adds and (holds(walk, i, j) or not _has_room(rules, walk, i, j))):
        return False
    if removes:
        plan_flip(walk, old_i, old_j)
    if adds:
        plan_flip(walk, i, j)
    # A slight charge keeps useless ghosts from piling up.
    if not _accept(rules, walk, allowance - 0.4 * walk.reals[FINE] * (int(adds) - int(removes)), 0):
        return False
    if removes:
        _set_ghost(walk, old_i, old_j, False)
    if adds:
        _set_ghost(walk, i, j, True)
    return True


@inlined
def _pivot(rules: Rules, walk: Walk, allowance: float, may_leave_ghost: bool) -> bool:
    """Bring an arc into the tree, and push as much around its cycle as will go."""
    parent, flow, counts, reals = walk.parent, walk.flow, walk.counts, walk.reals
    n, root = len(walk.image_size), len(parent) - 1
    node = _random(walk, root)
    if rules.may_idle[node] and _random(walk, 4) == 0:
        tail, head = (node, root) if node < n else (root, node)
        price = gain = 0.0
    else:
        tail = _random(walk, n)
        head = n + _target(rules, walk, tail)
        if not _has_room(rules, walk, tail, head - n):
            return False
        price, gain = _price(rules, tail, head), 1.0
    if parent[tail] == head or parent[head] == tail:
        return False

    counts[STAMP] += 1
    node = tail
    while node != root:
        walk.mark[node], node = counts[STAMP], parent[node]
    apex = head
    while apex != root and walk.mark[apex] != counts[STAMP]:
        apex = parent[apex]
    # Flow runs up from the head and down to the tail; an arc points up exactly when its lower end is a supply.
    amount, leaving, leaves_above_tail = math.inf, -1, False
    for above_tail in (False, True):
        node = tail if above_tail else head
        while node != apex:
            way = 1.0 if (node < n) != above_tail else -1.0
            real = parent[node] != root
            price += way * _price(rules, node, parent[node])
            gain += way * real
            room = flow[node] if way < 0 else math.inf if real or rules.may_idle[node] else 0.0
            if room < amount:
                amount, leaving, leaves_above_tail = room, node, above_tail
            node = parent[node]
    if leaving < 0:
        return False
    cost, shipped = reals[COST] + amount * price, reals[FLOW] + amount * gain
    allowance -= _value(rules, cost, shipped) - _value(rules, reals[COST], reals[FLOW])
    fined = counts[FAULTS] + counts[IDLE_FAULTS] + max(0, counts[EDGES] - rules.max_edges)
    if allowance + min(fined, 4) * reals[FINE] < 0:
        return False

    is_pair = max(tail, head) < root
    if amount > 0:
        ghostly = (
            may_leave_ghost
            and rules.min_flow == 0
            and counts[GHOSTS] < len(walk.ghost)
            and _random(walk, 4) == 0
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
        if not _accept(rules, walk, allowance, thin):
            return False
        if is_pair:
            _set_ghost(walk, tail, head - n, False)
        for above_tail in (False, True):
            node = tail if above_tail else head
            while node != apex:
                if flow[node] == 0 and parent[node] != root:
                    _set_ghost(walk, min(node, parent[node]), max(node, parent[node]) - n, False)
                flow[node] = _pushed(flow[node], amount, (node < n) != above_tail)
                node = parent[node]
        if ghostly:
            _set_ghost(walk, min(leaving, parent[leaving]), max(leaving, parent[leaving]) - n, True)
        reals[COST], reals[FLOW] = cost, shipped
    _rehang(walk, tail if leaves_above_tail else head, head if leaves_above_tail else tail, leaving, amount)
    return amount > 0


@inlined
def _pushed(flow: float, amount: float, forward: bool) -> float:
    return flow + amount if forward else flow - amount if flow - amount > 1e-12 * flow else 0.0


@inlined
def _rehang(walk: Walk, node: int, above: int, leaving: int, amount: float) -> None:
    """Cut the arc above `leaving`, and hang that subtree by `node` from `above`."""
    while True:
        next_node, next_amount = walk.parent[node], walk.flow[node]
        walk.parent[node], walk.flow[node] = above, amount
        if node == leaving:
            return
        node, above, amount = next_node, node, next_amount


@inlined
def _record(rules: Rules, walk: Walk) -> None:
    value, worst = _value(rules, walk.reals[COST], walk.reals[FLOW]), 0
    for k in range(len(walk.record_value)):
        if abs(walk.record_value[k] - value) <= 1e-11:
            return
        if walk.record_value[k] > walk.record_value[worst]:
            worst = k
    if value < walk.record_value[worst] and (rules.maximises or masses_allow(rules, walk)):
        size = 0
        for i in range(len(walk.image_size)):
            for k in range(walk.image_size[i]):
                j = walk.image[i, k]
                node = len(walk.image_size) + j
                flow = (
                    walk.flow[i]
                    if walk.parent[i] == node
                    else walk.flow[node]
                    if walk.parent[node] == i
                    else 0.0
                )
                walk.record_pairs[worst, size, 0], walk.record_pairs[worst, size, 1] = i, j
                walk.record_flow[worst, size] = flow
                size += 1
        walk.record_value[worst], walk.record_size[worst] = value, size
