"""The main job: exact optima beside the heuristics, in two tables."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from .check import first_of
from .core.clock import Clock
from .core.limits import TooLarge
from .core.question import Question
from .core.run import Memory, OnProgress
from .core.settings import DEFAULT_EPSILON, EXACT_METHODS, Settings
from .core.signals import interruptible
from .dispatch.answer import answer
from .dispatch.asking import question_for
from .dispatch.conclude import parameters_of
from .instance import Instance
from .result import Result, least_gap, relative_gap
from .valuation.offer import verdict
from .values import validate
from .values.choices import Budget, Connectivity, EdgeBound, ExactMethod, Ties

if TYPE_CHECKING:
    import pandas as pd

HEURISTICS_SHARE = 1 / 4  # of the time that is left, for each
COLUMNS = (
    "problem",
    "method",
    "status",
    "objective",
    "bound",
    "attained",
    "cost",
    "flow",
    "edges",
    "seconds",
)


@dataclass(frozen=True)
class ComparedRow:
    table: str  # cc or ccc
    role: str  # lp, exact, ptas, greedy or repair
    result: Result
    gap: float | None
    gap_is_bound: bool  # the reference is a bound, so the true gap is at most this
    note: str | None
    gap_at_least: float | None  # against the best known plan

    def to_dict(self) -> dict[str, Any]:
        own = {"table": self.table, "role": self.role, "gap_is_bound": self.gap_is_bound, "note": self.note}
        return {**self.result.to_dict(), "gap": self.gap, "gap_at_least": self.gap_at_least, **own}


def compare(
    instance: Instance,
    *,
    max_edges: EdgeBound = None,
    budget: Budget = None,
    connectivity: Connectivity = "pairwise",
    min_flow: float = 0.0,
    ties: Ties = "auto",
    normalize: bool = False,
    method: ExactMethod = "exact",
    epsilon: float = DEFAULT_EPSILON,
    time_limit: float | None = None,
    work_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    seed: int = 0,
    verify: bool = False,
    progress: OnProgress = None,
) -> "pd.DataFrame":
    """Put the exact optima beside the heuristics.

    Table "cc" has the least cost of shipping everything, and table "ccc" the most flow within a budget. Where
    neither you nor the instance give M or C, the second takes those of the greedy's own plan.

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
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
        method: The exact method: "exact", "milp", "compact" or "search".
        epsilon: How far above the EMD "ptas" and "repair" may end, as a share, where M leaves them room.
        time_limit: Seconds for both tables together, or None.
        work_limit: A limit on the work, which unlike one on the time repeats: the same call gives the same answer however
            loaded the machine is. A unit is roughly a second of one core. It means one thread.
        solver: The MILP solver: "highs", "scip", or another that Pyomo knows.
        threads: How many threads to use.
        seed: The seed of the local search.
        verify: Prove the answer twice, by "milp" and by "search".
        progress: A function that is called now and then with a named tuple of `seconds`, `incumbent` (the
            best value so far), `bound` and `stats`.

    Returns:
        A DataFrame with a row for each `table` and `role` (the method). `gap` is the share by which the row's
        plan misses the optimum. If `gap_is_bound`, no optimum was proved, and it misses by at most that and at least `gap_at_least`.

    Raises:
        InputError: An argument is wrong. The message names it, and gives the remedy.
        SolverError: A solver broke down, or two proofs disagree.

    Example:
        >>> import emdcc_opt as emdcc
        >>> rows = emdcc.compare(emdcc.read("fig2"), max_edges=4).set_index(["table", "role"])
        >>> float(rows.objective["cc", "lp"]), float(rows.objective["cc", "exact"])
        (13.0, 29.0)
    """
    question = question_for(instance, "ccc", max_edges, budget, connectivity, min_flow, ties, normalize)
    settings = Settings(method, epsilon, time_limit, solver, threads, seed, verify, work_limit=work_limit)
    return as_frame(compare_rows(question, settings, progress))


def as_frame(rows: list[ComparedRow]) -> "pd.DataFrame":
    import pandas as pd

    def record(row: ComparedRow) -> dict[str, Any]:
        result, report = row.result, row.result.check
        return {
            "table": row.table,
            "role": row.role,
            **{column: getattr(result, column) for column in COLUMNS},
            "gap": row.gap,
            "gap_is_bound": row.gap_is_bound,
            **{key: getattr(report, key, None) for key in ("r_v", "r_e")},
            **{key: result.parameters[key] for key in ("max_edges", "budget")},
            "note": row.note,
            "assumes": ", ".join(result.assumes),
            "gap_at_least": row.gap_at_least,
        }

    return pd.DataFrame(map(record, rows)).astype(
        {"edges": "Int64", "max_edges": "Int64", "gap": float, "gap_at_least": float}
    )


def compare_rows(
    question: Question,
    settings: Settings,
    progress: OnProgress = None,
    starting: Callable[[str], None] = lambda _: None,
) -> list[ComparedRow]:
    """Both tables for a ccc question, whose budget the cc table ignores."""
    validate.choice(settings.method, "method", EXACT_METHODS)

    clock = Clock(settings)

    def run(asked: Question, role: str, others: dict[str, Result] | None = None) -> Result:
        starting(f"{asked.problem}, {role}")
        if role != "exact":
            own = clock.share(HEURISTICS_SHARE if role in ("ptas", "repair") else 1)
            own = replace(own, method=role.replace("lp", "exact"), solver="highs", verify=False)
            return answer(asked, own, progress)
        plans_to_match = {
            name: r.plan for name, r in (others or {}).items() if r.plan and r.objective is not None
        }
        try:
            return answer(
                asked,
                clock.share(1 if asked.maximises else 1 / 2),
                progress,
                Memory(plans_to_match=plans_to_match),
            )
        except TooLarge as error:
            parameters = parameters_of(asked.with_ties_settled(), settings)
            return Result(
                asked.instance, asked.problem, settings.method, parameters, "unknown", message=str(error)
            )

    with interruptible():
        least_cost = replace(question, problem="cc", budget=None)
        least_cost.note_rounded_masses()
        greedy = run(question, "greedy")
        most_flow = replace(
            question,
            max_edges=greedy.edges if question.max_edges is None else question.max_edges,
            budget=greedy.cost if question.budget is None else question.budget,
        )
        greedy = replace(
            greedy,
            parameters={**greedy.parameters, "max_edges": most_flow.max_edges, "budget": most_flow.budget},
        )
        # The quick rows come first, so that Ctrl-C during a proof leaves them whole.
        first = {
            "lp": run(least_cost.unconstrained(), "lp"),
            **{role: run(least_cost, role) for role in ("ptas", "greedy", "repair")},
        }
        second = {"greedy": greedy, "repair": run(most_flow, "repair")}
        first = {"lp": first["lp"], "exact": run(least_cost, "exact", first), **first}
        second = {"exact": run(most_flow, "exact", second), **second}
    return [*_table(least_cost, first), *_table(most_flow, second)]


def _table(question: Question, results: dict[str, Result]) -> list[ComparedRow]:
    exact = results["exact"]
    question, proved = replace(question, ties=exact.parameters["ties"]), exact.status == "optimal"
    bounds = [result.bound for result in results.values() if result.bound is not None]
    reference = exact.objective if proved else (min if question.maximises else max)(bounds, default=None)
    rows = []
    for role, result in results.items():
        note, admissible = result.message, result.objective is not None
        if (
            role == "lp"
            and result.plan is not None
            and (violations := verdict(question, result.plan).violations)
        ):
            note, admissible = f"not admissible here: {first_of(violations)}", False
        if role != "exact" and note == exact.message:
            note = None
        if role == "exact" and result.attained is False:
            note = "; ".join(filter(None, ["not attained: plans come arbitrarily close", note]))
        gap = (
            relative_gap(result.objective, reference) if admissible and exact.status != "infeasible" else None
        )
        least = gap if proved or gap is None else least_gap(result.objective, exact.objective)
        rows.append(
            ComparedRow(question.problem, role, result, gap, gap is not None and not proved, note, least)
        )
    return rows
