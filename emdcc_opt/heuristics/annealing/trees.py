"""Put a walk on a given spanning tree: at its start, and to join what two threads have found."""

from collections.abc import Iterable

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from ...plan import Pair, Plan
from .walk import EDGES, FOCUSED, GHOSTS, IMAGE_ROOM, KEPT, MOST_PIECES, RANDOM, SUSPECTS, Rules, Walk

ROUNDING = 1e-12  # of the full flow


def new_walk(rules: Rules, plan: Plan, seed: int, keeps_ghosts: bool = False) -> Walk:
    """A walk that starts at `plan`, made a vertex by taking the flow off the lightest edges that close cycles."""
    n, m = rules.cost.shape
    root = n + m
    flows = plan.flow / rules.flow_unit
    left = rules.mass - np.bincount(np.concatenate([plan.supply, n + plan.demand]), np.tile(flows, 2), root)
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (node, root, max(0.0, left[node]) if rules.may_idle[node] else rules.mass[node] - 1e9)
        for node in range(root)
    )
    graph.add_weighted_edges_from(zip(plan.supply.tolist(), (n + plan.demand).tolist(), flows.tolist()))
    walk = _blank_walk(rules, int(np.bincount(plan.supply, minlength=n).max()), seed)
    ghosts = zip(plan.supply.tolist(), plan.demand.tolist()) if keeps_ghosts else ()
    put_on_tree(rules, walk, np.array(list(nx.maximum_spanning_edges(graph, data=False))), ghosts)
    return walk


def _blank_walk(rules: Rules, degree: int, seed: int) -> Walk:
    n, m = rules.cost.shape
    root = n + m
    most = min(rules.max_edges, 3 * root) + root
    walk = Walk(
        parent=np.full(root + 1, root, dtype=np.int64),
        flow=np.zeros(root + 1),
        price=np.zeros(root + 1),
        image=np.zeros((n, min(m, degree + IMAGE_ROOM) + 1), dtype=np.int64),
        image_size=np.zeros(n, dtype=np.int64),
        ghost=np.zeros((most, 2), dtype=np.int64),
        toggles=np.zeros((root + 4, 3), dtype=np.int64),
        mark=np.zeros(root + 1, dtype=np.int64),
        scratch=np.zeros(root + 2, dtype=np.int64),
        queue=np.zeros(root + 2, dtype=np.int64),
        reach=np.zeros(MOST_PIECES, dtype=np.int64),
        focus=np.arange(n, dtype=np.int64),
        suspects=np.zeros(n, dtype=np.int64),
        is_suspect=np.zeros(n, dtype=np.int64),
        counts=np.zeros(SUSPECTS + 1, dtype=np.int64),
        reals=np.zeros(3),
        record_value=np.full(KEPT, np.inf),
        record_size=np.zeros(KEPT, dtype=np.int64),
        record_pairs=np.zeros((KEPT, most + root, 2), dtype=np.int64),
        record_flow=np.zeros((KEPT, most + root)),
    )
    walk.counts[FOCUSED], walk.counts[RANDOM] = n, np.random.default_rng(seed).integers(1, 2**32)
    return walk


def twin_of(walk: Walk) -> Walk:
    return Walk(*(array.copy() for array in walk))


def copy_plan(walk: Walk, to: Walk) -> None:
    for name in ("parent", "flow", "price", "image", "image_size", "ghost", "reals"):
        getattr(to, name)[:] = getattr(walk, name)
    to.counts[:RANDOM] = walk.counts[:RANDOM]


def put_on_tree(rules: Rules, walk: Walk, arcs: np.ndarray, ghosts: Iterable[Pair]) -> bool:
    """Work out the flows on a tree, given as rows of two nodes. Say whether it is one, and they are possible."""
    n, root = len(walk.image_size), len(rules.mass)
    tree = csr_array((np.ones(len(arcs)), arcs.T), shape=(root + 1, root + 1))
    order, parent = breadth_first_order(tree, root, directed=False)
    if not len(arcs) == len(order) - 1 == root:
        return False
    walk.parent[:root] = parent = parent[:root]
    sign = np.where(np.arange(root) < n, 1.0, -1.0)
    excess, above = [*(rules.mass * sign).tolist(), 0.0], parent.tolist()
    for node in order[:0:-1].tolist():
        excess[above[node]] += excess[node]
    flow, may_carry = sign * excess[:root], (parent < root) | rules.may_idle
    is_possible = (flow > -ROUNDING).all() and (flow[~may_carry] < ROUNDING).all()
    walk.flow[:root] = flow * may_carry * (flow > 1e-13 * np.minimum(rules.mass, 1.0))
    return _set_images(walk, ghosts) and bool(is_possible)


def _set_images(walk: Walk, ghosts: Iterable[Pair]) -> bool:
    """False if there is no room for them all."""
    carrying = flows_of(walk).keys()
    without_flow = sorted(set(ghosts) - carrying)
    pairs = np.array(sorted([*carrying, *without_flow]), dtype=np.int64).reshape(-1, 2)
    sizes = np.bincount(pairs[:, 0], minlength=len(walk.image_size))
    if sizes.max() >= walk.image.shape[1] or len(without_flow) > len(walk.ghost):
        return False
    place = np.arange(len(pairs)) - (np.cumsum(sizes) - sizes)[pairs[:, 0]]
    walk.image[pairs[:, 0], place], walk.image_size[:] = pairs[:, 1], sizes
    walk.ghost[: len(without_flow)] = np.reshape(without_flow, (-1, 2))
    walk.counts[EDGES], walk.counts[GHOSTS] = len(pairs), len(without_flow)
    return True


def carrying_arcs(walk: Walk) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The supply, the demand and the flow of each pair that has some."""
    nodes = np.flatnonzero((walk.parent < len(walk.parent) - 1) & (walk.flow > 0))
    above = walk.parent[nodes]
    return np.minimum(nodes, above), np.maximum(nodes, above) - len(walk.image_size), walk.flow[nodes]


def flows_of(walk: Walk) -> dict[Pair, float]:
    supplies, demands, flows = carrying_arcs(walk)
    return dict(zip(zip(supplies.tolist(), demands.tolist()), flows.tolist()))


def ghosts_of(walk: Walk) -> set[Pair]:
    return {(i, j) for i, j in walk.ghost[: walk.counts[GHOSTS]].tolist()}


def graft(rules: Rules, walk: Walk, before: Walk, after: Walk) -> bool:
    """Make in `walk` the changes that turned `before` into `after`. If they do not fit, `walk` is spoiled."""
    own, old, new = map(_arc_keys, (walk, before, after))
    keys = np.union1d(np.setdiff1d(own, np.setdiff1d(old, new)), np.setdiff1d(new, old))
    old_ghosts, new_ghosts = ghosts_of(before), ghosts_of(after)
    ghosts = (ghosts_of(walk) - (old_ghosts - new_ghosts)) | (new_ghosts - old_ghosts)
    return put_on_tree(rules, walk, np.column_stack(np.divmod(keys, len(walk.parent))), ghosts)


def refresh(rules: Rules, walk: Walk) -> None:
    """Take out the rounding that many pivots leave in the flows."""
    put_on_tree(rules, walk, np.column_stack(np.divmod(_arc_keys(walk), len(walk.parent))), ghosts_of(walk))


def _arc_keys(walk: Walk) -> np.ndarray:
    nodes, above = np.arange(len(walk.parent) - 1), walk.parent[:-1]
    return np.minimum(nodes, above) * len(walk.parent) + np.maximum(nodes, above)
