"""Storage for open nodes: a heap by bound, and a stack for when the memory is full."""

from typing import NamedTuple

import numpy as np

from ..jit.bits import get, has, none, put, size
from ..jit.decorators import inlined, inner
from .state import State

SCRATCH = 0  # the slot that holds a node while its branches are tried


class Pool(NamedTuple):
    """A slot for each node. A stored node is its parent's state and the branch to take."""

    sets: np.ndarray
    bases: np.ndarray
    branch: np.ndarray  # 4 × a pair + the kind of branch, or −1 at the root
    bound: np.ndarray
    outlook: np.ndarray  # the bound that was expected of the branch, and the highest that matters
    pieces: np.ndarray  # `most_pieces` and `groups_counted`
    heap: np.ndarray
    heap_bound: np.ndarray
    stack: np.ndarray
    free: np.ndarray


@inner
def save(s: State, pool: Pool, slot: int) -> None:
    words = s.allowed.shape[1]
    pool.pieces[slot, 0], pool.pieces[slot, 1] = s.most_pieces, s.groups_counted
    for i in range(s.n):
        for word in range(words):
            pool.sets[slot, 2 * (i * words + word)] = s.allowed[i, word]
            pool.sets[slot, 2 * (i * words + word) + 1] = s.forced[i, word]
    for position in range(s.root + s.sides):
        pool.bases[slot, position] = s.basis[position]


@inner
def restore(s: State, pool: Pool, slot: int) -> None:
    words, s.forced_count, s.is_factored = s.allowed.shape[1], 0, 0
    s.most_pieces, s.groups_counted = pool.pieces[slot, 0], pool.pieces[slot, 1]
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


@inner
def push(s: State, pool: Pool, branch: int) -> None:
    if s.free_count:
        s.free_count -= 1
        slot = pool.free[s.free_count]
    else:
        slot = s.unused
        s.unused += 1
    save(s, pool, slot)
    pool.branch[slot], pool.bound[slot] = branch, s.bound
    pool.outlook[slot, 0], pool.outlook[slot, 1] = s.expected, s.ceiling
    if s.stack_size or s.heap_size >= s.most_on_heap:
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
def pop(s: State, pool: Pool) -> int:
    """The slot of the next node. It is free again, so read it before the next push."""
    if s.stack_size:
        s.stack_size -= 1
        slot = pool.stack[s.stack_size]
    else:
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
    pool.free[s.free_count] = slot
    s.free_count += 1
    return slot
