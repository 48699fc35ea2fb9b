"""A basis is a spanning tree, followed by one extra column per side row. Everything is recomputed from it each
pivot, so rounding never builds up, and with integer masses and no side rows the flows are exact."""

from ..jit.bits import get, has, none, only, put
from ..jit.decorators import inlined, inner
from .state import INFINITY, State


@inlined
def is_open(s: State, column: int) -> bool:
    """Can this column carry flow at the current node?"""
    if column < s.pairs:
        return has(get(s.allowed, s.tail[column]), s.head[column] - s.n)
    return s.capacity[column] > 0


@inlined
def is_forced(s: State, column: int) -> bool:
    return column < s.pairs and has(get(s.forced, s.tail[column]), s.head[column] - s.n)


@inlined
def lower(s: State, column: int) -> float:
    return s.min_flow if s.min_flow > 0 and is_forced(s, column) else 0.0


@inlined
def upper(s: State, column: int) -> float:
    """With side rows each column has a loose upper bound, at which it waits while it is dual infeasible."""
    if not is_open(s, column):
        return 0.0
    return 1.5 * s.capacity[column] if s.sides else INFINITY


@inlined
def reduced_cost(s: State, column: int) -> float:
    direct = s.cost[column] - s.potential[s.tail[column]] + s.potential[s.head[column]]
    return direct + s.budget_price * s.spend[column] + s.edge_price * s.weight[column]


@inner
def first_basis(s: State) -> None:
    """A dual feasible basis: all slacks, except that in ccc each supply ships to its cheapest demand."""
    s.is_factored = 0
    for position in range(s.root + s.sides):
        s.is_basic[s.basis[position]] = 0
    for position in range(s.root + s.sides):
        column = s.pairs + position
        for pair in range(position * s.m, (position + 1) * s.m if s.sides and position < s.n else 0):
            if is_open(s, pair) and (column >= s.pairs or s.spend[pair] < s.spend[column]):
                column = pair
        s.basis[position], s.is_basic[column] = column, 1


@inner
def release_side_rows(s: State) -> None:
    """Mend a basis that a changed weight made singular: the side rows' slacks replace the extra columns."""
    for position in range(s.root, s.root + 2):
        s.is_basic[s.basis[position]] = 0
    for position in range(s.root, s.root + 2):
        s.basis[position] = s.pairs + position
        s.is_basic[s.pairs + position] = 1


@inner
def factor(s: State) -> bool:
    """Hang the tree from the root and compute the duals. False if the basis is singular.

    The tree is peeled leaf by leaf, which takes no jump that a processor could guess wrong.
    """
    root, s.is_factored = s.root, 1
    for node in range(root + 1):
        s.degree[node] = s.link[node] = 0
    for position in range(root):
        tail, head = s.tail[s.basis[position]], s.head[s.basis[position]]
        s.degree[tail] += 1
        s.degree[head] += 1
        s.link[tail] ^= position  # at a leaf, only its own arc is left in this
        s.link[head] ^= position
    s.degree[root], free = 2 * root, root
    for node in range(root):
        s.order[free] = node
        free -= s.degree[node] == 1
    for k in range(root, 0, -1):
        if k == free:
            return False
        node = s.order[k]
        position = s.link[node]
        above = s.parent[node] = s.order[free] = s.tail[s.basis[position]] ^ s.head[s.basis[position]] ^ node
        s.link[above] ^= position
        s.degree[above] -= 1
        free -= s.degree[above] == 1
    s.order[0] = s.parent[root] = root
    s.link[root] = -1
    for k in range(1, root + 1):
        node = s.order[k]
        above, column, sign = s.parent[node], s.basis[s.link[node]], s.sign[node]
        s.depth[node] = s.depth[above] + 1
        s.potential[node] = s.potential[above] + sign * s.cost[column]
        if s.sides:
            s.spend_potential[node] = s.spend_potential[above] + sign * s.spend[column]
            s.weight_potential[node] = s.weight_potential[above] + sign * s.weight[column]
    return s.sides == 0 or _price_side_rows(s)


@inlined
def _cycle(s: State, column: int) -> tuple[float, float]:
    """What one unit around this column's cycle adds to the two side rows."""
    tail, head = s.tail[column], s.head[column]
    return (
        s.spend[column] - s.spend_potential[tail] + s.spend_potential[head],
        s.weight[column] - s.weight_potential[tail] + s.weight_potential[head],
    )


