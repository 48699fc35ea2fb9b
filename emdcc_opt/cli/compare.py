"""emdcc compare"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..compare import Row, as_frame, compare_rows
from ..core.question import Question
from ..core.settings import DEFAULT_EPSILON, Settings
from ..io.json_values import dumps
from ..io.library import read
from ..io.table import write_frame
from ..io.text import write_text
from . import options as o
from .terminal import number, percent, print_json, print_table, say, say_assumptions, status_line

if TYPE_CHECKING:
    import pandas as pd

NAMES = {"lp": "LP (EMD)", "ptas": "PTAS"}


def compare(
    instance: o.InstanceName,
    max_edges: o.MaxEdges = None,
    budget: o.Budget = None,
    connectivity: o.Connectivity = "pairwise",
    min_flow: o.MinFlow = 0.0,
    ties: o.Ties = "auto",
    normalize: o.Normalize = False,
    method: o.ExactMethod = "exact",
    epsilon: o.Epsilon = DEFAULT_EPSILON,
    time_limit: o.TimeLimit = o.TIME_LIMIT,
    solver: o.Solver = "highs",
    threads: o.Threads = 1,
    seed: o.Seed = 0,
    verify: o.Verify = False,
    plot: Annotated[Path | None, Option(help="Draw the best plan into this picture file.")] = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """The main job: exact optima beside the heuristics. -o writes the rows (.json or .csv)."""
    o.require_writable(output, ".json", ".csv")
    o.require_picture(plot)
    question = Question.of(read(instance), "ccc", max_edges, budget, connectivity, min_flow, ties, normalize)
    settings = Settings(method, epsilon, time_limit, solver, threads, seed, verify)
    with status_line() as progress:
        rows = compare_rows(question, settings, progress, progress.name)
    if output:
        write_rows(output, {"rows": [row.to_dict() for row in rows]}, as_frame(rows))
    if plot:
        _draw(rows, plot)
    if json:
        return print_json({"rows": [row.to_dict() for row in rows]})
    n, m = question.shape
    say(f"{question.instance.name}: {n} supplies, {m} demands, {connectivity} connectivity", "")
    bound = "no bound on edges" if question.max_edges is None else f"M = {question.max_edges}"
    _print(f"Least cost at full flow (EMD-CC), {bound}", [row for row in rows if row.table == "cc"])
    asked = rows[-1].result.parameters
    own = [" (the greedy's)" if given is None else "" for given in (question.budget, question.max_edges)]
    say("")
    limits = f"C = {number(asked['budget'])}{own[0]}, M = {asked['max_edges']}{own[1]}"
    _print(f"Most flow within a budget (EMD-CCC), {limits}", [row for row in rows if row.table == "ccc"])


def _draw(rows: list[Row], path: Path) -> None:
    from ..plotting import plot_plan
    from ..plotting.figure import WIDE, blank, save

    planned = [
        row.result for row in rows if row.role in ("exact", "repair") and row.result.objective is not None
    ]
    save(plot_plan(rows[0].result.instance, planned[0] if planned else None, ax=blank(WIDE)), path)


def write_rows(path: Path, as_json: dict[str, Any], frame: "pd.DataFrame") -> None:
    if path.suffix.lower() == ".csv":
        write_frame(path, frame)
    else:
        write_text(path, dumps(as_json, depth=1) + "\n")


def _print(title: str, rows: list[Row]) -> None:
    def cells(row: Row) -> list[object]:
        result = row.result
        cost, flow = result.cost, result.flow
        if result.status == "optimal":  # show the optimum itself, not its witness
            cost, flow = (cost, result.objective) if row.table == "ccc" else (result.objective, flow)
        gap, edges = percent(row.gap, row.gap_is_bound), "-" if result.edges is None else result.edges
        return [_name(row), result.status, number(cost), number(flow), edges, gap, f"{result.seconds:.2f} s"]

    print_table(title, ("method", "status", "cost", "flow", "edges", "gap", "time"), map(cells, rows))
    for row in rows:
        notes, report = [row.note], row.result.check
        if row.role == "lp" and report:
            notes.insert(0, f"r_V {report.r_v:.2f}, r_E {report.r_e:.2f}")
        if (
            row.role == "exact"
            and row.result.status in ("feasible", "unknown")
            and row.result.bound is not None
        ):
            notes.append(f"proved bound {number(row.result.bound)}")
        if any(notes):
            say(f"  {_name(row)}: {'; '.join(filter(None, notes))}")
    say_assumptions(row.result for row in rows)


def _name(row: Row) -> str:
    return NAMES.get(row.role, row.role)
