"""The transition graph of quenched samples."""

import numpy as np

from ..landscape import Landscape
from .sampling import SAME_ENERGY, State

NEIGHBOURS = 10
BLOCK = 1000


def transition_graph(name: str, tree: State, quenched: np.ndarray) -> Landscape:
    """The minima that the samples quench to, with a sample of each as its row. A NaN marks a quench that failed.

    Neighbouring samples join their minima, with the higher of their two energies as the saddle.
    """
    order = np.argsort(quenched)[: np.isfinite(quenched).sum()]
    is_first = np.diff(quenched[order], prepend=-np.inf) > SAME_ENERGY
    owner = np.full(len(quenched), -1)
    owner[order] = np.cumsum(is_first) - 1
    pairs = np.concatenate(
        [_nearest_pairs(tree["offsets"]), np.column_stack([np.arange(len(owner)), tree["parent"]])]
    )
    samples = Landscape(
        name,
        labels=np.arange(len(owner)),
        edges=pairs,
        energy=quenched,
        saddle=tree["heights"][pairs].max(axis=1),
        mass=np.ones(len(owner)),
        metric="lrmsd",
    )
    return samples.merged(order[is_first], owner).normalised()


def _nearest_pairs(points: np.ndarray) -> np.ndarray:
    few, squares = min(NEIGHBOURS + 1, len(points)), (points**2).sum(axis=1)  # each point is its own nearest
    blocks = np.split(points, range(BLOCK, len(points), BLOCK))
    nearest = np.concatenate(
        [np.argpartition(squares - 2 * block @ points.T, few - 1)[:, :few] for block in blocks]
    )
    return np.column_stack([np.repeat(np.arange(len(points)), few), nearest.ravel()])
