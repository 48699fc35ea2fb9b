"""The verb `check`. The judge itself knows no solver, not even the greedy that M may be taken from."""

from typing import Any

from .check import judge
from .dispatch.asking import question_for
from .instance import Instance
from .result import Report
from .values.choices import Budget, Connectivity, EdgeBound, Problem


def check(
    instance: Instance,
    plan: Any,
    problem: Problem = "cc",
    *,
    max_edges: EdgeBound = None,
    budget: Budget = None,
    connectivity: Connectivity = "pairwise",
    min_flow: float = 0.0,
    normalize: bool = False,
) -> Report:
    """Judge a plan, from any source, by the definitions alone.

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
        plan: A `Plan` or a `Result`; rows of (supply, demand, flow), as a list or a DataFrame; a dict from
            pairs to flows; an n × m matrix; or a graph from `Plan.to_networkx`. Vertices are indices from 0,
            or labels.
        problem: "emd" is the least cost of shipping everything. "cc" is the same with connected images, and
            "ccc" is the most flow that a budget buys with connected images.
        max_edges: M, the most pairs that a plan may use: a number, "tree" for n + m − 1, or "greedy" for as many
            as the greedy's plan has. By default the instance's own, or no limit.
        budget: C, the most that a "ccc" plan may cost: a number, or "emd" for the EMD. By default the instance's
            own, or no limit.
        connectivity: "pairwise" asks that each supply, and each two neighbouring supplies, ship to a
            connected set of demands. "full" asks that of every connected set of supplies.
        min_flow: The least flow on a pair that is used.
        normalize: Scale each side's masses to sum to 1 first.

    Returns:
        A `Report`. A bad plan gives one that says what is wrong with it.

    Raises:
        InputError: An argument other than the plan is wrong.

    Example:
        >>> import emdcc_opt as emdcc
        >>> report = emdcc.check(emdcc.read("fig2"), [(0, 0, 4), (0, 2, 2), (1, 1, 3), (2, 2, 4)])
        >>> report.admissible, report.cost
        (False, 13.0)
    """
    asked = question_for(instance, problem, max_edges, budget, connectivity, min_flow, normalize=normalize)
    return judge(asked, plan)
