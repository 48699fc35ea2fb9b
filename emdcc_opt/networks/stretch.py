"""How far apart the EMD's plan sends the two ends of a transition, in steps beyond the first."""

from typing import NamedTuple

import numpy as np

from .comparison import Comparison

MOST_DESCENTS, LEAST_GAIN = 20, 1e-6
STRAY_PRICE = 1e-6  # of the highest slope; among equals, a minimum goes to its partner


class Stretch(NamedTuple):
    steps: float | None  # None if no transition counts, or no path ever joins their ends
    apart: float | None  # the share that lands in different pieces


def stretch_of(comparison: Comparison, by_nearest: bool = False) -> Stretch:
    """`by_nearest` sends each minimum to its cheapest in place of the EMD's plan, so that no population has to move."""
    supply = comparison.supply
    if not len(edges := supply.edges[supply.joins_populated]):
        return Stretch(None, None)
    degree = np.bincount(edges.ravel())
    weights = (supply.mass[edges] / degree[edges]).sum(axis=1)
    distance = comparison.demand.graph.distances.astype(float)
    is_apart = np.isinf(distance)
    steps = np.where(is_apart, 0.0, np.maximum(distance - 1, 0.0))
    mean = _Mean(supply.mass, edges, weights / weights.sum())
    if by_nearest:
        is_cheapest = comparison.cost == comparison.cost.min(axis=1, keepdims=True)
        plan = is_cheapest * (supply.mass / is_cheapest.sum(axis=1))[:, None]
    elif comparison.transport.tied_pairs is None:
        plan = comparison.transport.relaxation.plan.to_matrix(comparison.cost.shape)
    else:
        plan = _least_stretched(comparison, mean, np.where(is_apart, len(steps), steps))
    apart = min(1.0, mean.of(plan, is_apart.astype(float)))
    return Stretch(mean.of(plan, steps) / (1 - apart) if apart < 1 - 1e-9 else None, apart)


class _Mean:
    """Over the edges, of a table's value at the two demands to which their ends go. It is quadratic in the plan."""

    def __init__(self, mass: np.ndarray, edges: np.ndarray, weights: np.ndarray) -> None:
        from scipy.sparse import csr_array

        half = csr_array((weights / mass[edges].prod(axis=1), edges.T), shape=(len(mass), len(mass)))
        self.links = half + half.T

    def slope(self, plan: np.ndarray, table: np.ndarray) -> np.ndarray:
        from scipy.sparse import csr_array

        return (self.links @ csr_array(plan)) @ table

    def of(self, plan: np.ndarray, table: np.ndarray) -> float:
        return float(np.vdot(plan, self.slope(plan, table))) / 2


def _least_stretched(comparison: Comparison, mean: _Mean, steps: np.ndarray) -> np.ndarray:
    """A local minimum among the plans that reach the EMD, by the method of Frank and Wolfe.

    It starts from each minimum at its partner, or else spread over the pairs that it may use.
    """
    transport, tied = comparison.transport, comparison.transport.tied_pairs
    assert tied is not None
    is_partner = comparison.partner[:, None] == np.arange(len(steps))
    spread = np.where(is_partner.any(axis=1, keepdims=True), is_partner, tied * comparison.demand.mass)
    scale = comparison.supply.mass / np.maximum(spread.sum(axis=1), np.finfo(float).tiny)

    def best_against(plan: np.ndarray) -> np.ndarray:
        slope = mean.slope(plan, steps)
        return transport.best_among_ties(slope + STRAY_PRICE * (slope.max() or 1.0) * ~is_partner)

    plan = best_against(spread * scale[:, None])
    for _ in range(MOST_DESCENTS):
        change = best_against(plan) - plan
        gain, bend = -float(np.vdot(change, mean.slope(plan, steps))), 2 * mean.of(change, steps)
        if gain <= LEAST_GAIN:
            break
        plan = plan + change * (gain / bend if bend > gain else 1.0)
    return plan
