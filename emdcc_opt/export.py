"""Write the textbook model for another solver."""

from pathlib import Path

from .core.limits import require_model_size
from .core.question import Question
from .errors import InputError
from .instance import Instance
from .io.text import PathLike, replacing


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
    from .milp.static import write_model

    question = Question.of(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("mps", "lp"):
        raise InputError(f"{path}: the name must end in .mps or .lp")
    require_model_size(question)
    with replacing(path) as temporary:
        write_model(question, temporary, kind)
