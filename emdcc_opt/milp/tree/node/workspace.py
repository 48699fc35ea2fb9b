"""What a node's work reads and writes. A set of demands is the bits of an integer, and a pair's `place` is i·m + j."""

from typing import NamedTuple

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
# The entries of `counts` and of `reals`.
FORCED, CYCLES, IS_TIGHT, NEEDS, GOALS, KEPT, EDGES, OPTIONS, CHANGED, IS_BROKEN, IS_NARROWED = range(11)
LP_BOUND, NODE_BOUND, LIFT, GAP, ROOM = range(5)

_POSITION = np.zeros(67, dtype=np.int64)  # the powers of 2 all differ modulo 67
_POSITION[[2**k % 67 for k in range(63)]] = range(63)


class QuestionData(NamedTuple):
    around: np.ndarray  # each demand's neighbours
    neighbours: np.ndarray  # the edges of G
    must_ship: np.ndarray  # by supply: a little less than the mass that it must get rid of, or −1
    demand: np.ndarray
    spans: bool
    spare: float  # the most cycles
    toll: float  # for each cycle
    constant: float


class Rules(NamedTuple):
    """Rows on edges alone: Σ factor · z ≤ limit."""

    start: np.ndarray
    place: np.ndarray
    factor: np.ndarray
    limit: np.ndarray


class Columns(NamedTuple):
    """The LP, by columns."""

    is_priced: bool
    first_own: int
    width: int  # the sums of the rows come after this many columns
    start: np.ndarray
    row: np.ndarray
    factor: np.ndarray
    cost: np.ndarray
    least: np.ndarray  # the flow on an edge
    most: np.ndarray
    unit: np.ndarray  # z is the flow over this, plus the ghost
    is_whole: np.ndarray


class NodeData(NamedTuple):
    allowed: np.ndarray
    forced: np.ndarray
    group: np.ndarray  # for each supply and then each demand, a name of its piece of the forced edges
    group_demands: np.ndarray
    onward: np.ndarray  # the neighbours that one image may hold together with each demand
    lower: np.ndarray
    upper: np.ndarray
    loaded: np.ndarray  # the bounds that HiGHS has
    changed: np.ndarray
    counts: np.ndarray
    reals: np.ndarray


class Solution(NamedTuple):
    """The LP's solution."""

    value: np.ndarray
    way: np.ndarray  # in which each column can move; 0 if it is basic
    price: np.ndarray


class Losses(NamedTuple):
    """What it costs to move away from the solution; see losses.py."""

    down: np.ndarray  # for each pair and then each of the user's variables, its need to fall
    up: np.ndarray
    goal_of: np.ndarray
    goals: np.ndarray
    equations: np.ndarray
    multipliers: np.ndarray
    position: np.ndarray
    is_doubtful: np.ndarray
    kept: np.ndarray
    pushes: np.ndarray
    loss: np.ndarray
    scratch: np.ndarray


class Support(NamedTuple):
    """The support, and a forest of its groups."""

    images: np.ndarray
    edges: np.ndarray
    root: np.ndarray
    depth: np.ndarray
    parent: np.ndarray
    parent_edge: np.ndarray


class Branching(NamedTuple):
    pseudocosts: np.ndarray  # for each kind of branch and each child: a sum of extra gains, and their count
    option: np.ndarray
    option_real: np.ndarray


class Workspace(NamedTuple):
    n: int
    m: int
    question: QuestionData
    rules: Rules
    lp: Columns
    node: NodeData
    solution: Solution
    losses: Losses
    support: Support
    branching: Branching


@inlined
def lowest(members: int) -> int:
    return _POSITION[(members & -members) % 67]


@inlined
def rest(members: int) -> int:
    """All but the lowest."""
    return members & (members - 1)


@inlined
def is_free(w: Workspace, place: int) -> bool:
    i = place // w.m
    return (w.node.allowed[i] & ~w.node.forced[i]) >> (place - i * w.m) & 1 == 1


@inlined
def force(w: Workspace, place: int) -> None:
    w.node.forced[place // w.m] |= 1 << place % w.m
    w.node.counts[IS_NARROWED] = 1


@inlined
def close(w: Workspace, place: int) -> None:
    w.node.allowed[place // w.m] &= ~(1 << place % w.m)
    w.node.counts[IS_NARROWED] = 1
