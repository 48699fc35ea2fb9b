"""One self-contained HTML page about a benchmark."""

import base64
import textwrap
from collections.abc import Iterable, Iterator
from html import escape

import pandas as pd
from matplotlib.axes import Axes

from ..display.html import html_table
from ..display.sheet import Sheet, percent_range
from ..display.source import source_in_words
from ..plan import IndexedPlan
from ..plotting import plot_distances
from ..plotting.figure import DIM, blank, rendered
from ..plotting.kinds import picture_of
from .distances import Matrix, matrices_of
from .profiles import GOOD_GAP
from .references import reference_of
from .table import AT_OPTIMUM, Outcomes, gaps_sheet, symmetry_ratios
from .task import Task

WORST_CASES = 2  # for each method
TROUBLES_SHOWN = 200
DPI = 120
TITLE_LETTERS = 56
PROBLEMS = {
    "emd": "EMD",
    "cc": "EMD-CC: least cost at full flow",
    "ccc": "EMD-CCC: most flow within a budget",
}
STYLE = """
body{font:15px/1.5 system-ui,sans-serif;color:#1f2328;background:#fff;max-width:1150px;margin:2em auto;padding:0 1em}
h2{border-bottom:1px solid #d0d7de;margin-top:2em}.scroll{overflow-x:auto}summary{cursor:pointer;margin:.6em 0}
table{border-collapse:collapse;font-variant-numeric:tabular-nums}
th,td{padding:.2em .8em;text-align:left;border-bottom:1px solid #e6e9ed}td[style$=right]{white-space:nowrap}
figure{display:inline-block;vertical-align:top;margin:.5em 0;width:560px;max-width:100%}img{width:100%}
figcaption{color:#57606a;text-align:center}
"""


Charts = dict[str, dict[str, Axes]]  # by problem and name


def build_report(table: pd.DataFrame, tasks: list[Task], outcomes: Outcomes, charts: Charts) -> str:
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>emdcc benchmark</title>'
    body = "\n".join(_sections(table, {task.name: task for task in tasks}, outcomes, charts))
    return f'<!doctype html>\n<html lang="en"><head>{head}<style>{STYLE}</style></head><body>\n{body}\n</body></html>\n'


def _sections(
    table: pd.DataFrame, tasks: dict[str, Task], outcomes: Outcomes, charts: Charts
) -> Iterator[str]:
    answers = table.drop_duplicates("question")["reference_status"].value_counts()
    yield "<h1>emdcc benchmark</h1>"
    yield (
        f"<p>{len(tasks)} questions: {answers.get('optimal', 0)} with a proved optimum, {answers.get('open', 0)} open, and "
        f"{answers.get('infeasible', 0)} proved infeasible, which the summaries leave out. Every plan went through the "
        "checker. Gaps are over the admissible plans alone: read them beside the count of plans. For an open question a gap "
        "is a range, from the best known plan to the best proved bound.</p>"
    )
    yield _sheet(gaps_sheet(table, ["problem", "method"]))
    if len(leaning := table[table["assumes"] != ""].drop_duplicates("question")):
        yield f"<details><summary>{len(leaning)} questions rest on an assumption</summary>"
        yield _table(leaning[["question", "assumes"]]) + "</details>"
    yield from _sources(tasks.values())
    if matrices := matrices_of(table):
        yield "<h2>Distances between the landscapes</h2>"
        for matrix in matrices:
            yield _figure(heat_map(matrix), " ".join(matrix.notes))
        yield f"<details><summary>Symmetry ratios</summary>{_table(symmetry_ratios(table))}</details>"
    for problem, rows in table.groupby("problem"):
        yield f"<h2>{PROBLEMS[problem]}</h2>"
        yield from _charts(charts[problem])
        yield "<h3>Gaps by size</h3>" + _sheet(gaps_sheet(rows, ["method", "size"]))
        yield "<h3>Gaps by family</h3>" + _sheet(gaps_sheet(rows, ["family", "method"]))
        yield f"<details><summary>By family and size</summary>{_sheet(gaps_sheet(rows, ['family', 'size', 'method']))}</details>"
        yield from _worst_cases(rows, tasks, outcomes)
    troubles = table[
        (table["objective"].isna() & (table["reference_status"] != "infeasible"))
        | table["note"].astype(str).str.startswith("contradicts")
    ]
    if len(troubles):
        yield f"<h2>Rows without a result</h2><details><summary>{len(troubles)} rows; results.csv has them all</summary>"
        yield _table(troubles[["question", "method", "status", "note"]].head(TROUBLES_SHOWN)) + "</details>"
    yield "<h2>Settings</h2>" + _table(
        table[["seed", "time_limit", "hardware", "versions"]].drop_duplicates()
    )


