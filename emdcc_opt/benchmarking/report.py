"""One self-contained HTML page about a benchmark."""

import base64
import textwrap
from collections.abc import Iterable, Iterator
from html import escape

import pandas as pd
from matplotlib.axes import Axes

from ..display.html import html_table
from ..display.sheet import Sheet, percent_range, plain
from ..display.source import source_in_words
from ..numerics.gap_tables import AT_OPTIMUM, competing
from ..plan import IndexedPlan
from ..plotting import plot_distances
from ..plotting.figure import DIM, blank, rendered
from ..plotting.kinds import picture_of
from .distances import Matrix, matrices_of, symmetry_ratios
from .references import reference_of
from .summary import alarms, gaps_sheet, news
from .table import Tally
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
CAPTIONS = {
    "anytime": "Lower is better. A band spans the seeds, and a run without a plan yet counts as 100%.",
    "times": "Higher is better. The targets are the values at which the runs on each question ended.",
    "gaps": "Higher is better",
    "sizes": "Lower is better",
}
STYLE = """
body{font:15px/1.5 system-ui,sans-serif;color:#1f2328;background:#fff;max-width:1150px;margin:2em auto;padding:0 1em}
h2{border-bottom:1px solid #d0d7de;margin-top:2em}.scroll{overflow-x:auto}summary{cursor:pointer;margin:.6em 0}
table{border-collapse:collapse;font-variant-numeric:tabular-nums}
th,td{padding:.2em .8em;text-align:left;border-bottom:1px solid #e6e9ed}td[style$=right]{white-space:nowrap}
figure{display:inline-block;vertical-align:top;margin:.5em 0;width:560px;max-width:100%}img{width:100%}
.alarm{border:2px solid #d1242f;background:#ffebe9;padding:0 1em}.notes{color:#57606a;font-size:90%}
figcaption{color:#57606a;text-align:center}
"""


Charts = dict[str, dict[str, Axes]]  # by problem and name


def build_report(table: pd.DataFrame, tallies: list[Tally], summary: list[Sheet], charts: Charts) -> str:
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>emdcc benchmark</title>'
    body = "\n".join(_sections(table, {tally.task.name: tally for tally in tallies}, summary, charts))
    return f'<!doctype html>\n<html lang="en"><head>{head}<style>{STYLE}</style></head><body>\n{body}\n</body></html>\n'


def _sections(
    table: pd.DataFrame, tallies: dict[str, Tally], summary: list[Sheet], charts: Charts
) -> Iterator[str]:
    answers = table.drop_duplicates("question")["reference_status"].value_counts()
    yield from (f'<div class="alarm">{_titled(sheet)}</div>' for sheet in alarms(table))
    yield "<h1>emdcc benchmark</h1>"
    yield (
        f"<p>{len(tallies)} questions: {answers.get('optimal', 0)} with a proved optimum, {answers.get('open', 0)} open, and "
        f"{answers.get('infeasible', 0)} proved infeasible. Every plan went through the checker.</p>"
    )
    yield from map(_titled, [*news(table), *summary])
    if len(leaning := table[table["assumes"] != ""].drop_duplicates("question")):
        yield f"<details><summary>{len(leaning)} questions rest on an assumption</summary>"
        yield _table(leaning[["question", "assumes"]]) + "</details>"
    yield from _sources(tally.task for tally in tallies.values())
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
        yield from _worst_cases(rows, tallies)
    troubles = table[
        (table["objective"].isna() & (table["reference_status"] != "infeasible")) | table["contradicts"]
    ]
    if len(troubles):
        yield f"<h2>Rows without a result</h2><details><summary>{len(troubles)} rows; results.csv has them all</summary>"
        yield (
            _table(troubles[["question", "method", "status", "note", "seed"]].head(TROUBLES_SHOWN))
            + "</details>"
        )
    conditions = table.groupby(
        ["method", "hardware", "versions", "time_limit", "work_limit", "threads", "jobs"], dropna=False
    )
    seeds = conditions["seed"].agg(lambda own: ", ".join(map(str, sorted(set(own))))).rename("seeds")
    yield "<h2>Settings</h2>" + _table(seeds.reset_index())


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
        yield _figure(ax, CAPTIONS[name])
    if not charts:
        yield "<p>There are no profiles, since no plan has a gap or a time.</p>"
    elif "gaps" not in charts:
        yield "<p>There is no profile of gaps, since no plan has a gap to an optimum or a bound.</p>"
    elif "times" not in charts:
        yield "<p>There is no profile of times, since no plan was timed.</p>"


def _sources(tasks: Iterable[Task]) -> Iterator[str]:
    sides = (
        side for task in tasks for side in (task.question.instance.supply, task.question.instance.demand)
    )
    if lines := sorted({source_in_words(side.source) for side in sides if side.source}):
        yield "<h2>Where the landscapes came from</h2><ul>"
        yield from (f"<li>{escape(line)}</li>" for line in lines)
        yield "</ul>"


def _worst_cases(rows: pd.DataFrame, tallies: dict[str, Tally]) -> Iterator[str]:
    surely_worse = competing(rows[rows["gap_at_least"] > AT_OPTIMUM]).sort_values(
        "gap_at_least", ascending=False
    )
    worst = surely_worse.drop_duplicates(["question", "method"]).groupby("method").head(WORST_CASES)
    if len(worst):
        yield "<h3>The worst cases</h3>"
    for row in worst.itertuples():
        task, runs, findings = tallies[row.question]
        own = next(run.outcome["plan"] for run in runs if (run.method, run.seed) == (row.method, row.seed))
        best = "An optimal plan" if row.reference_status == "optimal" else "The best known plan"
        gap = percent_range(row.gap_at_least, row.gap)
        yield f"<p><b>{escape(row.method)}</b> is {gap} from the optimum on {escape(row.question)}.</p>"
        for caption, plan in ((row.method, own), (best, reference_of(task, findings).plan)):
            if plan is not None:
                question = task.question
                yield _figure(
                    picture_of(question.instance, IndexedPlan(plan), None, question.connectivity, scale=0.75),
                    caption,
                )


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


def _titled(sheet: Sheet) -> str:
    notes = "".join(f"<li>{escape(plain(note))}</li>" for note in sheet.notes)
    if not sheet.header:
        return f"<h3>{escape(sheet.title)}</h3><ul>{notes}</ul>"
    return f'<h3>{escape(sheet.title)}</h3>{_sheet(sheet)}<ul class="notes">{notes}</ul>'


def _sheet(sheet: Sheet) -> str:
    return f'<div class="scroll">{html_table(sheet)}</div>'
