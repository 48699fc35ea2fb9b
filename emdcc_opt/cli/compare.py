"""emdcc compare"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..compare import ComparedRow, as_frame, compare_rows
from ..core.question import Question
from ..core.settings import DEFAULT_EPSILON, Settings
from ..dispatch.asking import question_for
from ..display.sheet import Sheet, assumption_notes, notes_on_totals, number, percent_range
from ..errors import InputError
from ..instance import Instance
from ..io.json_values import dumps
from ..io.library import read
from ..io.paper import is_for_paper, write_sheets
from ..io.table import write_frame
from ..io.text import write_text
from ..values import validate
from . import options as o
from .advice import next_questions
from .terminal import print_json, print_sheets, say, status_line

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
    time_limit: o.TimeLimit = None,
    work_limit: o.WorkLimit = None,
    solver: o.Solver = "highs",
    threads: o.Threads = o.CORES,
    seed: o.Seed = 0,
    verify: o.Verify = False,
    plot: Annotated[Path | None, Option(help="Draw the best plan into this picture file.")] = None,
    kind: Annotated[str | None, Option(help="Of that picture: plan, matrix or tree.")] = None,
    title: o.Title = None,
    ghosts: o.Ghosts = None,
    json: o.Json = False,
    output: o.Output = None,
) -> None:
    """Put the exact optima beside the heuristics.

    One table has the least cost of shipping everything (cc), and the other the most flow for a budget (ccc).
    -o writes the rows as .json, .csv, .md or .tex.
    """
    o.require_writable(output, *o.TABLES)
    o.require_picture(plot)
    question = question_for(
        read(instance),
        "ccc",
        *map(o.number_or_word, (max_edges, budget)),
        connectivity,
        min_flow,
        ties,
        normalize,
    )
    if kind is not None:
        _require_kind(kind, plot, question.instance)
    seconds = o.time_left(o.seconds(time_limit, work_limit))
    settings = Settings(method, epsilon, seconds, solver, threads, seed, verify, work_limit=work_limit)
    with status_line() as progress:
        rows = compare_rows(question, settings, progress, progress.name)
    about = describe(question.instance, question.keywords)
    sheets, as_json = sheets_of(question, rows), {"rows": [row.to_dict() for row in rows]}
    if output:
        write_rows(output, as_json, as_frame(rows), sheets, about)
    if plot:
        _draw(rows, plot, kind, title, ghosts)
    if json:
        return print_json(as_json)
    say(about, "")
    print_sheets(sheets)
    for line in next_questions(next(row.result for row in rows if row.role == "exact"), instance):
        say(line)


def _require_kind(kind: str, plot: Path | None, instance: Instance) -> None:
    from ..plotting.kinds import PICTURES
    from ..plotting.tree import require_energies

    if not plot:
        raise InputError("--kind chooses a picture; add --plot FILE")
    if validate.choice(kind, "kind", PICTURES) == "tree":
        require_energies(instance)


def _draw(
    rows: list[ComparedRow], path: Path, kind: str | None, title: str | None, ghosts: bool | None
) -> None:
    from ..plotting.figure import save
    from ..plotting.kinds import picture_of

    planned = [
        row.result for row in rows if row.role in ("exact", "repair") and row.result.objective is not None
    ]
    save(
        picture_of(
            rows[0].result.instance, planned[0] if planned else None, kind, title=title, ghosts=ghosts
        ),
        path,
    )


def describe(instance: Instance, rules: dict[str, Any]) -> str:
    n, m = instance.shape
    least = f", minimum flow {number(rules['min_flow'])}" if rules["min_flow"] else ""
    return f"{instance.name}: {n} supplies, {m} demands, {rules['connectivity']} connectivity{least}"


def write_rows(
    path: Path, as_json: dict[str, Any], frame: "pd.DataFrame", sheets: list[Sheet], about: str
) -> None:
    if is_for_paper(path):
        write_sheets(path, [sheet._replace(title=f"{sheet.title}. {about}") for sheet in sheets])
    elif path.suffix.lower() == ".csv":
        write_frame(path, frame)
    else:
        write_text(path, dumps(as_json, depth=1) + "\n")


def sheets_of(question: Question, rows: list[ComparedRow]) -> list[Sheet]:
    asked = rows[-1].result.parameters
    own = [" (the greedy's)" if given is None else "" for given in (question.budget, question.max_edges)]
    titles = {
        "cc": "Least cost at full flow (EMD-CC), "
        + ("no bound on edges" if question.max_edges is None else f"M = {question.max_edges}"),
        "ccc": f"Most flow within a budget (EMD-CCC), C = {number(asked['budget'])}{own[0]}, M = {asked['max_edges']}{own[1]}",
    }
    header, sheets = ("method", "status", "cost", "flow", "edges", "gap", "time"), []
    for table, title in titles.items():
        chosen = [row for row in rows if row.table == table]
        notes = [f"{_name(row)}: {note}" for row in chosen if (note := _note(row))]
        notes += assumption_notes(row.result.assumes for row in chosen)
        notes += notes_on_totals(question.instance._totals) if table == "cc" else []
        sheets.append(Sheet(title, header, list(map(_cells, chosen)), notes))
    return sheets


def _cells(row: ComparedRow) -> list[object]:
    result = row.result
    cost, flow = result.cost, result.flow
    if result.status == "optimal":  # show the optimum itself, not its witness
        cost, flow = (cost, result.objective) if row.table == "ccc" else (result.objective, flow)
    gap = percent_range(row.gap_at_least, row.gap)
    return [
        _name(row),
        result.status,
        *map(number, (cost, flow, result.edges)),
        gap,
        f"{result.seconds:.2f} s",
    ]


def _note(row: ComparedRow) -> str:
    result, notes = row.result, [row.note]
    if row.role == "lp" and result.check:
        notes.insert(0, f"r_V {result.check.r_v:.2f}, r_E {result.check.r_e:.2f}")
    if row.role == "exact" and result.status in ("feasible", "unknown") and result.bound is not None:
        notes.append(f"proved bound {number(result.bound)}")
    return "; ".join(filter(None, notes))


def _name(row: ComparedRow) -> str:
    return NAMES.get(row.role, row.role)
