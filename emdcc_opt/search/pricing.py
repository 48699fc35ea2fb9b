"""With side rows, any pair can enter the basis. These are the loops over all of them, four at a time."""

from ..core.compiled import inlined, inner
from .basis import reduced_cost, side_multipliers
from .bits import get, lowest, only, put, rest
from .quads import above, four, larger, largest, put_four, total, where
from .state import INFINITY, Four, State

PIVOT = 1e-9  # smaller entries of the tableau are taken for zero
TIE_BREAK = 1e-12  # added to each reduced cost, so that near ties go to the larger, safer pivot


@inlined
def _reduced_costs(s: State, i: int, j: int) -> Four:
    column = i * s.m + j
    priced = s.budget_price * four(s.spend, column) + s.edge_price * four(s.weight, column)
    return four(s.potential, s.n + j) - (s.potential[i] + 1.0) + priced


@inner
def price_pairs(s: State) -> float:
    """Fill `reduced`, with 0 for forbidden pairs, and `most_negative`. Return what filling the negative ones would gain."""
    gain = larger(0.0, 0.0)
    for i in range(s.n):
        allowed, worst = get(s.allowed, i), larger(0.0, 0.0)
        for j in range(0, s.m, 4):
            reduced = where(allowed, j, _reduced_costs(s, i, j), 0.0)
            put_four(s.reduced, i * s.m + j, reduced)
            gain = gain + larger(0.0 - reduced, 0.0) * four(s.capacity, i * s.m + j)
            worst = larger(worst, 0.0 - reduced)
        s.most_negative[i] = -largest(worst)
    return total(gain)


@inlined
def mark_resting(s: State, column: int, rests: bool) -> None:
    """Keep `resting` up to date: the pairs that are neither basic nor raised."""
    if column < s.pairs:
        i, own = s.tail[column], only(s.resting, s.head[column] - s.n)
        put(s.resting, i, get(s.resting, i) | own if rests else get(s.resting, i) & ~own)


@inlined
def _other_column(s: State, k: int) -> tuple[int, float]:
    """The k-th of the slacks and the raised columns, and one over its reduced cost; 0 if it cannot enter."""
    column = s.pairs + k if k < s.root + 2 else s.raised[k - s.root - 2]
    way = (1 - 2 * s.is_raised[column] - s.is_basic[column]) * (s.capacity[column] > 0)
    return column, way / (max(way * reduced_cost(s, column), 0.0) + TIE_BREAK)


@inner
def entering_column(s: State, position: int, decrease: bool) -> int:
    """The ratio test: the column that moves a basic value at the least cost per unit, or −1."""
    n, m, row = s.n, s.m, s.row
    sign = -1.0 if decrease else 1.0
    # The tableau's row is the reduced cost under an objective that counts only this column.
    for k in range(1, s.root + 1):
        node = s.order[k]
        row[node] = s.cut_side[node] = row[s.parent[node]] + sign * s.sign[node] * (s.link[node] == position)
    first, second = s.basis[s.root], s.basis[s.root + 1]
    on_spend, on_weight = side_multipliers(
        s,
        sign * (s.root == position) - row[s.tail[first]] + row[s.head[first]],
        sign * (s.root + 1 == position) - row[s.tail[second]] + row[s.head[second]],
    )
    for node in range(s.root):
        row[node] += on_spend * s.spend_potential[node] + on_weight * s.weight_potential[node]

    best, supply, entering = 0.0, -1, -1
    for i in range(n):
        waiting, most = get(s.allowed, i) & get(s.resting, i), larger(0.0, 0.0)
        for j in range(0, m, 4):
            entry = on_spend * four(s.spend, i * m + j) + on_weight * four(s.weight, i * m + j)
            entry = above(four(row, n + j) - row[i] + entry, PIVOT)
            ratio = where(waiting, j, entry / (larger(_reduced_costs(s, i, j), 0.0) + TIE_BREAK), 0.0)
            put_four(s.ratio, i * m + j, ratio)
            most = larger(most, ratio)
        if largest(most) > best:
            best, supply = largest(most), i
    for column in range(supply * m, (supply + 1) * m if supply >= 0 else -m):
        entering = column if s.ratio[column] == best else entering
    for k in range(s.root + 2 + s.raised_count):
        column, per_cost = _other_column(s, k)
        entry = row[s.head[column]] - row[s.tail[column]]
        entry += on_spend * s.spend[column] + on_weight * s.weight[column]
        if entry * per_cost > best and abs(entry) > PIVOT:
            best, entering = entry * per_cost, column
    return entering


@inner
def price_losses(s: State, count: int) -> None:
    """The ratio test for the first `count` of the `candidates`: put in `steps` what a unit less on each costs at least.

    `reduced` must be that of the present basis.
    """
    n, m, rows = s.n, s.m, s.rows
    for column in range(0, s.pairs, 4):
        put_four(s.ratio, column, 1.0 / (larger(four(s.reduced, column), 0.0) + TIE_BREAK))
    others = 0
    for k in range(s.root + 2 + s.raised_count):
        column, s.ratio[s.pairs + others] = _other_column(s, k)
        s.listed[others] = column
        others += s.ratio[s.pairs + others] != 0
    for start in range(0, count, 4):
        _four_rows(s, start, min(4, count - start))
        on_spend, on_weight, best = four(s.multipliers, 0), four(s.multipliers, 4), larger(1 / INFINITY, 0.0)
        for i in range(n):
            resting, here, most = get(s.allowed, i) & get(s.resting, i), four(rows, 4 * i), larger(0.0, 0.0)
            while resting:
                j = lowest(resting)
                resting = rest(resting)
                entry = on_spend * s.spend[i * m + j] + on_weight * s.weight[i * m + j]
                most = larger(most, (four(rows, 4 * (n + j)) - here + entry) * s.ratio[i * m + j])
            best = larger(best, most)
        for k in range(others):
            column = s.listed[k]
            entry = on_spend * s.spend[column] + on_weight * s.weight[column]
            entry = entry + four(rows, 4 * s.head[column]) - four(rows, 4 * s.tail[column])
            best = larger(best, entry * s.ratio[s.pairs + k])
        put_four(s.multipliers, 0, larger(1.0 / best - 10 * TIE_BREAK, 0.0))
        for lane in range(min(4, count - start)):
            s.steps[s.candidates[start + lane]] = s.multipliers[lane]


@inlined
def _four_rows(s: State, start: int, lanes: int) -> None:
    """As `row` in `entering_column`, for four candidates side by side."""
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
    first, second = s.basis[s.root], s.basis[s.root + 1]
    for lane in range(4):
        position = s.candidates[start + lane] if lane < lanes else -1
        s.multipliers[lane], s.multipliers[4 + lane] = side_multipliers(
            s,
            rows[4 * s.head[first] + lane] - rows[4 * s.tail[first] + lane] - (s.root == position),
            rows[4 * s.head[second] + lane] - rows[4 * s.tail[second] + lane] - (s.root + 1 == position),
        )
    on_spend, on_weight = four(s.multipliers, 0), four(s.multipliers, 4)
    for node in range(s.root):
        sides = on_spend * s.spend_potential[node] + on_weight * s.weight_potential[node]
        put_four(rows, 4 * node, four(rows, 4 * node) + sides)
