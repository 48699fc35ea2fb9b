"""Choose the picture of a plan, and make it off screen."""

from typing import Any

from matplotlib.axes import Axes

from ..instance import Instance
from ..values.choices import Connectivity
from .figure import SQUARE, TALL, WIDE, blank
from .matrix import plot_matrix
from .plan import plot_plan
from .tree import plot_tree

PICTURES = {"plan": (plot_plan, WIDE), "matrix": (plot_matrix, SQUARE), "tree": (plot_tree, TALL)}
LARGEST_AS_GRAPHS = 30  # vertices a side


def picture_of(
    instance: Instance,
    plan: Any,
    kind: str | None = None,
    connectivity: Connectivity | None = None,
    scale: float = 1.0,
    title: str | None = None,
    ghosts: bool | None = None,
) -> Axes:
    is_large = plan is not None and max(instance.shape) > LARGEST_AS_GRAPHS
    draw, (width, height) = PICTURES[kind or ("matrix" if is_large else "plan")]
    return draw(
        instance,
        plan,
        connectivity=connectivity,
        title=title,
        ghosts=ghosts,
        ax=blank((scale * width, scale * height)),
    )
