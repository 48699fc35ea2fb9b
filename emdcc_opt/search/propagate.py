"""Deduce which further pairs a node must forbid or force."""

from ..core.compiled import inlined, inner
from .bits import get, has, lowest, none, only, put, rest, size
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
def _next_for(s: State, i: int, members: Set) -> Set:
    """Where the image of supply `i` can go on to from `members`."""
    forced = get(s.forced, i)
    return neighbourhood(s.spare_around, members) | (neighbourhood(s.around, members & forced) & forced)


@inner
def flood_for(s: State, i: int, start: Set, inside: Set) -> Set:
    """What the image of supply `i` can reach from `start` through `inside`."""
    seen = frontier = start
    while frontier and inside & ~seen:
        frontier = _next_for(s, i, frontier) & inside & ~seen
        seen |= frontier
    return seen


@inner
def exits_for(s: State, i: int, piece: Set, goal: Set) -> Set:
    """The demands through which the image of supply `i` can leave `piece` for `goal`."""
    outside = get(s.allowed, i) & ~piece
    rim = _next_for(s, i, piece) & outside
    return rim & (goal | _next_for(s, i, flood_for(s, i, goal & ~rim, outside & ~rim)))


@inner
def wall(s: State, piece: Set, goal: Set, inside: Set) -> Set:
    """The neighbours of `piece` through which a path in `inside` can leave it for `goal`."""
    rim = neighbourhood(s.around, piece) & inside & ~piece
    return rim & neighbourhood(s.around, flood(s.around, goal, inside & ~piece & ~rim))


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
    _drop_closing_edges(s, count if cycles == s.spare_cycles else 0)
    for i in range(n if cycles == s.spare_cycles else 0):
        forced = get(s.forced, i)
        for k in range(count if forced else 0):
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
