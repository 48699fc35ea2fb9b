"""Trade-off curves: least cost against the edge bound, or most flow against the budget."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

from .core.counting import fewest_edges
from .core.question import Question
from .core.run import OnProgress
from .core.settings import EXACT_METHODS, Settings
from .core.signals import interruptible
from .dispatch.answer import answer
from .dispatch.asking import question_for
from .dispatch.edge_sweep import EdgeSweep
from .dispatch.landmarks import Landmarks, in_words, landmarks_of, proved
from .dispatch.sweep import Sweep, flow_against_budget, greedy_corners, greedy_result
from .display.html import as_html
from .display.sheet import Sheet, assumption_notes, notes_on_totals, number, percent, yes_or_no
from .errors import InputError
from .heuristics.greedy import Step, greedy_steps
from .instance import Instance
from .landscapes.tears import Tear, tears_as_json, tears_of
from .plan import Plan
from .result import Result, relative_gap
from .values import validate
from .values.choices import Budget, Connectivity, EdgeBound, ExactMethod, Ties

if TYPE_CHECKING:
    import pandas as pd

PRICE_IS_NO_DIFFERENCE = (
    "One graph with slightly changed masses can have a high price too, so it does not show that two differ."
)
MOST_POINTS = 10_000
ROWS_AT_A_GLANCE = 24
LANDMARKS = (
    *("emd", "fewest_edges", "fewest_edges_for_emd", "edges_to_add"),
    *("fewest_edges_range", "fewest_edges_for_emd_range"),
)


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
        fewest_edges_range: What is known of `fewest_edges`: it is proved to be at least the first number, and a plan
            has the second, which is None if none was found. None if it is proved that no number will do.
        fewest_edges_for_emd_range: The same for `fewest_edges_for_emd`.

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
    fewest_edges_range: tuple[int, int | None] | None = None
    fewest_edges_for_emd_range: tuple[int, int | None] | None = None
    _lp: Result | None = field(default=None, repr=False)

    @cached_property
    def _tears(self) -> list[Tear]:
        lp = self._lp
        return tears_of(lp.instance, lp.plan) if lp and lp.plan else []

    def summary(self) -> str:
        """A few lines for people."""
        if self.problem == "ccc":
            *steps, (cost, flow) = self.greedy_curve
            return f"The greedy's curve has {len(steps)} steps, and ends at flow {number(flow)} for cost {number(cost)}."
        marks = Landmarks(self.fewest_edges_range, self.fewest_edges_for_emd_range)
        if self._lp is None:  # an older pickle, or one that a user has put together
            marks = landmarks_of(self.results, self.emd, 0, 0)
        return "\n".join(in_words(self.results, self.emd, marks, self._lp.edges if self._lp else None))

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
        rows = [result.to_dict() for result in self.results]
        if self.problem == "ccc":
            return {"greedy_curve": self.greedy_curve, "rows": rows}
        about = {name: getattr(self, name) for name in LANDMARKS}
        tears = tears_as_json(self.results[0].instance, self._tears)
        return {**about, "summary": self.summary(), "tears": tears, "rows": rows}

    def _repr_html_(self) -> str:
        return as_html(sheet_of(self, ROWS_AT_A_GLANCE))


def frontier(
    instance: Instance,
    problem: Literal["cc", "ccc"] = "cc",
    method: ExactMethod = "exact",
    *,
    max_edges: EdgeBound = None,
    budget: Budget = None,
    points: int = 8,
    connectivity: Connectivity = "pairwise",
    min_flow: float = 0.0,
    ties: Ties = "auto",
    normalize: bool = False,
    time_limit: float | None = None,
    work_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    progress: OnProgress = None,
) -> Frontier:
    """Trace the least cost against the edge bound, or the most flow against the budget.

    It is a tool for studying the optimisation problem. To compare two landscapes, use `contrast`.

    For "cc", a plan serves every larger M and a bound every smaller one, so any time limit gives a whole curve. The time
    goes where the band between the two is widest.

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
        problem: "cc" solves for each M, and "ccc" for several budgets.
        method: The exact method: "exact", "milp", "compact" or "search".
        max_edges: For "cc", the largest M to try. For "ccc", the M of every point. A number, "tree" or "greedy",
            as in `solve`.
        budget: For "ccc", the largest budget to try: a number, or "emd".
        points: For "ccc", the number of budgets.
        connectivity: "pairwise" asks that each supply, and each two neighbouring supplies, ship to a
            connected set of demands. "full" asks that of every connected set of supplies.
        min_flow: The least flow on a pair that is used.
        ties: Whether some supplies may exactly fill some demands. "exact" takes the masses to the last digit,
            "generic" takes them as measurements that never match exactly, and "auto" chooses.
        normalize: Scale each side's masses to sum to 1 first.
        time_limit: Seconds for the whole curve, or None.
        work_limit: A limit on the work, which unlike one on the time repeats: the same call gives the same answer however
            loaded the machine is. A unit is roughly a second of one core. It means one thread.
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
    question = question_for(instance, problem, max_edges, budget, connectivity, min_flow, ties, normalize)
    points = validate.count(points, "points", 1, MOST_POINTS)
    question.note_rounded_masses()
    settings = Settings(
        validate.choice(method, "method", EXACT_METHODS),
        time_limit=time_limit,
        work_limit=work_limit,
        solver=solver,
        threads=threads,
    )
    with interruptible():
        if problem == "cc":
            asked = replace(question, max_edges=max_edges and question.max_edges)
            return _cost_curve(EdgeSweep(asked, settings, progress))
        sweep, question = Sweep(settings, progress), question.with_ties_settled()
        free = replace(question, budget=None)
        steps = list(greedy_steps(free))
        return Frontier("ccc", flow_against_budget(question, steps, points, sweep), _greedy=(free, steps))


