"""With side rows, any pair can enter the basis. These are the loops over all of them, four at a time.

A column's entry in a row of the tableau is the difference of `row` at its two ends, plus a multiple of its
coefficient in each side row. The best column to enter has the largest entry for each unit of reduced cost.
"""

from ..jit.bits import get, lowest, only, put, rest
from ..jit.decorators import inlined, inner
from ..jit.quads import above, four, larger, largest, put_four, total, where
from .basis import reduced_cost, side_multipliers
from .state import INFINITY, Four, State

PIVOT = 1e-9  # smaller entries of the tableau are taken for zero
TIE_BREAK = 1e-12  # added to each reduced cost, so that near ties go to the larger, safer pivot
SIDE_SLACKS = 2
NO_COLUMN = -1


@inlined
def _four_times(value: float) -> Four:
    return larger(value, value)


@inlined
def _reduced_costs(s: State, i: int, j: int) -> Four:
    """Of the pairs from supply i to the four demands from j on."""
    column = i * s.m + j
    priced = s.budget_price * four(s.spend, column) + s.edge_price * four(s.weight, column)
    return four(s.potential, s.n + j) - (s.potential[i] + 1.0) + priced


@inner
def price_pairs(s: State) -> float:
    """Fill `reduced`, with 0 for forbidden pairs, and `most_negative`. Return what filling the negative ones would gain."""
    gain = _four_times(0.0)
    for i in range(s.n):
        allowed = get(s.allowed, i)
        best_saving = _four_times(0.0)
        for j in range(0, s.m, 4):
            column = i * s.m + j
            reduced = where(allowed, j, _reduced_costs(s, i, j), 0.0)
            put_four(s.reduced, column, reduced)
            saving = 0.0 - reduced
            gain = gain + larger(saving, 0.0) * four(s.capacity, column)
            best_saving = larger(best_saving, saving)
        s.most_negative[i] = -largest(best_saving)
    return total(gain)


@inlined
def mark_resting(s: State, column: int, rests: bool) -> None:
    """Keep `resting` up to date: the pairs that are neither basic nor raised."""
    if column < s.pairs:
        i = s.tail[column]
        demand = only(s.resting, s.head[column] - s.n)
        if rests:
            put(s.resting, i, get(s.resting, i) | demand)
        else:
            put(s.resting, i, get(s.resting, i) & ~demand)


@inlined
def _other_columns(s: State) -> int:
    """How many columns could enter beside the resting pairs: all the slacks, and the raised columns."""
    return s.root + SIDE_SLACKS + s.raised_count


@inlined
def _other_column(s: State, k: int) -> tuple[int, float]:
    """The k-th of those, and one over its reduced cost; 0 if it cannot enter."""
    slacks = s.root + SIDE_SLACKS
    column = s.pairs + k if k < slacks else s.raised[k - slacks]
    way = 1 - 2 * s.is_raised[column] - s.is_basic[column]  # up from 0, down from its capacity, or neither
    way *= s.capacity[column] > 0
    return column, way / (max(way * reduced_cost(s, column), 0.0) + TIE_BREAK)


@inner
def entering_column(s: State, position: int, decrease: bool) -> int:
    """The ratio test: the column that moves a basic value at the least cost per unit, or −1."""
    on_spend, on_weight = _fill_row(s, position, -1.0 if decrease else 1.0)
    entering, best = _best_resting_pair(s, on_spend, on_weight)
    for k in range(_other_columns(s)):
        column, per_cost = _other_column(s, k)
        entry = s.row[s.head[column]] - s.row[s.tail[column]]
        entry += on_spend * s.spend[column] + on_weight * s.weight[column]
        if entry * per_cost > best and abs(entry) > PIVOT:
            best, entering = entry * per_cost, column
    return entering


@inlined
def _fill_row(s: State, position: int, sign: float) -> tuple[float, float]:
    """Fill `row` for one position of the basis. Return the multiples of the two side rows in it.

    It is the prices under an objective that counts only that position's column.
    """
    row = s.row
    for k in range(1, s.root + 1):
        node = s.order[k]
        hangs_on_it = s.link[node] == position
        row[node] = s.cut_side[node] = row[s.parent[node]] + sign * s.sign[node] * hangs_on_it
    first, second = s.basis[s.root], s.basis[s.root + 1]  # the two basic columns outside the tree
    left_on_first = sign * (s.root == position) - row[s.tail[first]] + row[s.head[first]]
    left_on_second = sign * (s.root + 1 == position) - row[s.tail[second]] + row[s.head[second]]
    on_spend, on_weight = side_multipliers(s, left_on_first, left_on_second)
    for node in range(s.root):
        row[node] += on_spend * s.spend_potential[node] + on_weight * s.weight_potential[node]
    return on_spend, on_weight


