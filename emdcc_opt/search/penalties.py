"""Read the support off the LP, and bound what losing each of its edges would cost."""

from ..jit.bits import get, lowest, only, put, rest
from ..jit.decorators import inlined, inner
from .basis import is_forced
from .crossings import price_cuts
from .pricing import price_losses
from .propagate import forbid, force
from .state import INFINITY, State


@inlined
def carries(s: State, position: int) -> bool:
    return s.value[position] > s.tolerance[position]


@inlined
def is_optional(s: State, position: int) -> bool:
    """Is this an edge of the LP's plan that the node could still forbid?"""
    column = s.basis[position]
    return column < s.pairs and carries(s, position) and not is_forced(s, column)


@inlined
def is_edge(s: State, position: int) -> bool:
    column = s.basis[position]
    return column < s.pairs and (carries(s, position) or is_forced(s, column))


@inner
def read_support(s: State) -> None:
    """The support is the pairs with flow, and the forced pairs."""
    s.support_count = s.forced_count
    for i in range(s.n):
        put(s.support, i, get(s.forced, i))
    for position in range(s.root + s.sides):
        if is_optional(s, position):
            column = s.basis[position]
            i = s.tail[column]
            put(s.support, i, get(s.support, i) | only(s.support, s.head[column] - s.n))
            s.support_count += 1


@inner
def force_by_penalty(s: State) -> bool:
    """One dual pivot bounds the cost of emptying an edge. Force those that cost too much; say if any did."""
    before, count = s.forced_count, 0
    for position in range(s.root + s.sides):
        s.link_penalty[position], s.candidates[count] = INFINITY, position
        count += is_optional(s, position)
    if s.sides:
        price_losses(s, count)
    else:
        price_cuts(s)
    for k in range(count):
        position = s.candidates[k]
        penalty = s.penalty[s.basis[position]] = min(s.steps[position] * s.value[position], INFINITY / 2)
        if s.bound + penalty >= s.cutoff or s.steps[position] >= INFINITY / 2:
            force(s, s.basis[position])
        else:
            s.link_penalty[position] = penalty
    return s.forced_count > before


@inlined
def entry_penalty(s: State, column: int) -> float:
    """With side rows, what using a pair costs at least: a whole edge as a ghost, its reduced cost when full."""
    return max(0.0, min(s.edge_price, s.reduced[column] / s.per_capacity[column]))


@inner
def forbid_by_penalty(s: State) -> None:
    """The LP's plan uses none of these pairs, so it stays optimal."""
    gap = s.cutoff - s.bound
    for i in range(s.n if s.edge_price > gap else 0):
        targets = get(s.allowed, i) & ~get(s.forced, i)
        while targets:
            column = i * s.m + lowest(targets)
            targets = rest(targets)
            if s.reduced[column] > gap * s.per_capacity[column]:
                forbid(s, column)


@inlined
def cycle_penalty(s: State, i: int, j: int) -> float:
    """The least penalty on the tree path between supply `i` and demand `j`."""
    a, b, least = i, s.n + j, INFINITY
    while a != b:
        if s.depth[a] < s.depth[b]:
            a, b = b, a
        # An arc of the tree that is not in the support closes no cycle.
        least = min(least, s.link_penalty[s.link[a]] if is_edge(s, s.link[a]) else 0.0)
        a = s.parent[a]
    return least
