"""Deduce which further pairs a node must forbid or force."""

from ..compiled import inlined, inner
from .bits import get, lowest, none, only, put, rest, size
from .state import Set, State


@inlined
def neighbourhood(table: Set, members: Set) -> Set:
    near = none(table)
    while members:
        near |= get(table, lowest(members))
        members = rest(members)
    return near


@inlined
def flood(table: Set, start: Set, inside: Set) -> Set:
    """What can be reached from `start` through `inside`."""
    seen = frontier = start
    while frontier and inside & ~seen:
        frontier = neighbourhood(table, frontier) & inside & ~seen
        seen |= frontier
    return seen


@inlined
def first_piece(table: Set, members: Set) -> Set:
    return flood(table, members & ~rest(members), members)


@inlined
def wall(s: State, piece: Set, goal: Set, inside: Set) -> Set:
    """The neighbours of `piece` through which a path in `inside` can leave it for `goal`."""
    rim = neighbourhood(s.around, piece) & inside & ~piece
    return rim & neighbourhood(s.around, flood(s.around, goal, inside & ~piece & ~rim))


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
    while get(s.dirty, 0):
        if not _limit_edges(s):
            return False
        before = s.forced_count
        while get(s.dirty, 0):
            i = lowest(get(s.dirty, 0))
            put(s.dirty, 0, rest(get(s.dirty, 0)))
            if not _keep_connectable(s, i):
                return False
        if s.forced_count > before and not _limit_edges(s):
            return False
    return True


@inlined
def _keep_connectable(s: State, i: int) -> bool:
    allowed, forced = get(s.allowed, i), get(s.forced, i)
    if forced:
        piece = first_piece(s.around, forced)
        allowed = flood(s.around, piece, allowed)
        if forced & ~(allowed & get(s.allowed, i)):
            return False
        put(s.allowed, i, allowed)
        left = forced if forced != piece else none(s.allowed)
        while left:
            piece = first_piece(s.around, left)
            left &= ~piece
            others = forced & ~piece
            exits = wall(s, piece, others & ~rest(others), allowed)
            if exits and not rest(exits):
                force(s, i * s.m + lowest(exits))
                return True
    elif not (s.empties_supply and s.balance[i] > 0):
        return True  # it may stay idle, and then it binds no neighbour
    reach = allowed | neighbourhood(s.around, allowed)
    partners = get(s.adjacent, i)
    while partners:
        k = lowest(partners)
        partners = rest(partners)
        theirs = get(s.allowed, k)
        confine(s, k, flood(s.around, theirs & reach, theirs))
    return True


@inner
def _limit_edges(s: State) -> bool:
    n, served, unserved_supplies, unserved_demands = s.n, none(s.allowed), 0, 0
    if s.spare_cycles >= 0:
        return _limit_cycles(s)
    for i in range(n):
        served |= get(s.forced, i)
        unserved_supplies += s.empties_supply and s.balance[i] > 0 and not get(s.forced, i)
    for j in range(s.m if s.fills_demand else 0):
        unserved_demands += s.balance[n + j] < 0 and not served & only(s.allowed, j)
    room = s.max_edges - s.forced_count
    if room < max(unserved_supplies, unserved_demands):
        return False
    for i in range(n):
        forced = get(s.forced, i)
        if room == unserved_supplies and (forced or room == 0):
            confine(s, i, forced)
        elif room == unserved_demands:
            confine(s, i, forced | ~served)
    return True


@inlined
def _limit_cycles(s: State) -> bool:
    """A support that must span has room for only so many cycles. Once they are used, none may close."""
    n, cycles, count = s.n, 0, 0
    # Pieces of the forced pairs, each known by its demands.
    for i in range(n):
        merged = get(s.forced, i)
        if merged:
            kept, own = 0, merged
            for k in range(count):
                piece = get(s.group_demands, k)
                if piece & own:
                    merged |= piece
                    cycles += size(piece & own) - 1
                else:
                    put(s.group_demands, kept, piece)
                    kept += 1
            put(s.group_demands, kept, merged)
            count = kept + 1
    if cycles > s.spare_cycles:
        return False
    for i in range(n if cycles == s.spare_cycles else 0):
        forced = get(s.forced, i)
        for k in range(count if forced else 0):
            if get(s.group_demands, k) & forced:
                confine(s, i, forced | ~get(s.group_demands, k))
                break
    return True
