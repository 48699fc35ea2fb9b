"""Find what is wrong with the node's support, and offer ways to branch on it.

Each violation is a list of ways out, of which every admissible support takes one: an edge goes, or a pair
comes in. The cheapest way out of any violation lifts the node's bound.
"""

from ..jit.bits import get, has, lowest, none, only, rest, size
from ..jit.decorators import inlined, inner
from .choice import consider, room
from .penalties import cycle_penalty, entry_penalty, is_edge, is_optional
from .state import INFINITY, Set, State
from .walks import exits_for, first_piece, flood, flood_for, neighbourhood, separator


@inlined
def _subtree(s: State, gain: float) -> float:
    """The expected size of a child whose bound is higher by `gain`, relative to its parent."""
    left = max(0.0, 1.0 - gain / room(s))
    return left**4


@inlined
def note(s: State, least_gain: float) -> None:
    """Record a violation, and the gain of its cheapest way out: infinite if it has none."""
    s.lift, s.violated = max(s.lift, least_gain), 1


@inner
def find_violations(s: State) -> bool:
    """Set `lift`, offer branches, and say whether the edge bound, connectivity or the minimum flow fails."""
    s.lift, s.violated = 0.0, 0
    whole = none(s.support)  # the supplies with a connected image
    for i in range(s.n):
        image = get(s.support, i)
        if image:
            piece = first_piece(s.around, image)
            if piece != image:
                _broken(s, i, i, piece, first_piece(s.around, image & ~piece), none(s.support))
            else:
                whole |= only(s.support, i)
    members = whole
    while members:
        i = lowest(members)
        members = rest(members)
        _broken_with(s, i, get(s.adjacent, i) & members, none(s.support))
    if s.support_count > s.max_edges:
        _too_many_edges(s)
    for position in range(s.root + s.sides if s.min_flow > 0 else 0):
        if is_optional(s, position) and s.value[position] < s.min_flow - s.tolerance[position]:
            note(s, 0.0)
            consider(s, s.basis[position], 1.0 + _subtree(s, s.link_penalty[position]), 0.0, none(s.support))
    if s.full and not s.violated:
        _broken_across_idle_pieces(s, whole)
    return s.violated > 0


@inlined
def _broken_with(s: State, i: int, partners: Set, idle: Set) -> None:
    image = get(s.support, i)
    reach = image | neighbourhood(s.around, image)
    while partners:
        k = lowest(partners)
        partners = rest(partners)
        if not reach & get(s.support, k):
            _broken(s, i, k, image, get(s.support, k), idle)


@inner
def _broken_across_idle_pieces(s: State, shipping: Set) -> None:
    idle = none(s.support)
    for i in range(s.n):
        if not has(shipping, i):
            idle |= only(s.support, i)
    while idle:
        piece = flood(s.adjacent, idle & ~rest(idle), idle)
        idle &= ~piece
        rim = neighbourhood(s.adjacent, piece) & shipping
        while rim:
            i = lowest(rim)
            rim = rest(rim)
            _broken_with(s, i, rim, piece)


@inlined
def _firmest_edge(s: State, i: int, piece: Set) -> tuple[int, float]:
    """The edge from `i` into `piece` that costs most to lose, or −1 if one is forced."""
    if piece & get(s.forced, i):
        return -1, INFINITY
    best, penalty = -1, -1.0
    while piece:
        column = i * s.m + lowest(piece)
        piece = rest(piece)
        if s.penalty[column] > penalty:
            best, penalty = column, s.penalty[column]
    return best, penalty


@inner
def _ways_in(s: State, i: int, k: int, demands: Set) -> tuple[int, float, float]:
    """Of the pairs from `i` or `k` to `demands`: one to branch on, their subtrees, and their least gain."""
    chosen, subtrees, least, most = -1, 0.0, INFINITY, -1.0
    for side in range(1 if i == k else 2):
        supply = k if side else i
        targets = demands & get(s.allowed, supply)
        while targets:
            j = lowest(targets)
            targets = rest(targets)
            gain = cycle_penalty(s, supply, j) if s.cycles_left == 0 else 0.0
            if s.sides:
                gain = entry_penalty(s, supply * s.m + j)
            subtrees += _subtree(s, gain)
            least = min(least, gain)
            if gain > most:
                chosen, most = supply * s.m + j, gain
    return chosen, subtrees, least


