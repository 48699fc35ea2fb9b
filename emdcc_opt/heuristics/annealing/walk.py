"""The state of the local search: a vertex of the transport polytope as a spanning tree, plus ghost edges.

Nodes are supplies 0…n−1, demands n…n+m−1 and a root n+m, to which a vertex hands the mass it leaves unused.
"""

from typing import NamedTuple

import numpy as np

from ...core.question import Question
from ...plan import Plan
from ...transport import Relaxation
from ...transport.relaxation import row_blocks

FAR, FARTHEST = 6, 100  # distances in the demand graph are counted up to the first, and never past the second
NEAREST = 8
KEPT = 12  # best supports remembered per round
IMAGE_ROOM = 64
MOST_SWAPS, MOST_EXCHANGES = 45, 40  # percent of the moves, if all supplies are equal
MOST_SHUFFLED = 256  # supplies; those moves look through all of them
COARSE = 100  # units of mass for each vertex
MOST_PIECES = 63  # among which blocked ghosts are counted, with a set of pieces in one integer

# The slots of `Walk.counts` and `Walk.reals`.
(
    EDGES,
    GHOSTS,
    VIOLATIONS,
    IDLE_VIOLATIONS,
    BLOCKED,
    RANDOM,
    TOGGLES,
    STAMP,
    FEASIBLE_STEPS,
    FOCUSED,
    SUSPECTS,
) = range(11)
COST, FLOW, PENALTY = range(3)


class Rules(NamedTuple):
    """The question, in units in which the full flow and the LP's price per unit are 1."""

    cost: np.ndarray  # unscaled, to avoid a copy
    usable: np.ndarray
    distance: np.ndarray
    adjacent_start: np.ndarray
    adjacent: np.ndarray
    around_start: np.ndarray
    around: np.ndarray
    nearest: np.ndarray  # for each supply, the demands of least reduced cost
    competitors: np.ndarray  # for each supply, a few that want the same demands
    mass: np.ndarray
    may_idle: np.ndarray
    flow_unit: float  # in the user's units
    per_cost: float
    budget: float
    min_flow: float
    max_edges: int
    maximises: bool
    full: bool
    bans_fits: bool
    penalises_blocked: bool  # ghosts that cannot get flow, which costs time at each move
    swap_percent: int  # of the moves
    exchange_percent: int
    # With a stiffness, a limit is no wall: each unit of it has a price, which rises by that much for each unit past it.
    edge_price: float = 0.0
    edge_stiffness: float = 0.0
    cost_price: float = 0.0
    cost_stiffness: float = 0.0


class Walk(NamedTuple):
    parent: np.ndarray
    flow: np.ndarray  # on the arc to the parent
    price: np.ndarray  # of that arc, since the matrix of costs does not fit the cache
    image: np.ndarray
    image_size: np.ndarray
    ghost: np.ndarray
    toggles: np.ndarray
    mark: np.ndarray
    scratch: np.ndarray
    queue: np.ndarray
    reach: np.ndarray
    focus: np.ndarray  # the supplies at which moves start: the first counts[FOCUSED] of these
    suspects: np.ndarray  # supplies that had a violation when last seen: the first counts[SUSPECTS] of these
    is_suspect: np.ndarray
    counts: np.ndarray
    reals: np.ndarray
    record_value: np.ndarray
    record_size: np.ndarray
    record_pairs: np.ndarray
    record_flow: np.ndarray


def new_rules(question: Question, relaxation: Relaxation) -> Rules:
    from scipy.sparse import csr_array

    (n, m), instance = question.shape, question.instance
    graphs = []
    for side in (instance.supply, instance.demand):
        ends = np.concatenate([side.edges, side.edges[:, ::-1]])
        graphs.append(csr_array((np.ones(len(ends), dtype=bool), ends.T), shape=(len(side), len(side))))
    distance = np.full((m, m), FAR, dtype=np.uint8)
    reached = csr_array((np.ones(m, dtype=bool), (np.arange(m), np.arange(m))))
    for steps in range(FAR):
        rows, columns = reached.nonzero()
        distance[rows, columns] = np.minimum(distance[rows, columns], steps)
        reached = reached @ graphs[1]
    few = min(NEAREST, m)
    priced = np.isfinite(relaxation.rate)
    nearest = np.concatenate(
        [
            np.argpartition(
                relaxation.reduced_costs(question, rows) if priced else question.cost[rows], few - 1
            )[:, :few]
            for rows in row_blocks(question.shape)
        ]
    )
    flow_unit = (relaxation.value if question.maximises else question.total) or 1.0
    if question.maximises:
        per_cost = 1 / relaxation.rate if priced and relaxation.rate else 0.0
        if not per_cost and question.budget:
            per_cost = flow_unit / question.budget / 2
    else:
        usable_costs = question.cost[:200][question.usable[:200]]
        per_cost = 1 / (
            relaxation.value / flow_unit or float(usable_costs.mean() if usable_costs.any() else 1.0)
        )
    mass = np.concatenate([question.supply, question.demand]) / flow_unit
    penalises_blocked = (
        question.problem == "cc" and not question.bans_fits and _meets_fits(question, relaxation)
    )
    alike = question.masses.repeated_supplies if n <= MOST_SHUFFLED else 0.0
    return Rules(
        cost=_read_only(question.cost),
        usable=_read_only(question.usable),
        distance=distance,
        adjacent_start=graphs[0].indptr.astype(np.int64),
        adjacent=graphs[0].indices.astype(np.int64),
        around_start=graphs[1].indptr.astype(np.int64),
        around=graphs[1].indices.astype(np.int64),
        nearest=np.ascontiguousarray(nearest, dtype=np.int64),
        competitors=_competitors(question, relaxation.plan, nearest),
        mass=mass,
        may_idle=np.repeat([not question.empties_supply, not question.fills_demand], [n, m]),
        flow_unit=float(flow_unit),
        per_cost=float(per_cost),
        budget=float(question.budget * per_cost / flow_unit) if question.budget else np.inf,
        min_flow=float(question.min_flow / flow_unit),
        max_edges=question.edge_limit,
        maximises=question.maximises,
        full=question.connectivity == "full",
        bans_fits=question.bans_fits,
        penalises_blocked=penalises_blocked,
        swap_percent=round(MOST_SWAPS * alike),
        exchange_percent=round(MOST_EXCHANGES * alike) * penalises_blocked,
    )


def _competitors(question: Question, lp_plan: Plan, nearest: np.ndarray) -> np.ndarray:
    """In a sparse graph, the supplies that compete for a demand are often no neighbours."""
    n, m = question.shape
    supplier = np.zeros(m, dtype=np.int64)
    supplier[nearest] = np.arange(n)[:, None]
    supplier[lp_plan.demand] = lp_plan.supply
    return np.ascontiguousarray(supplier[nearest])


def _meets_fits(question: Question, relaxation: Relaxation) -> bool:
    """Will the walk keep running into exact fits? Then it must steer clear of ghosts that they block."""
    masses = question.masses
    is_coarse = masses.rational and masses.total <= COARSE * sum(question.shape)
    return not question.min_flow and (
        is_coarse or len(relaxation.flows.amount) < min(question.shape) * 3 // 2
    )


def _read_only(array: np.ndarray) -> np.ndarray:
    """Numba would compile anew for each layout, and for an array that can be written."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view