def _cost_curve(sweep: EdgeSweep) -> Frontier:
    lp = answer(sweep.question.unconstrained(), replace(sweep.share(), method="exact", solver="highs"))
    rows = sweep.results()
    least = fewest_edges(replace(sweep.question, ties=rows[0].parameters["ties"]))
    marks = landmarks_of(rows, lp.objective, least, sweep.fewest_for_emd)
    for_emd = proved(marks.for_emd)
    return Frontier(
        "cc",
        rows,
        lp.objective,
        fewest_edges=proved(marks.for_a_plan),
        fewest_edges_for_emd=for_emd,
        edges_to_add=None if for_emd is None else max(0, for_emd - (lp.edges or 0)),
        fewest_edges_range=marks.for_a_plan,
        fewest_edges_for_emd_range=marks.for_emd,
        _lp=lp,
    )


def sheet_of(curve: Frontier, most_rows: int | None = None) -> Sheet:
    sheet = _costs(curve, most_rows) if curve.problem == "cc" else _flows(curve)
    assumed = assumption_notes(result.assumes for result in curve.results)
    caveats = [PRICE_IS_NO_DIFFERENCE] * (curve.problem == "cc" and curve.results[-1].objective is not None)
    return sheet._replace(notes=[*sheet.notes, *curve.summary().split("\n"), *caveats, *assumed])


def _costs(curve: Frontier, most_rows: int | None) -> Sheet:
    shown, notes = curve.results, []
    if most_rows and len(shown) > most_rows:
        # The curve is steepest at the tight end, so the rows thin out from there.
        places = {round((len(shown) - 1) * (k / (most_rows - 1)) ** 2) for k in range(most_rows)}
        places.add(next(k for k, result in enumerate(shown) if result.objective is not None))
        shown = [shown[k] for k in sorted(places)]
        notes.append(f"These are {len(shown)} of the {len(curve.results)} rows; -o or to_frame() gives all.")
    rows = [
        [
            *(number(result.parameters["max_edges"]), result.status),
            *(number(result.objective), number(result.bound)),
            percent(relative_gap(result.objective, curve.emd)),
            *(yes_or_no(result.attained), f"{result.seconds:.2f} s"),
        ]
        for result in shown
    ]
    header = ("M", "status", "cost", "bound", "above EMD", "attained", "time")
    notes += notes_on_totals(curve.results[0].totals)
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
    edges = curve.results[0].parameters["max_edges"]
    title = "Most flow against the budget" + ("" if edges is None else f", M = {edges}")
    header = ("budget", "status", "greedy", "best", "bound", "LP bound")
    return Sheet(title, header, rows, notes_on_totals(curve.results[0].totals))
