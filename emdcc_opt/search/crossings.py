"""Without side rows, an arc of the tree can be replaced only by a column that crosses its cut."""

from ..jit.bits import get, lowest, rest
from ..jit.decorators import inlined, inner
from ..jit.quads import four, put_four, smaller, smallest, where
from .basis import reduced_cost
from .state import INFINITY, State


@inner
def cheapest_across_cut(s: State, position: int, decrease: bool) -> int:
    """The ratio test: the column that moves a basic value at the least cost per unit, or −1."""
    n, m, column = s.n, s.m, s.basis[position]
    tail = s.tail[column]
    upward = s.link[tail] == position
    child = tail if upward else s.head[column]
    supplies, demands = get(s.supplies_below, child), get(s.demands_below, child)
    outward = upward == decrease  # the entering arc leaves the subtree
    senders, receivers = (supplies, ~demands) if outward else (~supplies, demands)
    best, entering = INFINITY, -1
    while senders:
        i = lowest(senders)
        if i >= n:
            break
        senders = rest(senders)
        targets = get(s.allowed, i) & receivers
        while targets:
            j = lowest(targets)
            targets = rest(targets)
            reduced = s.cost[i * m + j] - s.potential[i] + s.potential[n + j]
            if reduced < best and i * m + j != column:
                best, entering = reduced, i * m + j
    if not (s.empties_supply if outward else s.fills_demand):
        members = supplies if outward else demands
        while members:
            slack = s.pairs + lowest(members) + (0 if outward else n)
            members = rest(members)
            if slack != column and s.capacity[slack] > 0 and reduced_cost(s, slack) < best:
                best, entering = reduced_cost(s, slack), slack
    return entering


@inner
def price_cuts(s: State) -> None:
    """The ratio test for every arc at once: put in `steps` what a unit less on each costs at least.

    For each subtree and demand, `inside` and `outside` get the least reduced cost from a supply there, and elsewhere.
    """
    width, inside, outside = (s.m + 3) & ~3, s.inside, s.outside
    _start_rows(s, width)
    for k in range(s.root, 0, -1):
        node = s.order[k]
        own, above = node * width, s.parent[node] * width
        for j in range(0, width, 4):
            put_four(outside, own + j, four(inside, above + j))  # the parent, and the siblings so far
            put_four(inside, above + j, smaller(four(inside, above + j), four(inside, own + j)))
        s.idling[s.parent[node]] = min(s.idling[s.parent[node]], s.idling[node])
    for j in range(0, width, 4):
        put_four(outside, s.root * width + j, INFINITY)
    for k in range(1, s.root + 1):
        node = s.order[k]
        own, above, below = node * width, s.parent[node] * width, get(s.demands_below, node)
        outward, inward = smaller(s.idling[node], INFINITY), smaller(INFINITY, INFINITY)
        for j in range(0, width, 4):
            here, beyond = four(inside, own + j), four(outside, above + j)
            put_four(outside, above + j, smaller(beyond, here))  # for the siblings still to come
            beyond = smaller(beyond, four(outside, own + j))
            put_four(outside, own + j, beyond)
            outward = smaller(outward, where(~below, j, here, INFINITY))
            inward = smaller(inward, where(below, j, beyond, INFINITY))
        s.steps[s.link[node]] = max(smallest(outward if node < s.n else inward), 0.0)


@inlined
def _start_rows(s: State, width: int) -> None:
    """Each node's own columns that could enter. The root counts as a supply, whose columns are the demands' slacks."""
    n, m = s.n, s.m
    for i in range(n):
        for j in range(0, width, 4):
            reduced = four(s.cost, i * m + j) - s.potential[i] + four(s.potential, n + j)
            put_four(s.inside, i * width + j, where(get(s.allowed, i), j, reduced, INFINITY))
    for place in range(n * width, (s.root + 1) * width, 4):
        put_four(s.inside, place, INFINITY)
    for position in range(s.root):
        column = s.basis[position]
        if column < s.pairs:
            s.inside[s.tail[column] * width + s.head[column] - n] = INFINITY
    for node in range(s.root + 1):
        s.idling[node] = INFINITY
    for node in range(0 if s.empties_supply and s.fills_demand else s.root):
        if s.capacity[s.pairs + node] > 0 and not s.is_basic[s.pairs + node]:
            if node < n:
                s.idling[node] = reduced_cost(s, s.pairs + node)
            else:
                s.inside[s.root * width + node - n] = reduced_cost(s, s.pairs + node)