@inlined
def _best_resting_pair(s: State, on_spend: float, on_weight: float) -> tuple[int, float]:
    """Its column and its ratio. Each supply's best ratio is found first, and then the pair that has it."""
    n, m, row = s.n, s.m, s.row
    best, best_supply = 0.0, -1
    for i in range(n):
        may_enter = get(s.allowed, i) & get(s.resting, i)
        ratios = _four_times(0.0)
        for j in range(0, m, 4):
            column = i * m + j
            from_side_rows = on_spend * four(s.spend, column) + on_weight * four(s.weight, column)
            entry = above(four(row, n + j) - row[i] + from_side_rows, PIVOT)
            cost = larger(_reduced_costs(s, i, j), 0.0) + TIE_BREAK
            ratio = where(may_enter, j, entry / cost, 0.0)
            put_four(s.ratio, column, ratio)
            ratios = larger(ratios, ratio)
        if largest(ratios) > best:
            best, best_supply = largest(ratios), i
    entering = NO_COLUMN
    if best_supply >= 0:
        for column in range(best_supply * m, (best_supply + 1) * m):
            if s.ratio[column] == best:
                entering = column
    return entering, best


@inner
def price_losses(s: State, count: int) -> None:
    """The ratio test for the first `count` of the `candidates`: put in `steps` what a unit less on each costs at least.

    `reduced` must be that of the present basis. Here the four lanes are four candidates.
    """
    others = _invert_reduced_costs(s)
    for start in range(0, count, 4):
        lanes = min(4, count - start)
        _fill_four_rows(s, start, lanes)
        steps = larger(1.0 / _best_ratios(s, others) - 10 * TIE_BREAK, 0.0)
        put_four(s.multipliers, 0, steps)  # as the way to read single lanes
        for lane in range(lanes):
            s.steps[s.candidates[start + lane]] = s.multipliers[lane]


@inlined
def _invert_reduced_costs(s: State) -> int:
    """Fill `ratio` with one over each reduced cost: the pairs', and then those of the `listed` other columns.

    Return how many are listed.
    """
    for column in range(0, s.pairs, 4):
        put_four(s.ratio, column, 1.0 / (larger(four(s.reduced, column), 0.0) + TIE_BREAK))
    listed = 0
    for k in range(_other_columns(s)):
        column, per_cost = _other_column(s, k)
        s.listed[listed], s.ratio[s.pairs + listed] = column, per_cost
        listed += per_cost != 0
    return listed


@inlined
def _best_ratios(s: State, others: int) -> Four:
    """For each of the four `rows`, the largest entry per unit of reduced cost."""
    n, m, rows = s.n, s.m, s.rows
    on_spend, on_weight = four(s.multipliers, 0), four(s.multipliers, 4)
    best = _four_times(1 / INFINITY)
    for i in range(n):
        may_enter = get(s.allowed, i) & get(s.resting, i)
        at_supply, best_here = four(rows, 4 * i), _four_times(0.0)
        while may_enter:
            j = lowest(may_enter)
            may_enter = rest(may_enter)
            column = i * m + j
            from_side_rows = on_spend * s.spend[column] + on_weight * s.weight[column]
            entry = four(rows, 4 * (n + j)) - at_supply + from_side_rows
            best_here = larger(best_here, entry * s.ratio[column])
        best = larger(best, best_here)
    for k in range(others):
        column = s.listed[k]
        from_side_rows = on_spend * s.spend[column] + on_weight * s.weight[column]
        entry = from_side_rows + four(rows, 4 * s.head[column]) - four(rows, 4 * s.tail[column])
        best = larger(best, entry * s.ratio[s.pairs + k])
    return best


@inlined
def _fill_four_rows(s: State, start: int, lanes: int) -> None:
    """As `_fill_row`, for up to four candidates side by side. The multiples go to `multipliers`."""
    rows = s.rows
    _mark_four_subtrees(s, start, lanes)
    first, second = s.basis[s.root], s.basis[s.root + 1]
    for lane in range(4):
        position = s.candidates[start + lane] if lane < lanes else -1
        left_on_first = _across(s, first, lane) - (s.root == position)
        left_on_second = _across(s, second, lane) - (s.root + 1 == position)
        s.multipliers[lane], s.multipliers[4 + lane] = side_multipliers(s, left_on_first, left_on_second)
    on_spend, on_weight = four(s.multipliers, 0), four(s.multipliers, 4)
    for node in range(s.root):
        from_side_rows = on_spend * s.spend_potential[node] + on_weight * s.weight_potential[node]
        put_four(rows, 4 * node, four(rows, 4 * node) + from_side_rows)


@inlined
def _mark_four_subtrees(s: State, start: int, lanes: int) -> None:
    """In each lane, put ±1 on the nodes that hang below its candidate, and 0 on the others."""
    rows = s.rows
    for node in range(s.root + 1):
        put_four(rows, 4 * node, 0.0)
    for lane in range(lanes):
        position = s.candidates[start + lane]
        tail, head = s.tail[s.basis[position]], s.head[s.basis[position]]
        rows[4 * tail + lane] = -1.0 * (s.link[tail] == position)
        rows[4 * head + lane] = 1.0 * (s.link[head] == position)
    for k in range(1, s.root + 1):
        node = s.order[k]
        put_four(rows, 4 * node, four(rows, 4 * node) + four(rows, 4 * s.parent[node]))


@inlined
def _across(s: State, column: int, lane: int) -> float:
    return s.rows[4 * s.head[column] + lane] - s.rows[4 * s.tail[column] + lane]
