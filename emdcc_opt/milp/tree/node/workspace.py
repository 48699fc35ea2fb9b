"""What a node's work reads and writes. A set of demands is the bits of an integer, and a pair's `place` is i·m + j."""

from typing import Any, NamedTuple

import numpy as np

from ....jit.decorators import inlined

SLACK = 2e-7  # by which a scaled row or bound may be missed
NOTHING = 1e-9  # a scaled flow below this is rounding
WHOLE = 1e-6  # an integer may be this far from its value
NO_CUTOFF, ENDLESS = 1e20, 1e30
CLOSED, NEEDS_LP, OPEN = range(3)
EDGE, SIDE, INTEGER = range(3)  # the kinds of branch
UNKNOWN = 0  # the need of which nothing is known, and which so costs nothing
MOST_OPTIONS = 4
# The entries of `count` and of `real`.
FORCED, CYCLES, IS_TIGHT, NEEDS, GOALS, KEPT, EDGES, OPTIONS, CHANGED, IS_BROKEN, IS_NARROWED = range(11)
LP_BOUND, NODE_BOUND, LIFT, GAP, ROOM = range(5)

_POSITION = np.zeros(67, dtype=np.int64)  # the powers of 2 all differ modulo 67
_POSITION[[2**k % 67 for k in range(63)]] = range(63)


class Workspace(NamedTuple):
    # The question.
    n: int
    m: int
    around: Any  # each demand's neighbours
    neighbours: Any  # the edges of G
    must_ship: Any  # by supply: a little less than the mass that it must get rid of, or −1
    demand: Any
    spans: bool
    spare: float  # the most cycles
    toll: float  # for each cycle
    constant: float
    # The rules: Σ factor · z ≤ limit.
    rule_start: Any
    rule_place: Any
    rule_factor: Any
    rule_limit: Any
    # The LP, by columns.
    is_priced: bool
    first_own: int
    width: int  # the sums of the rows come after this many columns
    start: Any
    row: Any
    factor: Any
    cost: Any
    least: Any  # the flow on an edge
    most: Any
    unit: Any  # z is the flow over this, plus the ghost
    is_whole: Any
    # The node.
    allowed: Any
    forced: Any
    group: Any  # for each supply and then each demand, a name of its piece of the forced edges
    group_demands: Any
    onward: Any  # the neighbours that one image may hold together with each demand
    lower: Any
    upper: Any
    loaded: Any  # the bounds that HiGHS has
    changed: Any
    count: Any
    real: Any
    # The LP's solution.
    value: Any
    way: Any  # in which each column can move; 0 if it is basic
    price: Any
    # What it costs to move away from it; see losses.py.
    down: Any  # for each pair and then each of the user's variables, its need to fall
    up: Any
    goal_of: Any
    goals: Any
    equations: Any
    multipliers: Any
    position: Any
    is_doubtful: Any
    kept: Any
    pushes: Any
    loss: Any
    scratch: Any
    # The support, and a forest of its groups.
    images: Any
    edges: Any
    root: Any
    depth: Any
    parent: Any
    parent_edge: Any
    # Branching.
    pseudocosts: Any  # for each kind of branch and each child: a sum of extra gains, and their count
    option: Any
    option_real: Any


@inlined
def lowest(members: int) -> int:
    return _POSITION[(members & -members) % 67]


@inlined
def rest(members: int) -> int:
    """All but the lowest."""
    return members & (members - 1)


@inlined
def is_free(d: Workspace, place: int) -> bool:
    i = place // d.m
    return (d.allowed[i] & ~d.forced[i]) >> (place - i * d.m) & 1 == 1


@inlined
def force(d: Workspace, place: int) -> None:
    d.forced[place // d.m] |= 1 << place % d.m
    d.count[IS_NARROWED] = 1


@inlined
def close(d: Workspace, place: int) -> None:
    d.allowed[place // d.m] &= ~(1 << place % d.m)
    d.count[IS_NARROWED] = 1
