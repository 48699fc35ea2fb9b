"""What follows from a node's choices, for every admissible support."""

from ....jit.decorators import inlined, inner
from .workspace import CYCLES, FORCED, IS_NARROWED, IS_TIGHT, Workspace, close, force, is_free, lowest, rest


@inner
def near(d: Workspace, demands: int) -> int:
    """The set with its neighbours."""
    found = demands
    while demands:
        found |= d.around[lowest(demands)]
        demands = rest(demands)
    return found


@inner
def beside(d: Workspace, i: int, demands: int) -> int:
    """The neighbours that the image of `i` could hold too. With an `i` of −1, all neighbours."""
    found = 0
    while demands:
        j = lowest(demands)
        demands = rest(demands)
        if i < 0:
            found |= d.around[j]
        elif d.forced[i] >> j & 1:
            found |= d.onward[j] | d.around[j] & d.forced[i]
        else:
            found |= d.onward[j]
    return found


@inner
def reach(d: Workspace, i: int, start: int, inside: int) -> int:
    """Where the image of `i` could grow to from `start`."""
    reached = fresh = start
    while fresh and inside & ~reached:
        fresh = beside(d, i, fresh) & inside & ~reached
        reached |= fresh
    return reached


@inner
def deduce(d: Workspace, cycles_allowed: float) -> bool:
    """False if the node holds no admissible support."""
    d.count[IS_NARROWED] = 1
    while d.count[IS_NARROWED]:
        d.count[IS_NARROWED] = 0
        _find_groups(d)
        if d.count[CYCLES] > cycles_allowed:
            return False
        d.count[IS_TIGHT] = d.count[CYCLES] + 1 > cycles_allowed
        _close_cycles(d)
        for i in range(d.n):
            _keep_connectable(d, i)
        for k in range(len(d.neighbours)):
            _keep_near(d, d.neighbours[k, 0], d.neighbours[k, 1])
            _keep_near(d, d.neighbours[k, 1], d.neighbours[k, 0])
        for i in range(d.n):
            if d.forced[i] & ~d.allowed[i] or (d.must_ship[i] >= 0 and not d.allowed[i]):
                return False
        for rule in range(len(d.rule_limit)):
            if not _obey(d, rule):
                return False
    return True


@inlined
def _confine(d: Workspace, i: int, demands: int) -> None:
    if d.allowed[i] & ~demands:
        d.allowed[i] &= demands
        d.count[IS_NARROWED] = 1


@inner
def _find_groups(d: Workspace) -> None:
    """A group is named after one of its vertices."""
    n, forced, cycles = d.n, 0, 0
    for vertex in range(n + d.m):
        d.group[vertex], d.group_demands[vertex] = vertex, 0
    for i in range(n):
        demands = d.forced[i]
        while demands:
            one, other = _name_of(d, i), _name_of(d, n + lowest(demands))
            demands = rest(demands)
            forced += 1
            cycles += one == other
            d.group[one] = other
    for vertex in range(n + d.m):
        d.group[vertex] = _name_of(d, vertex)
    for j in range(d.m):
        d.group_demands[d.group[n + j]] |= 1 << j
    d.count[FORCED], d.count[CYCLES] = forced, cycles


@inlined
def _name_of(d: Workspace, vertex: int) -> int:
    while d.group[vertex] != vertex:
        vertex = d.group[vertex]
    return vertex


@inner
def _close_cycles(d: Workspace) -> None:
    """Once no more cycles may close, no supply gets a new edge into its own group, or two into another."""
    for j in range(d.m):
        d.onward[j] = d.around[j]
        if d.count[IS_TIGHT]:
            d.onward[j] &= ~d.group_demands[d.group[d.n + j]]
    if d.count[IS_TIGHT]:
        for i in range(d.n):
            _confine(d, i, d.forced[i] | ~d.group_demands[d.group[i]])


@inner
def _keep_connectable(d: Workspace, i: int) -> None:
    """An image lies in one piece of the allowed demands: one with its forced edges, and with room for its mass."""
    if d.forced[i]:
        _confine(d, i, reach(d, i, d.forced[i] & -d.forced[i], d.allowed[i]))
        return
    left = d.allowed[i] if d.must_ship[i] > 0 else 0
    while left:
        piece = members = reach(d, i, left & -left, left)
        left &= ~piece
        missing = d.must_ship[i]
        while members and missing > 0:
            missing -= d.demand[lowest(members)]
            members = rest(members)
        if missing > 0:
            _confine(d, i, ~piece)


@inner
def _keep_near(d: Workspace, i: int, l: int) -> None:
    """If `i` ships, the image of its neighbour `l` must come near to where it may."""
    if (d.forced[i] or d.must_ship[i] >= 0) and d.allowed[l] & ~d.allowed[i]:
        _confine(d, l, reach(d, l, d.allowed[l] & near(d, d.allowed[i]), d.allowed[l]))


@inner
def _obey(d: Workspace, rule: int) -> bool:
    first, last, room = d.rule_start[rule], d.rule_start[rule + 1], d.rule_limit[rule]
    for term in range(first, last):
        i, j = divmod(d.rule_place[term], d.m)
        counted = d.forced[i] if d.rule_factor[term] > 0 else d.allowed[i]
        room -= d.rule_factor[term] * (counted >> j & 1)
    if room < 0:
        return False
    for term in range(first, last):
        place, factor = d.rule_place[term], d.rule_factor[term]
        if factor > room and is_free(d, place):
            close(d, place)
        elif -factor > room and is_free(d, place):
            force(d, place)
    return True
