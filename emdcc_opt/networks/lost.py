"""The transitions of the supply that the demand lacks, though it has both their minima. No population moves here."""

import numpy as np

from .comparison import Comparison
from .network import Network


def weights_of(network: Network) -> np.ndarray:
    """For each edge: the equilibrium flux across it, if all barriers above the mean of their ends were equal."""
    return np.sqrt(network.mass[network.edges].prod(axis=1)) * ~network.is_doubtful


def has_both_ends(comparison: Comparison) -> np.ndarray:
    """For each edge of the supply, whether the demand has both its ends."""
    return comparison.is_shared[comparison.supply.edges].all(axis=1)


def is_lost(comparison: Comparison) -> np.ndarray:
    """For each edge of the supply. Among twins, any transition counts."""
    from scipy.sparse import csr_array

    alike, (one, other) = csr_array(comparison.is_alike, dtype=float), comparison.supply.edges.T
    reach = alike + alike @ comparison.demand.graph.adjacency
    return has_both_ends(comparison) & ((reach[one] * alike[other]).sum(axis=1) == 0)


def lost_share(comparison: Comparison) -> float | None:
    return _share(comparison.supply, is_lost(comparison), has_both_ends(comparison))


def comparable_share(comparison: Comparison) -> float | None:
    return _share(comparison.supply, has_both_ends(comparison), True)


def _share(network: Network, is_part: np.ndarray, is_whole: np.ndarray | bool) -> float | None:
    # One populated end is enough: the way between two heavy minima often leads through light ones.
    weights = weights_of(network) * network.is_populated[network.edges].any(axis=1) * is_whole
    return float(weights[is_part].sum() / weights.sum()) if weights.any() else None
