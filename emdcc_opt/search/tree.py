"""The tree of open nodes: best bound first, with dives, and depth first once the memory is full."""

from typing import Any, NamedTuple

from ..compiled import entry, inlined, inner
from .basis import first_basis
from .bits import get, has, none, only, put, size
from .node import BROKE_DOWN, process, set_best
from .propagate import confine, forbid, force
from .state import ASKING, FAILED, FINISHED, FULL, INFINITY, RUNNING, State

DIVE_EVERY = 64  # one start in this many dives all the way, for incumbents


class Pool(NamedTuple):
    """Storage for open nodes, a slot each. A stored node is its parent's state and the branch to take."""

    sets: Any
    bases: Any
    branch: Any  # a pair to force, or ~pair to forbid
    bound: Any
    heap: Any  # slots, as a binary heap by bound
    heap_bound: Any
    stack: Any
    free: Any


@entry
def explore(states: Any, pool: Pool, nodes: int, best: float, wants_ties: bool) -> int:
    """Process about this many nodes, given the best value known outside, and report how things stand."""
    s = states[0]
    if best < INFINITY and (best < s.best or (best < s.cutoff and not wants_ties)):
        set_best(s, best, wants_ties)
    if s.unused == 0:
        first_basis(s)
        if s.tune[10]:
            s.cutoff = s.tune[10]
        s.bound = -INFINITY
        _store(s, pool, ~s.pairs)
    stop, s.asking = s.nodes + nodes, 0
    while s.nodes < stop and not s.asking:
        if s.stack_size == 0 and (s.heap_size == 0 or pool.heap_bound[0] >= s.cutoff):
            s.heap_size = 0
            return FINISHED
        s.starts += 1
        if _load(s, pool):
            outcome = _dive(s, pool, s.starts % DIVE_EVERY == 1, stop)
            if outcome != RUNNING:
                return outcome
    return ASKING if s.asking else RUNNING


@inlined
def _dive(s: State, pool: Pool, to_the_end: bool, stop: int) -> int:
    while True:
        inherited = s.bound
        column = process(s)
        if column == BROKE_DOWN:
            return FAILED
        if column < 0:
            return RUNNING
        if s.unused - s.free_count + 2 > len(pool.bound):
            return FULL
        s.bound = bound = max(s.bound, inherited)
        i, side = s.tail[column], get(s.split, 0)
        if has(get(s.support, i), s.head[column] - s.n):
            s.bound = max(bound, s.lp_bound + s.penalty[column])
        if side:
            allowed = get(s.allowed, i)
            put(s.allowed, i, allowed & ~side)
            _store(s, pool, s.pairs + i)
            put(s.allowed, i, allowed)
            confine(s, i, side)
            column = s.pairs + i
        else:
            _store(s, pool, ~column)
        s.bound = bound
        lowest = min(pool.heap_bound[0], bound) if s.heap_size else bound
        near = bound - lowest <= s.tune[5] * min(s.cutoff - lowest, abs(lowest))
        if s.asking or s.nodes > stop + 200 or not (near or to_the_end or s.stack_size):
            _store(s, pool, column)
            return RUNNING
        if not side:
            force(s, column)


@inner
def _store(s: State, pool: Pool, branch: int) -> None:
    if s.free_count:
        s.free_count -= 1
        slot = pool.free[s.free_count]
    else:
        slot = s.unused
        s.unused += 1
    words = s.allowed.shape[1]
    for i in range(s.n):
        for word in range(words):
            pool.sets[slot, 2 * (i * words + word)] = s.allowed[i, word]
            pool.sets[slot, 2 * (i * words + word) + 1] = s.forced[i, word]
    for position in range(s.root + s.sides):
        pool.bases[slot, position] = s.basis[position]
    pool.branch[slot], pool.bound[slot] = branch, s.bound
    if s.stack_size or s.heap_size >= len(pool.bound) - s.reserve:
        pool.stack[s.stack_size] = slot
        s.stack_size += 1
        return
    k = s.heap_size
    s.heap_size += 1
    while k and pool.heap_bound[(k - 1) >> 1] >= s.bound:  # ties go to the newer node, which is deeper
        pool.heap[k], pool.heap_bound[k] = pool.heap[(k - 1) >> 1], pool.heap_bound[(k - 1) >> 1]
        k = (k - 1) >> 1
    pool.heap[k], pool.heap_bound[k] = slot, s.bound


@inlined
def _pop(s: State, pool: Pool) -> int:
    if s.stack_size:
        s.stack_size -= 1
        return pool.stack[s.stack_size]
    slot = pool.heap[0]
    s.heap_size -= 1
    last, bound, k = pool.heap[s.heap_size], pool.heap_bound[s.heap_size], 0
    while 2 * k + 1 < s.heap_size:
        child = 2 * k + 1
        child += child + 1 < s.heap_size and pool.heap_bound[child + 1] < pool.heap_bound[child]
        if pool.heap_bound[child] > bound:
            break
        pool.heap[k], pool.heap_bound[k] = pool.heap[child], pool.heap_bound[child]
        k = child
    pool.heap[k], pool.heap_bound[k] = last, bound
    return slot


@inner
def _load(s: State, pool: Pool) -> bool:
    """Make the next open node the current one. False if the cutoff has overtaken it."""
    slot = _pop(s, pool)
    pool.free[s.free_count] = slot
    s.free_count += 1
    s.bound = pool.bound[slot]
    if s.bound >= s.cutoff:
        return False
    words, s.forced_count = s.allowed.shape[1], 0
    put(s.dirty, 0, none(s.dirty))
    for i in range(s.n):
        for word in range(words):
            s.allowed[i, word] = pool.sets[slot, 2 * (i * words + word)]
            s.forced[i, word] = pool.sets[slot, 2 * (i * words + word) + 1]
        forced = get(s.forced, i)
        s.forced_count += size(forced)
        for j in range(s.m if s.sides else 0):
            s.weight[i * s.m + j] = 0.0 if has(forced, j) else s.per_capacity[i * s.m + j]
    for position in range(s.root + s.sides):
        s.is_basic[s.basis[position]] = 0
    for position in range(s.root + s.sides):
        s.basis[position] = pool.bases[slot, position]
        s.is_basic[s.basis[position]] = 1
    branch = pool.branch[slot]
    if branch == ~s.pairs:  # the root
        for i in range(s.n):
            put(s.dirty, 0, get(s.dirty, 0) | only(s.dirty, i))
    elif branch >= s.pairs:
        put(s.dirty, 0, only(s.dirty, branch - s.pairs))
    elif branch < 0:
        forbid(s, ~branch)
    else:
        force(s, branch)
    return True
