"""Ask POT for a balanced transport plan. Nothing that comes back is trusted yet."""

import importlib
import os
import sys
import threading
import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..core.background import in_background
from .relaxation import row_blocks

ITERATION_CAP = 10**9
DENSE_PAIRS = 4_000_000  # past this, POT sees only the promising pairs
QUICK_PAIRS = 250_000  # up to here POT is back before a time limit would notice
NEAREST = 12
PRICE_RANGE = 1e5  # costs this many times the usual are clipped, so that they cannot swamp the others
WITHOUT_BACKENDS = [f"POT_BACKEND_DISABLE_{name}" for name in ("PYTORCH", "JAX", "CUPY", "TENSORFLOW")]

_importing = threading.Lock()


class Proposal(NamedTuple):
    rows: np.ndarray
    columns: np.ndarray
    flows: np.ndarray
    u: np.ndarray
    v: np.ndarray


def usual_cost(cost: np.ndarray) -> float:
    """A low quantile of the positive finite costs."""
    sample = cost.ravel()[:: max(1, cost.size // 5000) | 1]
    sample = sample[(sample > 0) & (sample < np.inf)]
    return float(np.quantile(sample, 0.1)) if sample.size else 1.0


def propose(
    supply: np.ndarray, demand: np.ndarray, cost: np.ndarray, poll: Callable[[], None], usual: float
) -> Proposal:
    """POT's plan and duals for positive masses of equal total, given costs of about `usual`."""
    total = supply.sum()
    a, b = supply / total, demand / demand.sum()
    if cost.size > DENSE_PAIRS:
        rows, columns, flows, u, v = _by_pricing(a, b, cost, usual, poll)
    else:
        scaled = cost / usual
        work = partial(_emd, a, b, np.minimum(scaled, PRICE_RANGE, out=scaled))
        plan, u, v = work() if cost.size <= QUICK_PAIRS else in_background(work, poll)
        rows, columns = np.divmod(np.flatnonzero(plan > 0), len(b))
        flows = plan[rows, columns]
    return Proposal(rows, columns, flows * total, u * usual, v * usual)


@cache
def _pot() -> Any:
    """POT, without PyTorch and its kin, which it would import although they may be slow or broken.

    This copy is then forgotten, so that a user's own `import ot` gets one with them.
    """
    with _importing:
        if "ot" in sys.modules:
            return importlib.import_module("ot")
        unset = [name for name in WITHOUT_BACKENDS if name not in os.environ]
        os.environ.update(dict.fromkeys(unset, "1"))
        try:
            return importlib.import_module("ot")
        finally:
            for name in unset:
                del os.environ[name]
            for name in [name for name in list(sys.modules) if name.partition(".")[0] == "ot"]:
                del sys.modules[name]


def _emd(a: np.ndarray, b: np.ndarray, cost: Any) -> tuple[Any, np.ndarray, np.ndarray]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a capped or failed run is caught by the dual bound
        plan, log = _pot().emd(a, b, cost, numItermax=ITERATION_CAP, log=True, check_marginals=False)
    return plan, log["u"], log["v"]


def _by_pricing(
    a: np.ndarray, b: np.ndarray, cost: np.ndarray, usual: float, poll: Callable[[], None]
) -> Proposal:
    """Solve on the pairs that a coarser problem's duals favour, then add what prices out, until nothing does."""
    from scipy.sparse import coo_array

    n, m = cost.shape
    u, v = _coarse_duals(a, b, cost, usual, poll)
    keys = np.union1d(_north_west_corner(a, b), _promising(cost, usual, u, v, poll)[0])
    while True:
        rows, columns = np.divmod(keys, m)
        prices = np.minimum(cost[rows, columns] / usual, PRICE_RANGE)
        sparse = coo_array((prices, (rows, columns)), shape=(n, m))
        plan, u, v = in_background(partial(_emd, a, b, sparse), poll)
        promising, worst = _promising(cost, usual, u, v, poll)
        more = np.setdiff1d(promising, keys)
        if worst > -1e-11 or not more.size:
            used = plan.data > 0
            return Proposal(plan.row[used].astype(int), plan.col[used].astype(int), plan.data[used], u, v)
        keys = np.union1d(keys, more)


def _coarse_duals(
    a: np.ndarray, b: np.ndarray, cost: np.ndarray, usual: float, poll: Callable[[], None]
) -> tuple[np.ndarray, np.ndarray]:
    """Duals of a problem in which a sample of each side takes over the mass of the vertices most like it."""
    generator = np.random.default_rng(0)
    rows, columns = (np.sort(generator.permutation(size)[: max(1, size // 3)]) for size in cost.shape)
    coarse_a, coarse_b = _gather(a, cost, rows), _gather(b, cost.T, columns)
    coarse = propose(coarse_a, coarse_b, cost[np.ix_(rows, columns)], poll, usual)
    ceiling = PRICE_RANGE * usual
    u = np.concatenate(
        [
            (np.minimum(cost[block][:, columns], ceiling) - coarse.v).min(axis=1)
            for block in row_blocks(cost.shape)
        ]
    )
    v = np.full(len(b), np.inf)
    for block in row_blocks(cost.shape):
        v = np.minimum(v, (np.minimum(cost[block], ceiling) - u[block, None]).min(axis=0))
    return u / usual, v / usual


def _gather(mass: np.ndarray, cost: np.ndarray, sample: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree

    profile = cost[:, :: max(1, cost.shape[1] // 16)]
    profile = np.minimum(profile, 1e30)
    nearest = KDTree(profile[sample]).query(profile)[1]
    nearest[sample] = np.arange(len(sample))
    return np.bincount(nearest, mass, len(sample))


def _north_west_corner(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """A staircase of pairs on which the problem is always feasible."""
    steps = np.argsort(np.concatenate([np.cumsum(a)[:-1], np.cumsum(b)[:-1]]), kind="stable") < len(a) - 1
    return np.concatenate([[0], np.cumsum(steps) * len(b) + np.cumsum(~steps)])


def _promising(
    cost: np.ndarray, usual: float, u: np.ndarray, v: np.ndarray, poll: Callable[[], None]
) -> tuple[np.ndarray, float]:
    """The pairs of least reduced cost in each row and each column, and the least reduced cost of all."""
    n, m = cost.shape
    few = min(NEAREST, m - 1)
    keys, column_best, column_row = [], np.full(m, np.inf), np.zeros(m, dtype=int)
    for block in row_blocks(cost.shape):
        poll()
        reduced = np.minimum(cost[block] / usual, PRICE_RANGE) - u[block, None] - v
        rows = np.arange(n)[block]
        keys.append((rows[:, None] * m + np.argpartition(reduced, few, axis=1)[:, : few + 1]).ravel())
        least = reduced.min(axis=0)
        better = np.flatnonzero(least < column_best)
        column_best[better], column_row[better] = least[better], rows[reduced[:, better].argmin(axis=0)]
    return np.concatenate([*keys, column_row * m + np.arange(m)]), float(column_best.min())
