"""One cooling of the walk. Compiled.

Missing edges and edges past M are penalised, and the penalty adapts so that the walk keeps crossing between
admissible and inadmissible supports. The best admissible ones are recorded for exact valuation.
"""

import math

from ...jit.access import fields_of
from ...jit.decorators import entry, inlined, inner
from .moves import charge_for_edges, price_of, random_below, value_of
from .pivot import pivot
from .shuffles import exchange_ghosts, move_ghost, swap_equals
from .violations import blocked_ghosts, idle_violations, image_violations, masses_allow, violations_at
from .walk import (
    BLOCKED,
    COST,
    EDGES,
    FEASIBLE_STEPS,
    FLOW,
    GHOSTS,
    IDLE_VIOLATIONS,
    PENALTY,
    TOGGLES,
    VIOLATIONS,
    Rules,
    Walk,
)

WINDOW = 256  # steps between adjustments of the penalty
BLOCKED_PENALTIES = 3  # for a ghost that cannot get flow, since one often mends several violations


@entry
def anneal(
    given: Rules,
    current: Walk,
    spare: Walk,
    steps: int,
    hot: float,
    cold: float,
    penalty_rate: float,
    dearest_penalty: float,
) -> None:
    """Take this many steps while the temperature falls from `hot` to `cold`. `spare` is room to undo a move."""
    rules, walk, saved = fields_of(given), fields_of(current), fields_of(spare)
    recount(rules, walk)
    copy_walk(walk, saved)
    counts, reals = walk.counts, walk.reals
    temperature, cooling = hot, (cold / hot) ** (WINDOW / max(steps, 1))
    for step in range(steps):
        moved = try_move(rules, walk, saved, temperature)
        if penalties_due(walk) == 0 and counts[EDGES] <= rules.max_edges:
            counts[FEASIBLE_STEPS] += 1
            if moved or step == 0:
                _record(rules, walk)
        if step % WINDOW == WINDOW - 1:
            temperature *= cooling
            factor = 1 / penalty_rate**3 if counts[FEASIBLE_STEPS] * 4 > WINDOW else penalty_rate
            reals[PENALTY] = min(max(reals[PENALTY] * factor, temperature), dearest_penalty)
            counts[FEASIBLE_STEPS] = 0


@inlined
def try_move(rules: Rules, walk: Walk, saved: Walk, temperature: float) -> bool:
    """One step of Metropolis. Say whether the plan changed."""
    counts, reals = walk.counts, walk.reals
    counts[TOGGLES] = 0
    allowance = -temperature * math.log((random_below(walk, 1 << 30) + 1) / (1 << 30))
    before = _energy(rules, walk) if rules.penalises_blocked else 0.0
    hope = min(counts[BLOCKED], 2) * BLOCKED_PENALTIES * reals[PENALTY]  # the move may free that many ghosts
    has_room = (
        counts[GHOSTS] > 0 or counts[EDGES] < rules.max_edges or rules.maximises or rules.edge_stiffness > 0
    )
    kind = random_below(walk, 100)
    if kind < rules.swap_percent:
        moved = swap_equals(rules, walk, allowance)
    elif kind < rules.swap_percent + rules.exchange_percent:
        moved = exchange_ghosts(rules, walk, allowance + hope)
    elif has_room and random_below(walk, 4) == 0:
        moved = move_ghost(rules, walk, allowance + hope)
    else:
        moved = pivot(rules, walk, allowance + hope, has_room)
    if moved and rules.penalises_blocked:
        if kind >= rules.swap_percent:
            counts[BLOCKED] = blocked_ghosts(rules, walk)
        moved = _energy(rules, walk) - before <= allowance
        copy_walk(walk if moved else saved, saved if moved else walk)
    return moved


@inlined
def penalties_due(walk: Walk) -> int:
    return walk.counts[VIOLATIONS] + walk.counts[IDLE_VIOLATIONS] + BLOCKED_PENALTIES * walk.counts[BLOCKED]


@inlined
def _energy(rules: Rules, walk: Walk) -> float:
    penalties = penalties_due(walk) * walk.reals[PENALTY]
    return walk.reals[COST] + penalties + charge_for_edges(rules, walk, walk.counts[EDGES])


@inner
def copy_walk(walk: Walk, to: Walk) -> None:
    for node in range(len(walk.parent)):
        to.parent[node], to.flow[node] = walk.parent[node], walk.flow[node]
        to.price[node] = walk.price[node]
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
def recount(rules: Rules, walk: Walk) -> None:
    root, twice = len(walk.parent) - 1, 0
    walk.reals[COST] = walk.reals[FLOW] = 0.0
    for node in range(root):
        walk.price[node] = price_of(rules, node, walk.parent[node])
        if walk.parent[node] < root and walk.flow[node] > 0:
            walk.reals[COST] += walk.flow[node] * walk.price[node]
            walk.reals[FLOW] += walk.flow[node]
            twice += 2 * (walk.flow[node] < rules.min_flow)
    for i in range(len(walk.image_size)):
        twice += violations_at(rules, walk, i) + image_violations(rules, walk, i)
    walk.counts[VIOLATIONS] = twice // 2
    walk.counts[IDLE_VIOLATIONS] = idle_violations(rules, walk) if rules.full else 0
    walk.counts[BLOCKED] = blocked_ghosts(rules, walk) if rules.penalises_blocked else 0


@inner
def _record(rules: Rules, walk: Walk) -> None:
    value, worst = value_of(rules, walk.reals[COST], walk.reals[FLOW]), 0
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
