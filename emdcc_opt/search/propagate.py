"""Deduce which further pairs a node must forbid or force."""

from ..jit.bits import get, has, lowest, none, only, put, rest, size
from ..jit.decorators import inlined, inner
from .pieces import count_cycles
from .state import Set, State
from .walks import exits_for, first_piece, flood_for, neighbourhood


@inlined
def must_ship(s: State, i: int) -> bool:
    return bool(get(s.forced, i)) or (s.empties_supply > 0 and s.balance[i] > 0)


@inlined
def confine(s: State, i: int, demands: Set) -> None:
    """Forbid supply `i` everything outside `demands`."""
    if get(s.allowed, i) & ~demands:
        put(s.allowed, i, get(s.allowed, i) & demands)
        put(s.dirty, 0, get(s.dirty, 0) | only(s.dirty, i))


@inlined
def forbid(s: State, column: int) -> None:
    confine(s, s.tail[column], ~only(s.allowed, s.head[column] - s.n))


@inlined
def force(s: State, column: int) -> None:
    i = s.tail[column]
    put(s.forced, i, get(s.forced, i) | only(s.forced, s.head[column] - s.n))
    put(s.dirty, 0, get(s.dirty, 0) | only(s.dirty, i))
    s.forced_count += 1
    s.weight[column] = 0.0


@inner
def propagate(s: State) -> bool:
    """False if the node turns out to hold no admissible support."""
    before = -1
    while s.forced_count > before:
        before = s.forced_count
        if not _limit_edges(s):
            return False
        while get(s.dirty, 0):
            i = lowest(get(s.dirty, 0))
            put(s.dirty, 0, rest(get(s.dirty, 0)))
            if must_ship(s, i) and not (_keep_connectable(s, i) and _keep_neighbours_near(s, i)):
                return False
    return True


@inlined
def _keep_connectable(s: State, i: int) -> bool:
    allowed, forced = get(s.allowed, i), get(s.forced, i)
    if not forced:
        put(s.allowed, i, _roomy_pieces(s, i, allowed))
        return bool(get(s.allowed, i))
    piece = first_piece(s.around, forced)
    if forced & ~allowed:
        return False
    put(s.allowed, i, flood_for(s, i, piece, allowed))
    if forced & ~get(s.allowed, i):
        return False
    left = forced if forced != piece else none(s.allowed)
    while left:
        piece = first_piece(s.around, left)
        left &= ~piece
        others = forced & ~piece
        if _force_if_alone(s, i, exits_for(s, i, piece, others & ~rest(others))):
            break
    return True


@inlined
def _roomy_pieces(s: State, i: int, demands: Set) -> Set:
    """The pieces of `demands` that can hold all of supply `i`."""
    left = demands
    while left:
        piece = members = flood_for(s, i, left & ~rest(left), left)
        left &= ~piece
        missing = s.balance[i] * (1 - 1e-9) - 1e-9
        while members and missing > 0:
            missing += s.balance[s.n + lowest(members)]
            members = rest(members)
        if missing > 0:
            demands &= ~piece
    return demands


@inlined
def _force_if_alone(s: State, i: int, demands: Set) -> bool:
    if not demands or rest(demands) or demands & get(s.forced, i):
        return False
    force(s, i * s.m + lowest(demands))
    return True


@inlined
def _keep_neighbours_near(s: State, i: int) -> bool:
    reach = get(s.allowed, i) | neighbourhood(s.around, get(s.allowed, i))
    partners = get(s.adjacent, i)
    while partners:
        k = lowest(partners)
        partners = rest(partners)
        theirs, forced = get(s.allowed, k), get(s.forced, k)
        if theirs & ~reach:
            confine(s, k, flood_for(s, k, theirs & reach, theirs))
            if must_ship(s, k) and not forced & reach:
                _force_if_alone(s, k, exits_for(s, k, forced, theirs & reach) if forced else theirs & reach)
    return True


@inner
def _limit_edges(s: State) -> bool:
    if not s.sides and not _limit_cycles(s):
        return False
    if s.most_pieces == 1 and s.empties_supply and s.fills_demand:
        return True  # the count of cycles has said it all
    wanting_supplies, wanting_demands = _wanting(s)
    room = s.max_edges - s.forced_count
    if room < max(size(wanting_supplies), size(wanting_demands)):
        return False
    for i in range(s.n):
        if room == size(wanting_supplies) and not has(wanting_supplies, i):
            confine(s, i, get(s.forced, i))
        elif room == size(wanting_demands):
            confine(s, i, get(s.forced, i) | wanting_demands)
    return True


@inlined
def _wanting(s: State) -> tuple[Set, Set]:
    """The vertices that must be used up, and need one more edge for that.

    Such a vertex has none yet, or only one whose other end is lighter, or as heavy and also has a second edge.
    """
    n = s.n
    supplies = demands = once = twice = none(s.forced)
    for i in range(n):
        twice |= once & get(s.forced, i)
        once |= get(s.forced, i)
    for i in range(0 if s.sides else n):
        forced = left = get(s.forced, i)
        if not forced and s.balance[i] > 0:
            supplies |= only(s.forced, i)
        while left and s.fit_tolerance == 0:  # measured masses cannot be compared so finely
            j = lowest(left)
            left = rest(left)
            excess = s.balance[i] + s.balance[n + j]
            if not rest(forced) and (excess > 0 or (excess == 0 and has(twice, j))):
                supplies |= only(s.forced, i)
            if not has(twice, j) and (excess < 0 or (excess == 0 and bool(rest(forced)))):
                demands |= only(s.forced, j)
    for j in range(s.m if s.fills_demand else 0):
        if s.balance[n + j] < 0 and not has(once, j):
            demands |= only(s.forced, j)
    return supplies if s.empties_supply else none(s.forced), demands if s.fills_demand else none(s.forced)


@inlined
def _limit_cycles(s: State) -> bool:
    """Once the cycles are used up, none may close."""
    groups = count_cycles(s)
    if s.cycles_left < 0:
        return False
    _drop_closing_edges(s, 0 if s.cycles_left else groups)
    for i in range(0 if s.cycles_left else s.n):
        forced = get(s.forced, i)
        for k in range(groups if forced else 0):
            if get(s.group_demands, k) & forced:
                confine(s, i, forced | ~get(s.group_demands, k))
                break
    return True


@inlined
def _drop_closing_edges(s: State, groups: int) -> None:
    """No further image may hold two demands of one group, so none can grow along an edge inside it."""
    changed = none(s.around)
    for j in range(s.m):
        spare = get(s.around, j)
        for k in range(groups):
            if has(get(s.group_demands, k), j):
                spare &= ~get(s.group_demands, k)
        if get(s.spare_around, j) & ~spare:
            changed |= only(s.around, j)
        put(s.spare_around, j, spare)
    for i in range(s.n if changed else 0):
        if get(s.allowed, i) & changed:
            put(s.dirty, 0, get(s.dirty, 0) | only(s.dirty, i))
