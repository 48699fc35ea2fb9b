"""Branches for a connected support whose trouble lies in the masses: ghosts and exact fits."""

from ..jit.bits import get, has, lowest, none, only, put, rest
from ..jit.decorators import inlined, inner
from .basis import reduced_cost
from .penalties import carries, is_optional
from .state import Set, State

NO_TROUBLE, DEAD_END = -2, -1  # otherwise these functions return the pair to branch on
TIGHT = 1e-10


@inner
def count_ghosts(s: State) -> int:
    """Mark the pairs that carry flow in `carrying`, and count the forced pairs that do not."""
    ghosts = s.support_count
    for i in range(s.n):
        put(s.carrying, i, get(s.forced, i) if s.min_flow > 0 else none(s.forced))
    for node in range(s.root):
        s.has_left[node] = 0
    for position in range(s.root + s.sides):
        column = s.basis[position]
        if carries(s, position) and column < s.pairs:
            i = s.tail[column]
            put(s.carrying, i, get(s.carrying, i) | only(s.forced, s.head[column] - s.n))
            ghosts -= 1
        elif carries(s, position) and column < s.pairs + s.root:
            s.has_left[column - s.pairs] = 1
    return 0 if s.min_flow > 0 else ghosts


@inlined
def _free(s: State, column: int, at_no_cost: bool) -> bool:
    return not at_no_cost or reduced_cost(s, column) <= TIGHT


@inlined
def _free_targets(s: State, i: int, targets: Set, at_no_cost: bool) -> Set:
    free = none(s.forced)
    while targets:
        if _free(s, i * s.m + lowest(targets), at_no_cost):
            free |= only(s.forced, lowest(targets))
        targets = rest(targets)
    return free


@inner
def _downstream(s: State, j: int, at_no_cost: bool) -> tuple[Set, Set]:
    """The supplies and demands to which extra flow into demand `j` can be passed on within the support."""
    n, supplies, demands, root = s.n, none(s.forced), only(s.forced, j), False
    growing = True
    while growing:
        before_supplies, before_demands, before_root = supplies, demands, root
        for i in range(n):
            if get(s.carrying, i) & demands or (root and s.has_left[i]):
                supplies |= only(s.forced, i)
            if has(supplies, i):
                demands |= _free_targets(s, i, get(s.support, i), at_no_cost)
                root |= s.capacity[s.pairs + i] > 0 and _free(s, s.pairs + i, at_no_cost)
        for k in range(s.m):
            root |= has(demands, k) and s.has_left[n + k] > 0
            if root and s.capacity[s.pairs + n + k] > 0 and _free(s, s.pairs + n + k, at_no_cost):
                demands |= only(s.forced, k)
        growing = supplies != before_supplies or demands != before_demands or root != before_root
    return supplies, demands


@inlined
def _way_out(s: State, supplies: Set, demands: Set, at_no_cost: bool) -> int:
    """The cheapest undecided pair from `supplies` to outside `demands`."""
    best = DEAD_END
    for i in range(s.n):
        targets = _free_targets(s, i, get(s.allowed, i) & ~get(s.support, i) & ~demands, at_no_cost)
        while targets and has(supplies, i):
            column = i * s.m + lowest(targets)
            targets = rest(targets)
            if best < 0 or reduced_cost(s, column) < reduced_cost(s, best):
                best = column
    return best


@inner
def any_optional_edge(s: State) -> int:
    for position in range(s.root + s.sides):
        if is_optional(s, position):
            return s.basis[position]
    return DEAD_END


@inner
def blocked_ghost(s: State, at_no_cost: bool) -> int:
    """Can every ghost get flow (with `at_no_cost`: and the objective stay the same)?"""
    for i in range(s.n):
        ghosts = get(s.forced, i) & ~get(s.carrying, i)
        while ghosts:
            j = lowest(ghosts)
            ghosts = rest(ghosts)
            if not _free(s, i * s.m + j, at_no_cost):
                return DEAD_END
            supplies, demands = _downstream(s, j, at_no_cost)
            if not has(supplies, i):
                return _way_out(s, supplies, demands, at_no_cost)
    return NO_TROUBLE


@inner
def any_free_pair(s: State) -> int:
    """Any undecided pair that an optimal plan of this node might use."""
    column = any_optional_edge(s)
    return column if column >= 0 else _way_out(s, ~none(s.forced), none(s.forced), True)


@inner
def banned_fit(s: State) -> int:
    """With generic ties, a piece of the support that has nothing left over must be the only piece."""
    unseen = none(s.forced)
    for i in range(s.n):
        if s.balance[i] > 0:
            unseen |= only(s.forced, i)
    everyone = unseen
    while unseen:
        supplies, demands = only(s.forced, lowest(unseen)), get(s.support, lowest(unseen))
        before = none(s.forced)
        while before != supplies:
            before = supplies
            for i in range(s.n):
                if get(s.support, i) & demands:
                    supplies |= only(s.forced, i)
                    demands |= get(s.support, i)
        unseen &= ~supplies
        left_over, alone = False, not everyone & ~supplies
        for i in range(s.n):
            left_over |= has(supplies, i) and s.has_left[i] > 0
        for j in range(s.m):
            left_over |= has(demands, j) and s.has_left[s.n + j] > 0
            alone &= has(demands, j) or s.balance[s.n + j] == 0
        if not left_over and not alone:
            column = _way_out(s, supplies, demands, False)
            return column if column >= 0 else _way_out(s, ~supplies, ~demands, False)
    return NO_TROUBLE
