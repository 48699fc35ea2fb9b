"""Write the textbook model for another solver."""

from pathlib import Path

from .core.limits import require_model_size
from .dispatch.asking import question_for
from .errors import InputError
from .instance import Instance
from .io.text import PathLike, replacing
from .values.choices import Budget, Connectivity, EdgeBound, Problem, Ties


def export(
    instance: Instance,
    path: PathLike,
    problem: Problem = "cc",
    *,
    max_edges: EdgeBound = None,
    budget: Budget = None,
    connectivity: Connectivity = "pairwise",
    min_flow: float = 0.0,
    ties: Ties = "auto",
    normalize: bool = False,
) -> None:
    """Write the textbook model, for any solver.

    Where the model's optimum is only a bound on the problem's, a warning is logged and the file says so.

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
        path: The file, ending in .mps or .lp.
        problem: "emd" is the least cost of shipping everything. "cc" is the same with connected images, and
            "ccc" is the most flow that a budget buys with connected images.
        max_edges: M, the most pairs that a plan may use: a number, "tree" for n + m − 1, or "greedy" for as many
            as the greedy's plan has. By default the instance's own, or no limit.
        budget: C, the most that a "ccc" plan may cost: a number, or "emd" for the EMD. By default the instance's
            own, or no limit.
        connectivity: "pairwise" asks that each supply, and each two neighbouring supplies, ship to a
            connected set of demands. "full" asks that of every connected set of supplies.
        min_flow: The least flow on a pair that is used.
        ties: Whether some supplies may exactly fill some demands. "exact" takes the masses to the last digit,
            "generic" takes them as measurements that never match exactly, and "auto" chooses.
        normalize: Scale each side's masses to sum to 1 first.

    Raises:
        InputError: An argument is wrong, the file cannot be written, or the instance is past 256 × 256.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.export(emdcc.read("fig2"), "fig2.mps", max_edges=4)
    """
    from .milp.static import write_model

    question = question_for(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("mps", "lp"):
        raise InputError(f"{path}: the name must end in .mps or .lp")
    require_model_size(question)
    with replacing(path) as temporary:
        write_model(question, temporary, kind)
