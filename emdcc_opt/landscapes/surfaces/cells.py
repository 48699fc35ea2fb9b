"""The EMD between two clouds of weighted points. Large clouds are first gathered into cells."""

from typing import NamedTuple

import numpy as np

from ...transport.pot import propose, usual_cost
from ..coordinates import Coordinates
from ..landscape import Landscape

MOST_POINTS = 2000  # of both clouds together, for an exact EMD
CELLS_FOR_SAMPLES = 300  # few enough to solve hundreds of times for error bars
FEW_CELLS = 40
POINTS_FOR_EACH_CELL, CENTRING_ROUNDS = 40, 4


class Cloud(NamedTuple):
    points: np.ndarray
    mass: np.ndarray  # sums to 1

    @classmethod
    def of(cls, points: np.ndarray, weights: np.ndarray) -> "Cloud":
        return cls(points, weights / weights.sum())


def cloud_of(fine: Landscape) -> Cloud:
    assert fine.surface and fine.mass is not None
    frames = fine.frames
    return Cloud.of(frames.points, frames.weights) if frames else Cloud.of(fine.surface.points, fine.mass)


class Cells:
    """One set for both clouds, so that the EMD depends only on the difference of their masses."""

    def __init__(self, first: Cloud, second: Cloud, coordinates: Coordinates, most: int) -> None:
        both = Cloud.of(np.vstack([first.points, second.points]), np.append(first.mass, second.mass))
        self.coordinates, self.centres = coordinates, centres_of(both, coordinates, most)
        self.costs = coordinates.distances(self.centres, self.centres)
        moves, cell = coordinates.tree(self.centres).query(both.points)
        self.cell_of_each = np.split(cell, [len(first.points)])
        self.masses = [
            self.histogram(own, cloud.mass) for own, cloud in zip(self.cell_of_each, (first, second))
        ]
        self.rounding = float(moves @ both.mass)  # the mean distance from a point to its cell
        self.emd = self.cost_of(self.masses[0] - self.masses[1])

    @classmethod
    def between(cls, first: Landscape, second: Landscape) -> "Cells":
        assert first.surface
        most = CELLS_FOR_SAMPLES if first.frames and second.frames else MOST_POINTS
        return cls(cloud_of(first), cloud_of(second), first.surface.coordinates, most)

    def coarseness(self) -> float:
        """An estimate of what gathering did to the EMD: what gathering into far fewer cells does to it again."""
        first, second = (Cloud(self.centres, mass) for mass in self.masses)
        return abs(self.emd - Cells(first, second, self.coordinates, FEW_CELLS).emd)

    def histogram(self, cells: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return np.bincount(cells, weights, len(self.centres))

    def cost_of(self, surplus: np.ndarray) -> float:
        """Of evening out a surplus and an equal shortfall."""
        givers, takers = surplus > 0, surplus < 0
        if not givers.any() or not takers.any():
            return 0.0
        return emd_between(surplus[givers], -surplus[takers], self.costs[np.ix_(givers, takers)])


def emd_between(supply: np.ndarray, demand: np.ndarray, cost: np.ndarray) -> float:
    """POT's own word, since this is needed hundreds of times, and never for a proof."""
    found = propose(supply, demand, cost, lambda: None, max(usual_cost(cost), float(cost.mean())))
    return float(cost[found.rows, found.columns] @ found.flows)


def centres_of(cloud: Cloud, coordinates: Coordinates, most: int) -> np.ndarray:
    """The distinct points if they are few enough, and otherwise those of a few rounds of k-means."""
    if len(cloud.points) <= 2 * most and len(distinct := np.unique(cloud.points, axis=0)) <= most:
        return distinct
    rng = np.random.default_rng(0)
    drawn = cloud.points[rng.choice(len(cloud.points), POINTS_FOR_EACH_CELL * most, p=cloud.mass)]
    centres = rng.permutation(np.unique(drawn, axis=0))[:most]
    for _ in range(CENTRING_ROUNDS):
        cell = coordinates.tree(centres).query(drawn)[1]
        shifts = np.zeros_like(centres)
        np.add.at(shifts, cell, coordinates.shortest(drawn - centres[cell]))
        centres = centres + shifts / np.maximum(np.bincount(cell, minlength=len(centres)), 1)[:, None]
    return centres