@inlined
def side_multipliers(s: State, first: float, second: float) -> tuple[float, float]:
    """The multiples of the side rows that cancel these values on the two extra columns."""
    return -(s.inverse[0] * first + s.inverse[2] * second), -(s.inverse[1] * first + s.inverse[3] * second)


@inlined
def _price_side_rows(s: State) -> bool:
    first, second = s.basis[s.root], s.basis[s.root + 1]
    a, c = _cycle(s, first)
    b, d = _cycle(s, second)
    determinant = a * d - b * c
    if abs(determinant) <= 1e-13 + 1e-11 * (abs(a * d) + abs(b * c)):
        return False
    s.inverse[0], s.inverse[1] = d / determinant, -b / determinant
    s.inverse[2], s.inverse[3] = -c / determinant, a / determinant
    s.budget_price = s.edge_price = 0.0
    s.budget_price, s.edge_price = side_multipliers(s, reduced_cost(s, first), reduced_cost(s, second))
    for node in range(s.root):
        s.potential[node] += (
            s.budget_price * s.spend_potential[node] + s.edge_price * s.weight_potential[node]
        )
    return True


@inlined
def _add_excess(s: State, node: int, amount: float, residue: float) -> None:
    """Where the optimum lies in small differences of large masses, sum with twice the precision (Knuth's two-sum)."""
    before = s.excess[node]
    s.excess[node] = rounded = before + amount
    if s.compensates:
        added = rounded - before
        residue += s.excess_residue[node] + ((before - (rounded - added)) + (amount - added))
        s.excess[node] = rounded + residue
        s.excess_residue[node] = residue - (s.excess[node] - rounded)


@inlined
def _preload(s: State, column: int, amount: float) -> None:
    _add_excess(s, s.tail[column], -amount, 0.0)
    _add_excess(s, s.head[column], amount, 0.0)
    s.objective += amount * s.cost[column]


@inner
def compute_flows(s: State) -> None:
    """The basic values, their tolerances, the objective and, without side rows, each subtree's members."""
    n, root = s.n, s.root
    for node in range(root):
        s.excess[node], s.excess_residue[node] = s.balance[node], s.balance_residue[node]
        s.heft[node] = abs(s.balance[node])
    s.objective, money, edges = 0.0, s.budget, float(s.max_edges - s.forced_count)
    for column in range(s.pairs if s.min_flow > 0 else 0):
        if is_forced(s, column) and not s.is_basic[column] and not s.is_raised[column]:
            _preload(s, column, s.min_flow)
            money -= s.min_flow * s.spend[column]
    if s.sides:
        for k in range(s.raised_count):
            column = s.raised[k]
            amount = upper(s, column)
            _preload(s, column, amount)
            money -= amount * s.spend[column]
            edges -= amount * s.weight[column]
        for node in range(root):
            money -= s.excess[node] * s.spend_potential[node]
            edges -= s.excess[node] * s.weight_potential[node]
        for k in range(2):
            position = root + k
            s.value[position] = s.inverse[2 * k] * money + s.inverse[2 * k + 1] * edges
            s.tolerance[position] = s.flow_tolerance
            _preload(s, s.basis[position], s.value[position])
    else:
        for node in range(n):
            put(s.supplies_below, node, only(s.allowed, node))
            put(s.demands_below, node, none(s.allowed))
        for node in range(n, root):
            put(s.supplies_below, node, none(s.allowed))
            put(s.demands_below, node, only(s.allowed, node - n))
    for k in range(root, 0, -1):
        node = s.order[k]
        above, position = s.parent[node], s.link[node]
        flow = s.sign[node] * s.excess[node]
        s.value[position] = flow
        s.tolerance[position] = s.flow_tolerance + s.fit_tolerance * s.heft[node]
        s.objective += flow * s.cost[s.basis[position]]
        _add_excess(s, above, s.excess[node], s.excess_residue[node])
        s.heft[above] += s.heft[node]
        if not s.sides:
            put(s.supplies_below, above, get(s.supplies_below, above) | get(s.supplies_below, node))
            put(s.demands_below, above, get(s.demands_below, above) | get(s.demands_below, node))
