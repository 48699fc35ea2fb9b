"""Basins by the report's method: descend to a minimum, and merge the minima that have little persistence."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..landscape import Landscape
from ..persistence import heights, merge_tree, persistence_of, survivor_of_each
from ..surface import Surface


class Diagram(NamedTuple):
    """For each local minimum, in kT. The deepest has an infinite barrier."""

    energy: np.ndarray  # above the deepest
    barrier: np.ndarray
    needed: np.ndarray

    @property
    def is_basin(self) -> np.ndarray:
        return self.barrier >= self.needed

    def account(self, threshold: float | None) -> dict[str, Any]:
        lowest = self.barrier[self.is_basin].min()
        return {
            "found": int(self.is_basin.sum()),
            "minima": len(self.energy),
            "threshold": threshold,
            "lowest_barrier": float(lowest) if np.isfinite(lowest) else None,
        }


def basins_of(fine: Landscape, kt: float, threshold: float | None) -> tuple[Landscape, Diagram]:
    """Without a threshold, a basin needs a higher barrier than the surface's noise could give it."""
    surface = fine.surface
    energy, saddle = heights(fine)
    # Edges that are equally high are taken in this order, so each point first joins its lowest neighbour.
    order = np.argsort(energy[fine.edges].min(axis=1), kind="stable")
    fine = replace(fine, edges=fine.edges[order], saddle=saddle[order])
    merges = merge_tree(energy, fine.edges, saddle[order])
    barrier = persistence_of(merges, energy, saddle[order])
    if threshold is None:
        assert surface and surface.noise is not None
        needed = surface.noise
    else:
        needed = np.full(len(fine), threshold)
    if fine.has_noise:
        # The way out of an island was never sampled, so it is at least as high as any that was.
        barrier = np.minimum(barrier, energy.max() - energy)
        barrier[energy.argmin()] = np.inf
    minima = np.flatnonzero(barrier > 0)
    diagram = Diagram((energy[minima] - energy.min()) / kt, barrier[minima] / kt, needed[minima])
    kept = minima[diagram.is_basin]
    owner = survivor_of_each(fine, merges, kept)
    if surface and (is_lost := owner < 0).any():
        nearest = surface.coordinates.tree(surface.points[~is_lost]).query(surface.points[is_lost])[1]
        owner[is_lost] = owner[~is_lost][nearest]
    basins = fine.merged(kept, owner)
    if surface and fine.has_noise:
        basins = replace(basins, labels=_names(surface, kept))
    return basins, diagram


def _names(surface: Surface, kept: np.ndarray) -> np.ndarray:
    """Where each minimum lies, with enough digits to tell them apart."""
    for digits in range(3, 18):
        names = [", ".join(f"{value:.{digits}g}" for value in point[:3]) for point in surface.points[kept]]
        if len(set(names)) == len(names):
            return np.array(
                [f"({name}{', …' * (surface.points.shape[1] > 3)})" for name in names], dtype=object
            )
    return kept


def doubtful_edges(fine: Landscape, basins: Landscape) -> frozenset[frozenset[int]]:
    """Those between basins that barely touch."""
    assert fine.surface
    contacts, _ = contacts_of(fine, basins, basins.edges)
    return frozenset(map(frozenset, basins.edges[contacts < fine.surface.least_contact].tolist()))


def contacts_of(fine: Landscape, basins: Landscape, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each of these edges of `basins`: at how many points the two touch, on the side with fewer; and the point at their pass."""
    assert basins.owner is not None and fine.energy is not None
    owners = basins.owner[fine.edges]
    is_across = (owners >= 0).all(axis=1) & (owners[:, 0] != owners[:, 1])
    links, owners = fine.edges[is_across], np.sort(owners[is_across], axis=1)
    counts, passes = np.zeros((2, len(edges)), dtype=int)
    for edge, ends in enumerate(np.sort(edges, axis=1)):
        own = links[(owners == ends).all(axis=1)]
        counts[edge] = np.bincount(basins.owner[np.unique(own)])[ends].min()
        lowest = own[fine.energy[own].max(axis=1).argmin()]
        passes[edge] = lowest[fine.energy[lowest].argmax()]
    return counts, passes
