"""The Voronoi cells of a planar graph."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from ..errors import InputError
from ..generators.families import SQUARE, voronoi_cells
from ..side import Side
from .figure import axes


def plot_cells(side: Side, *, ax: Axes | None = None) -> Axes:
    """Draw each vertex's Voronoi cell, shaded by its mass, under the graph.

    Args:
        side: The supply or the demand of an instance.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: The side has no distinct coordinates in the plane.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_cells
        >>> plot_cells(emdcc.generate("voronoi", 10).supply).figure.savefig("cells.png")
    """
    points = side.coords
    if points is None or points.shape[1] != 2 or len(np.unique(points, axis=0)) < len(points):
        raise InputError("cells need distinct coordinates in the plane; draw the graphs instead")
    ax = axes(ax)
    margin = 0.05 * (np.ptp(points, axis=0).max() or 1.0)
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    if points.min() > 0 and SQUARE / 2 < points.max() < SQUARE:  # the generators' own square
        low, high = np.zeros(2), np.full(2, SQUARE)
    cells = PolyCollection(
        voronoi_cells(points, low, high), array=side.mass, cmap="Blues", edgecolors="white", alpha=0.8
    )
    ax.add_collection(cells)
    ax.add_collection(LineCollection(list(points[side.edges]), colors="#57606a", linewidths=0.4))
    ax.scatter(points[:, 0], points[:, 1], s=5, color="black", zorder=3)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.figure.colorbar(cells, ax=ax, label="mass", shrink=0.75)
    return ax
