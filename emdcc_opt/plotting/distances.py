"""A heat map of distances between landscapes."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from .figure import axes, literal, title_or
from .fonts import with_fonts

if TYPE_CHECKING:
    import pandas as pd

ANNOTATED = 12


def plot_distances(
    matrix: "pd.DataFrame",
    *,
    title: str = "",
    cells: "pd.DataFrame | None" = None,
    label: str = "distance (cost per unit of flow)",
    ax: Axes | None = None,
) -> Axes:
    """Draw a table of distances as a heat map.

    Args:
        matrix: A DataFrame, with supplies as rows and demands as columns. A missing value stays blank.
        title: The text above the picture.
        cells: A table of the same shape, with the text for each cell. By default its number.
        label: The text beside the colour bar.
        ax: The Matplotlib axes to draw on. By default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        ValueError: The table holds something other than numbers.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_distances
        >>> import pandas as pd
        >>> plot_distances(pd.DataFrame([[0, 2], [3, 0]])).figure.savefig("distances.png")
    """
    ax, values = axes(ax, (6.4, 5.4)), matrix.to_numpy(dtype=float)
    known = np.isfinite(values)
    top = values[known].max(initial=0.0) or 1.0
    image = ax.imshow(np.ma.masked_invalid(values), cmap="Blues", vmin=0, vmax=top)
    ax.figure.colorbar(image, ax=ax, label=label, shrink=0.8)
    ax.set_xticks(
        range(values.shape[1]), [literal(name, 24) for name in matrix.columns], rotation=45, ha="right"
    )
    ax.set_yticks(range(values.shape[0]), [literal(name, 24) for name in matrix.index])
    for i, j in np.ndindex(values.shape) if len(values) <= ANNOTATED else ():
        text = f"{values[i, j]:.2g}" * known[i, j].item() if cells is None else title_or("", cells.iat[i, j])
        colour = "white" if values[i, j] > 0.55 * top else "black"
        ax.text(j, i, text, ha="center", va="center", fontsize=min(8, 62 / len(values)), color=colour)
    ax.set(xlabel="demand", ylabel="supply", title=title_or("", title))
    return with_fonts(ax)