def heat_map(matrix: Matrix) -> Axes:
    words = matrix.cells.map(lambda cell: "" if cell == "-" else cell.replace(" (", "\n("))
    title = "\n".join(textwrap.wrap(matrix.title, TITLE_LETTERS))
    ax = plot_distances(matrix.distances, title=title, cells=words, ax=blank((7.4, 6.4)))
    notes = (line for note in matrix.notes for line in textwrap.wrap(note, 2 * TITLE_LETTERS))
    ax.figure.supxlabel("\n".join(notes), fontsize=7.5, color=DIM)
    return ax


def _charts(charts: dict[str, Axes]) -> Iterator[str]:
    """A sentence takes the place of a chart that would show nothing."""
    for name, ax in charts.items():
        yield _figure(ax, "Lower is better" if name == "sizes" else "Higher is better")
    if not charts:
        yield "<p>There are no profiles, since no plan has a gap to an optimum or a bound.</p>"
    elif "times" not in charts:
        yield f"<p>There is no profile of times, since no timed plan is within {GOOD_GAP:.0%} of its optimum.</p>"


def _sources(tasks: Iterable[Task]) -> Iterator[str]:
    sides = (
        side for task in tasks for side in (task.question.instance.supply, task.question.instance.demand)
    )
    if lines := sorted({source_in_words(side.source) for side in sides if side.source}):
        yield "<h2>Where the landscapes came from</h2><ul>"
        yield from (f"<li>{escape(line)}</li>" for line in lines)
        yield "</ul>"


def _worst_cases(rows: pd.DataFrame, tasks: dict[str, Task], outcomes: Outcomes) -> Iterator[str]:
    surely_worse = rows[rows["gap_at_least"] > AT_OPTIMUM]
    worst = surely_worse.sort_values("gap_at_least", ascending=False).groupby("method").head(WORST_CASES)
    if len(worst):
        yield "<h3>The worst cases</h3>"
    for row in worst.itertuples():
        task, found = tasks[row.question], outcomes[row.question]
        yield f"<p><b>{escape(row.method)}</b> is {percent_range(row.gap_at_least, row.gap)} from the optimum on {escape(row.question)}.</p>"
        for caption, plan in (
            (row.method, found[row.method]["plan"]),
            (
                "An optimal plan" if row.reference_status == "optimal" else "The best known plan",
                reference_of(task, found).plan,
            ),
        ):
            if plan is not None:
                ax = picture_of(
                    task.question.instance, IndexedPlan(plan), None, task.question.connectivity, scale=0.75
                )
                yield _figure(ax, caption)


def _figure(ax: Axes, caption: str) -> str:
    picture, text = base64.b64encode(rendered(ax, "png", DPI)).decode(), escape(caption)
    return f'<figure><img alt="{escape(ax.get_title())}" src="data:image/png;base64,{picture}"><figcaption>{text}</figcaption></figure>'


def _table(frame: pd.DataFrame) -> str:
    def cell(value: object) -> object:
        if pd.isna(value):
            return "–"
        if isinstance(value, float):
            return f"{value:.3g}"
        return value

    header = [column.replace("_", " ") for column in frame]
    rows = [list(map(cell, row.values())) for row in frame.to_dict("records")]
    is_number = [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
    return _sheet(Sheet("", header, rows, text_columns=[*is_number, True].index(True)))


def _sheet(sheet: Sheet) -> str:
    return f'<div class="scroll">{html_table(sheet)}</div>'
