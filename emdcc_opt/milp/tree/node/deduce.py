"""What follows from a node's choices, for every admissible support."""

from ....jit.decorators import inlined, inner
from .workspace import CYCLES, FORCED, IS_NARROWED, IS_TIGHT, Workspace, close, force, is_free, lowest, rest


@inner
def near(w: Workspace, demands: int) -> int:
    """The set with its neighbours."""
    found = demands
    while demands:
        found |= w.question.around[lowest(demands)]
        demands = rest(demands)
    return found


@inner
def beside(w: Workspace, i: int, demands: int) -> int:
    """The neighbours that the image of `i` could hold too. With an `i` of −1, all neighbours."""
    found = 0
    while demands:
        j = lowest(demands)
        demands = rest(demands)
        if i < 0:
            found |= w.question.around[j]
        elif w.node.forced[i] >> j & 1:
            found |= w.node.onward[j] | w.question.around[j] & w.node.forced[i]
        else:
            found |= w.node.onward[j]
    return found


@inner
def reach(w: Workspace, i: int, start: int, inside: int) -> int:
    """Where the image of `i` could grow to from `start`."""
    reached = fresh = start
    while fresh and inside & ~reached:
        fresh = beside(w, i, fresh) & inside & ~reached
        reached |= fresh
    return reached


@inner
def deduce(w: Workspace, cycles_allowed: float) -> bool:
    """False if the node holds no admissible support."""
    w.node.counts[IS_NARROWED] = 1
    while w.node.counts[IS_NARROWED]:
        w.node.counts[IS_NARROWED] = 0
        _find_groups(w)
        if w.node.counts[CYCLES] > cycles_allowed:
            return False
        w.node.counts[IS_TIGHT] = w.node.counts[CYCLES] + 1 > cycles_allowed
        _close_cycles(w)
        for i in range(w.n):
            _keep_connectable(w, i)
        for k in range(len(w.question.neighbours)):
            _keep_near(w, w.question.neighbours[k, 0], w.question.neighbours[k, 1])
            _keep_near(w, w.question.neighbours[k, 1], w.question.neighbours[k, 0])
        for i in range(w.n):
            if w.node.forced[i] & ~w.node.allowed[i] or (
                w.question.must_ship[i] >= 0 and not w.node.allowed[i]
            ):
                return False
        for rule in range(len(w.rules.limit)):
            if not _obey(w, rule):
                return False
    return True


@inlined
def _confine(w: Workspace, i: int, demands: int) -> None:
    if w.node.allowed[i] & ~demands:
        w.node.allowed[i] &= demands
        w.node.counts[IS_NARROWED] = 1


@inner
def _find_groups(w: Workspace) -> None:
    """A group is named after one of its vertices."""
    n, forced, cycles = w.n, 0, 0
    for vertex in range(n + w.m):
        w.node.group[vertex], w.node.group_demands[vertex] = vertex, 0
    for i in range(n):
        demands = w.node.forced[i]
        while demands:
            one, other = _name_of(w, i), _name_of(w, n + lowest(demands))
            demands = rest(demands)
            forced += 1
            cycles += one == other
            w.node.group[one] = other
    for vertex in range(n + w.m):
        w.node.group[vertex] = _name_of(w, vertex)
    for j in range(w.m):
        w.node.group_demands[w.node.group[n + j]] |= 1 << j
    w.node.counts[FORCED], w.node.counts[CYCLES] = forced, cycles


@inlined
def _name_of(w: Workspace, vertex: int) -> int:
    while w.node.group[vertex] != vertex:
        vertex = w.node.group[vertex]
    return vertex


@inner
def _close_cycles(w: Workspace) -> None:
    """Once no more cycles may close, no supply gets a new edge into its own group, or two into another."""
    for j in range(w.m):
        w.node.onward[j] = w.question.around[j]
        if w.node.counts[IS_TIGHT]:
            w.node.onward[j] &= ~w.node.group_demands[w.node.group[w.n + j]]
    if w.node.counts[IS_TIGHT]:
        for i in range(w.n):
            _confine(w, i, w.node.forced[i] | ~w.node.group_demands[w.node.group[i]])


@inner
def _keep_connectable(w: Workspace, i: int) -> None:
    """An image lies in one piece of the allowed demands: one with its forced edges, and with room for its mass."""
    if w.node.forced[i]:
        _confine(w, i, reach(w, i, w.node.forced[i] & -w.node.forced[i], w.node.allowed[i]))
        return
    left = w.node.allowed[i] if w.question.must_ship[i] > 0 else 0
    while left:
        piece = members = reach(w, i, left & -left, left)
        left &= ~piece
        missing = w.question.must_ship[i]
        while members and missing > 0:
            missing -= w.question.demand[lowest(members)]
            members = rest(members)
        if missing > 0:
            _confine(w, i, ~piece)


@inner
def _keep_near(w: Workspace, i: int, l: int) -> None:
    """If `i` ships, the image of its neighbour `l` must come near to where it may."""
    if (w.node.forced[i] or w.question.must_ship[i] >= 0) and w.node.allowed[l] & ~w.node.allowed[i]:
        _confine(w, l, reach(w, l, w.node.allowed[l] & near(w, w.node.allowed[i]), w.node.allowed[l]))


@inner
def _obey(w: Workspace, rule: int) -> bool:
    first, last, room = w.rules.start[rule], w.rules.start[rule + 1], w.rules.limit[rule]
    for term in range(first, last):
        i, j = divmod(w.rules.place[term], w.m)
        counted = w.node.forced[i] if w.rules.factor[term] > 0 else w.node.allowed[i]
        room -= w.rules.factor[term] * (counted >> j & 1)
    if room < 0:
        return False
    for term in range(first, last):
        place, factor = w.rules.place[term], w.rules.factor[term]
        if factor > room and is_free(w, place):
            close(w, place)
        elif -factor > room and is_free(w, place):
            force(w, place)
    return True
