"""The dual network simplex, restarted from whatever basis the state holds."""

from ..core.compiled import inlined, inner
from .basis import (
    compute_flows,
    factor,
    first_basis,
    is_open,
    lower,
    reduced_cost,
    release_side_rows,
    side_multipliers,
    upper,
)
from .bits import get, has, lowest, rest
from .state import INFINITY, State

SOLVED, PRUNED, STUCK = range(3)
PIVOT = 1e-9  # smaller entries of the tableau are taken for zero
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
        if not factor(s):
            release_side_rows(s)
            factor(s)
        if s.sides:
            _raise_dual_infeasible_columns(s)
        for pivots in range(MOST_PIVOTS * s.root):
            compute_flows(s)
            if s.objective >= s.cutoff and (not s.sides or _safe_bound(s) >= s.cutoff):
                s.bound = s.cutoff
                return PRUNED
            leaving, excess = _most_infeasible(s, pivots > 10 * s.root or (attempt > 0 and pivots % 4 == 0))
            if leaving < 0:
                s.bound = _safe_bound(s) if s.sides else s.objective
                return SOLVED
            entering = ratio_test(s, leaving, excess > 0)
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
        column, value = s.basis[position], s.value[position]
        excess = value - lower(s, column)
        if excess >= 0:
            excess = max(0.0, value - upper(s, column))
        if abs(excess) > s.tolerance[position] and column != s.anchor:
            score = _random(s) + 1e-9 if at_random else abs(excess)
            if score > worst:
                leaving, amount, worst = position, excess, score
    return leaving, amount


@inlined
def _pivot(s: State, leaving: int, entering: int, to_upper: bool) -> None:
    column = s.basis[leaving]
    s.basis[leaving] = entering
    s.is_basic[column], s.is_basic[entering] = 0, 1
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
    s.raised[s.raised_count] = column
    s.raised_count += 1


@inner
def _raise_dual_infeasible_columns(s: State) -> None:
    for k in range(s.raised_count):
        s.is_raised[s.raised[k]] = 0
    s.raised_count = 0
    for column in range(s.pairs + s.root + s.sides):
        if reduced_cost(s, column) < -DUAL_TOLERANCE and not s.is_basic[column] and is_open(s, column):
            _raise(s, column)


@inner
def _safe_bound(s: State) -> float:
    """The Lagrangian bound of the current duals, which holds however inexact they are."""
    bound = -s.budget_price * s.budget - s.edge_price * (s.max_edges - s.forced_count)
    for node in range(s.root):
        bound += s.potential[node] * s.balance[node]
    for column in range(s.pairs + s.root + s.sides):
        reduced = reduced_cost(s, column)
        if reduced < 0:
            if is_open(s, column):
                bound += reduced * s.capacity[column]
        elif s.min_flow > 0:
            bound += reduced * lower(s, column)
    return bound


@inlined
def ratio_test(s: State, position: int, decrease: bool) -> int:
    """The column that moves a basic value at the least cost per unit, which is left in `step`; or −1."""
    if s.sides:
        return _ratio_with_side_rows(s, position, decrease)
    return _cheapest_across_cut(s, position, decrease)


@inner
def _cheapest_across_cut(s: State, position: int, decrease: bool) -> int:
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
    s.step = max(best, 0.0)
    return entering


@inner
def _ratio_with_side_rows(s: State, position: int, decrease: bool) -> int:
    n, m, row = s.n, s.m, s.row
    sign = -1.0 if decrease else 1.0
    # The tableau's row is the reduced cost under an objective that counts only this column.
    for k in range(1, s.root + 1):
        node = s.order[k]
        own = (sign if node < n else -sign) if s.link[node] == position else 0.0
        row[node] = row[s.parent[node]] + own
    first, second = s.basis[s.extra[0]], s.basis[s.extra[1]]
    on_spend, on_weight = side_multipliers(
        s,
        sign * (s.extra[0] == position) - row[s.tail[first]] + row[s.head[first]],
        sign * (s.extra[1] == position) - row[s.tail[second]] + row[s.head[second]],
    )
    for node in range(s.root):
        row[node] += on_spend * s.spend_potential[node] + on_weight * s.weight_potential[node]

    # A tolerance added to each reduced cost makes near ties go to the larger, safer pivot.
    best, entering, budget_price, edge_price = 0.0, -1, s.budget_price, s.edge_price
    for i in range(n):
        targets, row_here, price_here = get(s.allowed, i), row[i], s.potential[i] + 1.0 - 1e-12
        for j in range(m):
            column = i * m + j
            spend, weight = s.spend[column], s.weight[column]
            entry = row[n + j] - row_here + on_spend * spend + on_weight * weight
            reduced = s.potential[n + j] - price_here + budget_price * spend + edge_price * weight
            if entry > best * reduced and entry > PIVOT and has(targets, j):  # noqa: SIM102 (rarely true)
                if not s.is_basic[column] and not s.is_raised[column]:
                    best, entering = entry / max(reduced, 1e-13), column
    for k in range(s.root + 2 + s.raised_count):
        column = s.pairs + k if k < s.root + 2 else s.raised[k - s.root - 2]
        way = -1.0 if s.is_raised[column] else 1.0
        entry = (
            row[s.head[column]]
            - row[s.tail[column]]
            + on_spend * s.spend[column]
            + on_weight * s.weight[column]
        )
        reduced = max(way * reduced_cost(s, column), 0.0) + 1e-12
        if way * entry > max(best * reduced, PIVOT) and not s.is_basic[column] and is_open(s, column):
            best, entering = way * entry / reduced, column
    s.step = INFINITY if entering < 0 else max(1.0 / best - 1e-11, 0.0)
    return entering
