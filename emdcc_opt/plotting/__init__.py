"""Pictures. Each function draws on `ax`, or on a new pyplot figure, and returns the axes.

`plot_contrast` has several panels, so it takes and returns a figure.
"""

from .benchmark import plot_gap_over_time, plot_gap_profile, plot_gaps_by_size, plot_time_profile
from .cells import plot_cells
from .contrast import plot_contrast
from .distances import plot_distances
from .frontier import plot_frontier
from .history import plot_history
from .matrix import plot_matrix
from .packing import plot_packing
from .plan import plot_plan
from .tears import plot_tears
from .tree import plot_tree

__all__ = [
    "plot_cells",
    "plot_contrast",
    "plot_distances",
    "plot_frontier",
    "plot_gap_over_time",
    "plot_gap_profile",
    "plot_gaps_by_size",
    "plot_history",
    "plot_matrix",
    "plot_packing",
    "plot_plan",
    "plot_tears",
    "plot_time_profile",
    "plot_tree",
]
