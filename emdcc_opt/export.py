"""Write the textbook model for another solver."""

from .instance import Instance
from .io.text import PathLike
from .question import Question


def export(
    instance: Instance,
    path: PathLike,
    problem: str = "cc",
    *,
    max_edges: int | None = None,
    budget: float | None = None,
    connectivity: str = "pairwise",
    min_flow: float = 0.0,
    ties: str = "auto",
    normalize: bool = False,
) -> None:
    """Write an .mps or .lp file. A warning is logged where its optimum is only a bound."""
    from .milp.export import write_model

    write_model(
        Question.of(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize), path
    )
