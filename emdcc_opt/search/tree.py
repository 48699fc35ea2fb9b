"""Explore the tree: best bound first, with dives, and depth first once the memory is full."""

from typing import Any

from ..jit.access import fields_of
from ..jit.bits import get, has, only, put
from ..jit.decorators import entry, inlined, inner
from .basis import first_basis
from .choice import OFF, ON, RELIABLE, learn, room, worth
from .node import BROKE_DOWN, CLOSED, process, set_best
from .pool import SCRATCH, Pool, pop, push, restore, save
from .propagate import forbid, force
from .state import ASKING, FAILED, FINISHED, FULL, INFINITY, RUNNING, State

DIVE_EVERY = 64  # one start in this many dives all the way, for incumbents
NEAR = 0.3  # other dives go on while they are within this share of the gap


@entry
def explore(states: Any, slots: Pool, nodes: int, best: float, wants_ties: bool) -> int:
    """Process about this many nodes, given the best value known outside, and report how things stand."""
    s, pool = fields_of(states), fields_of(slots)
    if best < INFINITY and (best < s.best or (best < s.cutoff and not wants_ties)):
        set_best(s, best, wants_ties)
    if s.unused == 0:
        first_basis(s)
        s.bound, s.unused = -INFINITY, SCRATCH + 1
        push(s, pool, -1)
    stop, s.asking = s.nodes + nodes, 0
    while s.nodes < stop and not s.asking:
        if s.stack_size == 0 and (s.heap_size == 0 or pool.heap_bound[0] >= s.cutoff):
            s.heap_size = 0
            return FINISHED
        s.starts += 1
        slot = pop(s, pool)
        if pool.bound[slot] < s.cutoff:
            restore(s, pool, slot)
            s.bound, s.expected, s.ceiling = pool.bound[slot], pool.outlook[slot, 0], pool.outlook[slot, 1]
            outcome = _dive(s, pool, pool.branch[slot], s.starts % DIVE_EVERY == 1, stop)
            if outcome != RUNNING:
                return outcome
    return ASKING if s.asking else RUNNING


@entry
def hand_over(givers: Any, slots: Pool, takers: Any, their_slots: Pool, nodes: int) -> None:
    """Move this many of the best open nodes to another worker."""
    s, pool = fields_of(givers), fields_of(slots)
    other, their_pool = fields_of(takers), fields_of(their_slots)
    for _ in range(nodes):
        slot = pop(s, pool)
        restore(other, pool, slot)
        other.bound, other.expected, other.ceiling = (
            pool.bound[slot],
            pool.outlook[slot, 0],
            pool.outlook[slot, 1],
        )
        push(other, their_pool, pool.branch[slot])


@inlined
def _dive(s: State, pool: Pool, branch: int, to_the_end: bool, stop: int) -> int:
    while True:
        inherited = s.bound
        outcome = _evaluate(s, branch)
        if outcome == BROKE_DOWN:
            return FAILED
        if outcome == CLOSED:
            return RUNNING
        if s.unused - s.free_count + 2 > len(pool.bound):
            return FULL
        own, s.ceiling, k = s.bound, s.bound + room(s), 0
        s.off_bound = s.on_bound = max(own, inherited)
        lowest = min(pool.heap_bound[0], s.on_bound) if s.heap_size else s.on_bound
        column = s.option[0] >> 2
        if s.options > 1 and not (to_the_end or s.asking) and s.trials[s.option[0]] < RELIABLE:
            k = _try_options(s, pool)
        elif has(get(s.support, s.tail[column]), s.head[column] - s.n):
            s.off_bound = max(s.off_bound, s.lp_bound + s.penalty[column])
        branch, i = s.option[k], s.tail[s.option[k] >> 2]
        allowed = get(s.allowed, i)
        if s.off_bound < s.cutoff:
            _cut(s, k, 0)
            s.bound, s.expected = s.off_bound, own + s.off_gain[k]
            push(s, pool, branch)
            put(s.allowed, i, allowed)
        if s.on_bound >= s.cutoff:
            return RUNNING
        _cut(s, k, 1)
        s.bound, s.expected, branch = s.on_bound, own + s.on_gain[k], branch + 1
        near = s.bound - lowest <= NEAR * min(s.cutoff - lowest, abs(lowest) / 10)
        if s.asking or s.nodes > stop + 200 or not (near or to_the_end or s.stack_size):
            push(s, pool, branch)
            return RUNNING


@inlined
def _cut(s: State, k: int, way: int) -> None:
    """For a split, keep the supply off its side (`way` 0) or on it (1)."""
    i, side = s.tail[s.option[k] >> 2], get(s.option_side, k)
    if side:
        put(s.allowed, i, get(s.allowed, i) & (side if way else ~side))


@inner
def _evaluate(s: State, branch: int) -> int:
    """Take a branch from the current state, and process the node that it leads to."""
    kind, column = branch & 3, branch >> 2
    if branch < 0:
        for i in range(s.n):
            put(s.dirty, 0, get(s.dirty, 0) | only(s.dirty, i))
    elif kind == OFF:
        forbid(s, column)
    elif kind == ON:
        force(s, column)
    else:
        put(s.dirty, 0, only(s.dirty, s.tail[column]))
    outcome = process(s)
    if branch >= 0:
        learn(s, branch, (s.ceiling if outcome == CLOSED else min(s.bound, s.ceiling)) - s.expected)
    return outcome


@inlined
def _try_options(s: State, pool: Pool) -> int:
    """Evaluate both children of each listed branch. Return the best, and set its children's bounds."""
    own, shared, chosen, best = s.bound, s.on_bound, 0, -1.0
    save(s, pool, SCRATCH)
    s.trying = 1
    for k in range(s.options):
        off = on = own
        for way in range(2):
            _cut(s, k, way)
            s.expected = own + (s.on_gain[k] if way else s.off_gain[k])
            outcome = _evaluate(s, s.option[k] + way)
            off, on = on, INFINITY if outcome == CLOSED else own if outcome == BROKE_DOWN else s.bound
            restore(s, pool, SCRATCH)
            if s.asking:
                break
        if s.asking:  # another trial could overwrite the question
            break
        shared = max(shared, min(off, on))
        value = worth(off - own, on - own, s.ceiling - own + 1e-300) + (max(off, on) >= s.cutoff)
        if value > best:
            chosen, best, s.off_bound, s.on_bound = k, value, off, on
        if shared >= s.cutoff or best > 1:
            break
    s.off_bound, s.on_bound, s.trying = max(s.off_bound, shared), max(s.on_bound, shared), 0
    return chosen
