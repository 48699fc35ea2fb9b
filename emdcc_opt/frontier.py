"""Trade-off curves: least cost against the edge bound, or most flow against the budget."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

from .core.question import Question
from .core.run import OnProgress
from .core.settings import EXACT_METHODS, Settings
from .core.signals import interruptible
from .dispatch.sweep import Sweep, cost_against_edges, flow_against_budget, greedy_corners, greedy_result
from .display.html import as_html
from .display.sheet import Sheet, assumption_notes, number, percent, yes_or_no
from .errors import InputError
from .heuristics.greedy import Step, greedy_steps
from .instance import Instance
from .plan import Plan
from .result import Result, relative_gap
from .values import validate
from .values.choices import Connectivity, ExactMethod, Ties

if TYPE_CHECKING:
    import pandas as pd

MOST_POINTS = 10_000


@dataclass(frozen=True)
class Frontier:
    """The results along a curve, from `frontier`. A count of edges is None unless it was proved.

    Attributes:
        problem: "cc" or "ccc".
        results: For "cc", a `Result` for each M. For "ccc", three for each budget: the LP's, the greedy's and
            the exact one.
        emd: For "cc", the least cost without connectivity.
        fewest_edges: For "cc", the fewest edges that admit a plan.
        fewest_edges_for_emd: For "cc", the fewest edges with which the optimum is the EMD.
        edges_to_add: For "cc", how many more that is than the EMD's own plan has.

    Example:
        >>> import emdcc_opt as emdcc
        >>> curve = emdcc.frontier(emdcc.read("fig2"))
        >>> curve.emd, curve.fewest_edges, curve.fewest_edges_for_emd
        (13.0, 3, 5)
    """

    problem: str
    results: list[Result]
    emd: float | None = None
    fewest_edges: int | None = None
    fewest_edges_for_emd: int | None = None
    edges_to_add: int | None = None
    _greedy: tuple[Question, list[Step]] | None = field(default=None, repr=False)

    @property
    def greedy_curve(self) -> list[tuple[float, float]]:
        """For ccc: the corners (cost, flow) of the greedy's curve, which is straight between them."""
        return [] if self._greedy is None else greedy_corners(*self._greedy)

    def greedy_plan(self, budget: float) -> Plan:
        """The greedy's plan at any budget, without running it again.

        Args:
            budget: The most that the plan may cost.

        Returns:
            A `Plan`.

        Raises:
            InputError: This is no frontier of "ccc", or the budget is negative.
        """
        if self._greedy is None:
            raise InputError("only the frontier of problem ccc has a greedy curve")
        question = replace(self._greedy[0], budget=validate.amount(budget, "budget"))
        return greedy_result(question, self._greedy[1]).plan or Plan()

    def to_frame(self) -> "pd.DataFrame":
        """A DataFrame with a row for each result."""
        import pandas as pd

        columns = ("method", "status", "objective", "bound", "attained", "cost", "flow", "edges", "seconds")
        axis = "budget" if self.problem == "ccc" else "max_edges"
        return pd.DataFrame(
            {axis: r.parameters[axis], **{c: getattr(r, c) for c in columns}, "assumes": ", ".join(r.assumes)}
            for r in self.results
        )

    def to_dict(self) -> dict[str, Any]:
        """The curve as `emdcc frontier --json` prints it."""
        names = (
            ("emd", "fewest_edges", "fewest_edges_for_emd", "edges_to_add")
            if self.problem == "cc"
            else ("greedy_curve",)
        )
        return {**{name: getattr(self, name) for name in names}, "rows": [r.to_dict() for r in self.results]}

    def _repr_html_(self) -> str:
        return as_html(sheet_of(self))