@inner
def _broken(s: State, i: int, k: int, one: Set, other: Set, idle: Set) -> None:
    """Supply `i` ships into `one` and `k` into `other`, two pieces that must be joined unless `idle` ships."""
    first, first_gain = _firmest_edge(s, i, one)
    second, second_gain = _firmest_edge(s, k, other)
    if min(first, second) >= 0 and not idle and (i == k or s.empties_supply):
        side = flood_for(s, i, one, get(s.allowed, i))
        reach = side if i == k else side | neighbourhood(s.around, side)
        if get(s.allowed, i) & ~side and not reach & flood_for(s, k, other, get(s.allowed, k)):
            subtrees = _subtree(s, first_gain) + _subtree(s, second_gain)
            note(s, min(first_gain, second_gain))
            consider(s, first, subtrees, second_gain if i == k else 0.0, side)
            return
    if i == k:
        near, far = exits_for(s, i, one, other), exits_for(s, i, other, one)
    else:
        inside = get(s.allowed, i) | get(s.allowed, k)
        near, far = separator(s, one, other, inside), separator(s, other, one, inside)
    column, subtrees, least = _ways_in(s, i, k, near)
    mirror, mirror_subtrees, mirror_least = _ways_in(s, i, k, far)
    least = max(least, mirror_least)
    if mirror_subtrees < subtrees or mirror < 0:
        column, subtrees = mirror, mirror_subtrees
    while idle:
        options = get(s.allowed, lowest(idle))
        if options:
            subtrees, least = subtrees + 4.0, 0.0
            column = lowest(idle) * s.m + lowest(options) if column < 0 else column
        idle = rest(idle)
    subtrees += _subtree(s, first_gain) + _subtree(s, second_gain)
    note(s, min(least, first_gain, second_gain))
    if max(first, second) < 0 or (min(size(near), size(far)) <= 1 and min(first, second) >= 0):
        consider(s, column, subtrees, least, none(s.support))
    consider(s, first, subtrees, min(least, second_gain), none(s.support))
    consider(s, second, subtrees, min(least, first_gain), none(s.support))


@inner
def _too_many_edges(s: State) -> None:
    if not s.sides:
        # The cycle that a ghost closes loses an edge, or else it uses up one of the cycles that are left.
        found = False
        for i in range(s.n):
            forced = get(s.forced, i)
            while forced:
                j = lowest(forced)
                forced = rest(forced)
                if not s.is_basic[i * s.m + j] and s.min_flow == 0:
                    found |= _open_cycle(s, i, s.n + j)
        if found:
            return
    subtrees, least = 0.0, INFINITY
    for position in range(s.root + s.sides):
        subtrees += _subtree(s, s.link_penalty[position])
        least = min(least, s.link_penalty[position])
    note(s, least)
    for position in range(s.root + s.sides):
        if s.link_penalty[position] < INFINITY:
            unused = max(0.0, 1.0 - s.value[position] * s.weight[s.basis[position]])
            consider(s, s.basis[position], subtrees, unused * s.edge_price / 2, none(s.support))


@inlined
def _open_cycle(s: State, a: int, b: int) -> bool:
    """Note the cycle through `a` and `b` as a violation, unless it is not all in the support."""
    column, subtrees, least, most = -1, 0.0, INFINITY, -1.0
    while a != b:
        if s.depth[a] < s.depth[b]:
            a, b = b, a
        position = s.link[a]
        gain = s.link_penalty[position]
        if not is_edge(s, position):
            return False
        if gain < INFINITY:
            subtrees += _subtree(s, gain)
            least = min(least, gain)
            if gain > most:
                column, most = s.basis[position], gain
        a = s.parent[a]
    if column < 0:
        return False  # all its pairs are forced, so it is counted already
    note(s, 0.0 if s.cycles_left else least)
    consider(s, column, subtrees + s.cycles_left, 0.0, none(s.support))
    return True
