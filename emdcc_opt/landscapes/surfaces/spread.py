"""The cost between two basins as the EMD between their own distributions."""

import numpy as np

from ..coordinates import Coordinates
from ..landscape import Landscape
from .cells import Cloud, centres_of, emd_between

MOST_POINTS = 400  # of one basin
MOST_PAIRS = 10_000


def clouds_of(fine: Landscape, basins: Landscape) -> dict[int, Cloud]:
    """By the row of each basin's minimum."""
    assert fine.surface and fine.mass is not None and basins.owner is not None
    surface, clouds = fine.surface, {}
    for basin, row in enumerate(basins.file_rows.tolist()):
        is_inside = (basins.owner == basin) & (fine.mass > 0)
        if not is_inside.any():
            clouds[row] = Cloud.of(surface.points[[row]], np.ones(1))
            continue
        cloud = Cloud.of(surface.points[is_inside], fine.mass[is_inside])
        centres = centres_of(cloud, surface.coordinates, MOST_POINTS)
        mass = np.bincount(surface.coordinates.tree(centres).query(cloud.points)[1], cloud.mass, len(centres))
        clouds[row] = Cloud.of(centres[mass > 0], mass[mass > 0])
    return clouds


def spread_costs(first: list[Cloud], second: list[Cloud], coordinates: Coordinates) -> np.ndarray:
    def cost(one: Cloud, other: Cloud) -> float:
        return emd_between(one.mass, other.mass, coordinates.distances(one.points, other.points))

    return np.array([[cost(one, other) for other in second] for one in first])