def frontier(
    instance: Instance,
    problem: Literal["cc", "ccc"] = "cc",
    method: ExactMethod = "exact",
    *,
    max_edges: int | None = None,
    budget: float | None = None,
    points: int = 8,
    connectivity: Connectivity = "pairwise",
    min_flow: float = 0.0,
    ties: Ties = "auto",
    normalize: bool = False,
    time_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    progress: OnProgress = None,
) -> Frontier:
    """Trace the least cost against the edge bound, or the most flow against the budget.

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
        problem: "cc" solves for each M, and "ccc" for several budgets.
        method: The exact method: "exact", "milp", "compact" or "search".
        max_edges: For "cc", the largest M to try. For "ccc", the M of every point.
        budget: For "ccc", the largest budget to try.
        points: For "ccc", the number of budgets.
        connectivity: "pairwise" asks that each supply, and each two neighbouring supplies, ship to a
            connected set of demands. "full" asks that of every connected set of supplies.
        min_flow: The least flow on a pair that is used.
        ties: Whether some supplies may exactly fill some demands. "exact" takes the masses to the last digit,
            "generic" takes them as measurements that never match exactly, and "auto" chooses.
        normalize: Scale each side's masses to sum to 1 first.
        time_limit: Seconds for the whole curve, or None.
        solver: The MILP solver: "highs", "scip", or another that Pyomo knows.
        threads: How many threads to use.
        progress: A function that is called now and then with a named tuple of `seconds`, `incumbent` (the
            best value so far), `bound` and `stats`.

    Returns:
        A `Frontier`.

    Raises:
        InputError: An argument is wrong. The message names it, and gives the remedy.
        SolverError: A solver broke down, or two proofs disagree.

    Example:
        >>> import emdcc_opt as emdcc
        >>> [result.objective for result in emdcc.frontier(emdcc.read("fig2")).results]
        [45.0, 29.0, 13.0]
    """
    validate.choice(problem, "problem", ("cc", "ccc"))
    question = Question.of(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    points = validate.count(points, "points", 1, MOST_POINTS)
    question.note_rounded_masses()
    settings = Settings(
        validate.choice(method, "method", EXACT_METHODS),
        time_limit=time_limit,
        solver=solver,
        threads=threads,
    )
    sweep = Sweep(settings, progress)
    with interruptible():
        if problem == "cc":
            asked = replace(question, max_edges=max_edges and question.max_edges)
            return Frontier("cc", *cost_against_edges(asked, sweep))
        question = question.with_ties_settled()
        free = replace(question, budget=None)
        steps = list(greedy_steps(free))
        return Frontier("ccc", flow_against_budget(question, steps, points, sweep), _greedy=(free, steps))


def sheet_of(curve: Frontier) -> Sheet:
    sheet = _costs(curve) if curve.problem == "cc" else _flows(curve)
    return sheet._replace(notes=[*sheet.notes, *assumption_notes(result.assumes for result in curve.results)])


def _costs(curve: Frontier) -> Sheet:
    rows = [
        [
            *(number(result.parameters["max_edges"]), result.status),
            *(number(result.objective), number(result.bound)),
            percent(relative_gap(result.objective, curve.emd)),
            *(yes_or_no(result.attained), f"{result.seconds:.2f} s"),
        ]
        for result in curve.results
    ]
    late = "not proved in time"
    if curve.fewest_edges_for_emd is not None:
        for_emd = f"{curve.fewest_edges_for_emd} ({curve.edges_to_add} more than the LP plan)"
    else:
        settled = all(result.status == "optimal" for result in curve.results[-2:])
        for_emd = "none within these constraints" if settled else late
    notes = [
        f"Fewest edges that admit a plan: {late if curve.fewest_edges is None else curve.fewest_edges}",
        f"Fewest edges that reach the EMD: {for_emd}",
    ]
    if curve.results[-1].status == "infeasible":
        notes = [curve.results[-1].message or "No number of edges admits a plan."]
    header = ("M", "status", "cost", "bound", "above EMD", "attained", "time")
    return Sheet(f"Least cost against the edge bound; the EMD is {number(curve.emd)}", header, rows, notes)


def _flows(curve: Frontier) -> Sheet:
    rows = [
        [
            number(lp.parameters["budget"]),
            best.status,
            *map(number, (greedy.flow, best.objective, best.bound, lp.bound)),
        ]
        for lp, greedy, best in zip(*[iter(curve.results)] * 3)
    ]
    *steps, (cost, flow) = curve.greedy_curve
    note = (
        f"The greedy's curve has {len(steps)} steps, and ends at flow {number(flow)} for cost {number(cost)}."
    )
    edges = curve.results[0].parameters["max_edges"]
    title = "Most flow against the budget" + ("" if edges is None else f", M = {edges}")
    return Sheet(title, ("budget", "status", "greedy", "best", "bound", "LP bound"), rows, [note])
