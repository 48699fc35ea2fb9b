"""The dual network simplex, restarted from whatever basis the state holds.

It is compiled into the search, since a call to HiGHS would take longer than a whole node does.
"""

from ..jit.bits import none, put
from ..jit.decorators import inlined, inner
from .basis import (
    compute_flows,
    factor,
    first_basis,
    is_open,
    lower,
    reduced_cost,
    release_side_rows,
    upper,
)
from .crossings import cheapest_across_cut
from .pricing import entering_column, mark_resting, price_pairs
from .state import INFINITY, State

SOLVED, PRUNED, STUCK = range(3)
DUAL_TOLERANCE = 1e-11
MOST_PIVOTS = 200  # per vertex; long before that, choices turn random, which ends any cycling


@inlined
def _random(s: State) -> float:
    s.random = (s.random * 1103515245 + 12345) & 0x7FFFFFFF
    return s.random / 2147483648.0


@inner
def solve_lp(s: State) -> int:
    """Solve the node's LP and set `bound`, or stop as soon as it is infeasible or past the cutoff."""
    for attempt in range(3):
        if attempt:
            first_basis(s)
        if (s.sides or not s.is_factored) and not factor(s):
            release_side_rows(s)
            factor(s)
        if s.sides:
            _raise_dual_infeasible_columns(s)
        for position in range(s.root + s.sides):
            _place(s, position, s.basis[position])
        for pivots in range(MOST_PIVOTS * s.root):
            s.pivots += 1
            compute_flows(s)
            if s.objective >= s.cutoff and (not s.sides or _safe_bound(s) >= s.cutoff):
                s.bound = s.cutoff
                return PRUNED
            leaving, excess = _most_infeasible(s, pivots > 10 * s.root or (attempt > 0 and pivots % 4 == 0))
            if leaving < 0:
                s.bound = _safe_bound(s) if s.sides else s.objective
                return SOLVED
            if s.sides:
                entering = entering_column(s, leaving, excess > 0)
            else:
                entering = cheapest_across_cut(s, leaving, excess > 0)
            if entering < 0:
                if s.sides and abs(excess) < 1e-8 and attempt < 2:
                    break  # too slight to trust
                s.bound = INFINITY
                return PRUNED
            _pivot(s, leaving, entering, excess > 0)
            if not factor(s):
                break
    return STUCK


@inlined
def _most_infeasible(s: State, at_random: bool) -> tuple[int, float]:
    """The basic position furthest outside its bounds, and by how much it is above (+) or below (−)."""
    leaving, amount, worst = -1, 0.0, 0.0
    for position in range(s.root + s.sides):
        value = s.value[position]
        excess = min(value - s.least[position], 0.0) + max(value - s.most[position], 0.0)
        score = (_random(s) + 1e-9 if at_random else abs(excess)) * (abs(excess) > s.tolerance[position])
        if score > worst:
            leaving, amount, worst = position, excess, score
    return leaving, amount


@inlined
def _place(s: State, position: int, column: int) -> None:
    s.basis[position] = column
    s.least[position] = -INFINITY if column == s.anchor else lower(s, column)
    s.most[position] = INFINITY if column == s.anchor else upper(s, column)


@inlined
def _is_across(s: State, column: int) -> bool:
    return s.cut_side[s.tail[column]] != s.cut_side[s.head[column]]


@inlined
def _pivot(s: State, leaving: int, entering: int, to_upper: bool) -> None:
    column = s.basis[leaving]
    if s.sides and leaving < s.root and not _is_across(s, entering):  # then an extra column mends the tree
        extra = s.root if _is_across(s, s.basis[s.root]) else s.root + 1
        _place(s, leaving, s.basis[extra])
        leaving = extra
    _place(s, leaving, entering)
    s.is_basic[column], s.is_basic[entering] = 0, 1
    mark_resting(s, column, True)
    mark_resting(s, entering, False)
    if s.is_raised[entering]:
        s.is_raised[entering] = 0
        s.raised_count -= 1
        for k in range(s.raised_count):
            if s.raised[k] == entering:
                s.raised[k] = s.raised[s.raised_count]
    if to_upper and is_open(s, column):
        _raise(s, column)


@inlined
def _raise(s: State, column: int) -> None:
    s.is_raised[column] = 1
    mark_resting(s, column, False)
    s.raised[s.raised_count] = column
    s.raised_count += 1


@inner
def _raise_dual_infeasible_columns(s: State) -> None:
    for k in range(s.raised_count):
        s.is_raised[s.raised[k]] = 0
    s.raised_count = 0
    price_pairs(s)
    for i in range(s.n):
        put(s.resting, i, ~none(s.resting))
    for position in range(s.root + s.sides):
        mark_resting(s, s.basis[position], False)
    for i in range(s.n):
        for column in range(i * s.m, (i + 1) * s.m if s.most_negative[i] < -DUAL_TOLERANCE else 0):
            if s.reduced[column] < -DUAL_TOLERANCE and not s.is_basic[column]:
                _raise(s, column)
    for column in range(s.pairs, s.pairs + s.root + s.sides):
        if reduced_cost(s, column) < -DUAL_TOLERANCE and not s.is_basic[column] and is_open(s, column):
            _raise(s, column)


@inner
def _safe_bound(s: State) -> float:
    """The Lagrangian bound of the current duals, which holds however inexact they are."""
    bound = -s.budget_price * s.budget - s.edge_price * (s.max_edges - s.forced_count)
    for node in range(s.root):
        bound += s.potential[node] * s.balance[node]
    bound -= price_pairs(s)
    for column in range(s.pairs, s.pairs + s.root + s.sides):
        bound += min(reduced_cost(s, column), 0.0) * s.capacity[column]
    for column in range(s.pairs if s.min_flow > 0 else 0):
        bound += max(s.reduced[column], 0.0) * lower(s, column)
    return bound
