"""The landscape of a Markov model: its states with their stationary weights, joined where enough flux passes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...display.source import share_of_mass
from ...errors import InputError
from ...io.text import log
from ..landscape import Landscape

if TYPE_CHECKING:
    from scipy.sparse import csr_array

LEAST_FLUX = 1e-6  # of the population, in one step
MOST_STATES = 100_000
ROUNDING = 1e-3  # in the sum of a row


def is_stochastic(matrix: Any, axis: int = 1) -> bool:
    """A state that was never visited may have no entries."""
    sums = np.asarray(matrix.sum(axis=axis)).ravel()
    return bool(sums.any() and (np.abs(sums[sums != 0] - 1) <= ROUNDING).all())


def landscape_of_markov_model(
    name: str, given: Any, labels: np.ndarray | None, min_flux: float | None
) -> Landscape:
    """From a matrix of transition probabilities or of counts. Energies are −ln weight, and saddles −ln flux."""
    from scipy.sparse import csr_array, diags_array, triu

    matrix = _vetted(name, given)
    is_counted = not is_stochastic(matrix)
    if is_counted and is_stochastic(matrix, axis=0):
        log.warning("%s: its columns sum to 1 and its rows do not, so it is read transposed", name)
        matrix, is_counted = csr_array(matrix.T), False
    active = _active_states(name, matrix, is_counted)
    inside = matrix[active][:, active]
    steps = diags_array(1 / inside.sum(axis=1)) @ inside
    mass = np.zeros(matrix.shape[0])
    mass[active] = _stationary(steps)
    one_way = diags_array(mass[active]) @ steps
    flux, least = triu((one_way + one_way.T) / 2, 1).tocoo(), LEAST_FLUX if min_flux is None else min_flux
    is_edge = (flux.data >= least) & (flux.data > 0)
    return Landscape(
        name,
        np.arange(len(mass)) if labels is None else labels,
        active[np.column_stack([flux.row, flux.col])[is_edge]],
        -np.log(np.maximum(mass, mass[mass > 0].min())),
        -np.log(flux.data[is_edge]),
        mass=mass,
        is_in_kt=True,
        source={"format": "count matrix" if is_counted else "transition matrix", "min_flux": least},
    )


def _vetted(name: str, given: Any) -> "csr_array":
    from scipy.sparse import csr_array

    shape = np.shape(given)
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] > MOST_STATES:
        size = " × ".join(map(str, shape))
        raise InputError(
            f"{name}: is {size}; a Markov model needs a square matrix of up to {MOST_STATES:,} states"
        )
    matrix = csr_array(given, dtype=float, copy=True)
    matrix.eliminate_zeros()
    if not matrix.nnz or not (np.isfinite(matrix.data) & (matrix.data > 0)).all():
        raise InputError(
            f"{name}: has a negative or missing entry, or only zeros; give probabilities or counts, and not rates"
        )
    return matrix


def _active_states(name: str, matrix: "csr_array", is_counted: bool) -> np.ndarray:
    """States that all reach each other: for counts those with the most, and otherwise those that nothing leaves."""
    from scipy.sparse.csgraph import connected_components

    count, group = connected_components(matrix, connection="strong")
    entries = matrix.tocoo()
    stays = group[entries.row] == group[entries.col]
    weights = np.bincount(group[entries.row[stays]], entries.data[stays], count)
    if not is_counted:
        weights[group[entries.row[~stays]]] = 0.0
    if not weights.any() or (not is_counted and np.count_nonzero(weights) > 1):
        raise InputError(
            f"{name}: has no single stationary distribution, since its states do not reach each other; "
            "give its largest connected set"
        )
    active = np.flatnonzero(group == weights.argmax())
    if count > 1:
        share = f", with {share_of_mass(1 - weights.max() / matrix.sum())} of the counts," * is_counted
        log.warning(
            "%s: %d of its %d states%s are not joined both ways to the rest, so they get no population",
            *(name, len(group) - len(active), len(group), share),
        )
    return active


def _stationary(steps: "csr_array") -> np.ndarray:
    """The diagonal is made from the rest, so that no digits are lost where a state is rarely left."""
    from scipy.sparse import diags_array
    from scipy.sparse.linalg import spsolve

    moves = steps - diags_array(steps.diagonal())
    balance = (diags_array(moves.sum(axis=1)) - moves).T.tocsc()
    weights = np.ones(steps.shape[0])
    if len(weights) > 1:
        weights[1:] = np.maximum(spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel()), 0.0)
    return weights / weights.sum()
