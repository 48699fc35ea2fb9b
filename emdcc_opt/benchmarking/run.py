"""Run a suite across methods."""

import hashlib
import math
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.allowance import cores
from ..core.question import QUESTION_KEYS
from ..core.settings import EXACT_METHODS, MOST_THREADS, Settings
from ..errors import InputError
from ..instance import Instance
from ..io.guard import require_no_input
from ..io.paper import RENDERERS, is_for_paper, write_sheets
from ..io.suffixes import require_suffix
from ..io.table import write_frame
from ..io.text import PathLike, write_text
from ..landscapes.recipe import Recipe
from ..values import validate
from .executors import Jobs, run_locally, run_on_cluster
from .methods import Method, Outcome, as_method, outcome_of
from .references import REFERENCE, reference_key, still_serves
from .store import Store
from .suite import Source, load_suite
from .task import Task, named

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_METHODS = ("greedy", "repair")
TIME_LIMIT = 60.0
FILES = ("results.csv", "distances.csv", "symmetry.csv", "report.html", "sizes.md", "sizes.tex")


def bench(
    suite: Source | Iterable[Source] = "library",
    methods: Sequence[Any] | None = None,
    *,
    output: PathLike | None = None,
    family: str | None = None,
    max_size: int | None = None,
    time_limit: float | None = None,
    reference_time: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **keywords: Any,
) -> "pd.DataFrame":
    """Run several methods on many questions, and measure each against the optimum.

    docs/benchmarking.md has the details.

    Args:
        suite: "library", "large", a file or a folder, an `Instance`, or a list of these.
        methods: Each is one of our names, a function, "module:function", or a folder of plans. By default
            "greedy" and "repair".
        output: A folder for the tables, the report and the finished rows, from which the same call resumes. A
            name in .md or .tex gets the summary alone.
        family: Take only the questions of this family.
        max_size: Take only those with up to this many vertices a side.
        time_limit: Seconds for each row: 60, unless the suite says otherwise.
        reference_time: Seconds for `exact` on each question without a stored answer, to get what the methods are
            measured against. By default `time_limit`. The folder keeps it for later calls.
        seed: The methods' random seed.
        jobs: How many rows run at a time. By default one for each core.
        scheduler: The address of a Dask scheduler, to run the rows on its cluster.
        progress: A function that is called with the number of rows done, and their total.
        **keywords: Those of `solve` that state the question, and those of `pair`.

    Returns:
        A DataFrame with a row for each question and method. A method that crashes gets a row that says so.

    Raises:
        InputError: An argument is wrong. The message names it, and gives the remedy.

    Example:
        >>> import emdcc_opt as emdcc
        >>> rows = emdcc.bench(emdcc.read("fig2"), ["exact"], problem="cc", max_edges=4, jobs=1)
        >>> rows.objective.tolist()
        [29.0]
    """
    from .distances import with_distances
    from .table import build_table, summary_sheet

    tasks, own = select_tasks(suite, family, max_size, keywords)
    limit = own.get("time_limit", TIME_LIMIT) if time_limit is None else time_limit
    settings = Settings(time_limit=limit, seed=own.get("seed", 0) if seed is None else seed)
    workers = cores() if jobs is None else validate.count(jobs, "jobs", least=1, most=MOST_THREADS)
    if scheduler and jobs:
        raise InputError("jobs counts local processes, so it does not go with a scheduler; drop one")
    summaries = []
    if output and is_one_table(output):
        summaries, output = [Path(output)], None
    if output and os.path.exists(output) and not os.path.isdir(output):
        raise InputError(f"{output}: is a file; give a folder for the table and the report")
    if output and not os.path.exists(output):
        require_suffix(output)
    given = methods or own.get("methods") or DEFAULT_METHODS
    chosen = list(map(as_method, given if isinstance(given, list | tuple) else [given]))
    names = [method.name for method in chosen]
    if repeated := [name for k, name in enumerate(names) if name in names[:k]]:
        raise InputError(f"two methods are named {repeated[0]}; rename or drop one")
    if reference_time is None:
        reference_time = own.get("reference_time")
    for_references = settings if reference_time is None else _reference_settings(reference_time)
    wanted: Jobs = {
        _key(task, method, settings): (task, method, settings) for task in tasks for method in chosen
    }
    references: Jobs = {}
    if reference_time is not None or not any(name in EXACT_METHODS for name in names):
        prover = as_method("exact")
        references = {
            reference_key(task): (task, prover, for_references) for task in tasks if task.known is None
        }
    if output:
        summaries = [Path(output, f"summary{suffix}") for suffix in RENDERERS]
    for path in (*summaries, *(Path(output, name) for name in FILES if output)):
        require_no_input(path)
    store = Store(Path(output) / "rows.jsonl" if output else None)
    due = {key: job for key, job in wanted.items() if key not in store.outcomes and not job[1].folder}
    seconds = float(for_references.time_limit or 0)
    due |= {key: job for key, job in references.items() if not still_serves(store.outcomes.get(key), seconds)}
    finished = run_on_cluster(due, scheduler) if scheduler and due else run_locally(due, workers)
    total = len(wanted) + len(references)
    with closing(finished):
        for count, (key, outcome) in enumerate(finished, total - len(due) + 1):
            _keep(store, key, outcome, *due[key])
            if progress:
                progress(count, total)
    outcomes: dict[str, dict[str, Any]] = {task.name: {} for task in tasks}
    for key, (task, method, _) in wanted.items():  # plans in a folder are read afresh each time
        outcomes[task.name][method.name] = (
            outcome_of(task, method, settings) if method.folder else store.outcomes[key]
        )
    for key, (task, *_) in references.items():
        outcomes[task.name][REFERENCE if "exact" in names else "exact"] = store.outcomes[key]
    table = with_distances(build_table(tasks, outcomes, settings), tasks)
    table.attrs["rows_run"] = len(due)
    if output:
        _write_all(Path(output), table, tasks, outcomes)
    for path in summaries:
        write_sheets(path, [summary_sheet(table)])
    return table


def _reference_settings(seconds: Any) -> Settings:
    return Settings(time_limit=seconds if seconds == math.inf else validate.amount(seconds, "reference_time"))


def _keep(store: Store, key: str, outcome: Outcome, task: Task, method: Method, settings: Settings) -> None:
    """A row of `exact` also serves later calls as the question's reference."""
    about, seconds = {"question": task.name, "method": method.name}, float(settings.time_limit or 0)
    outcome, as_reference = {**outcome, "time_limit": seconds}, reference_key(task)
    store.add(key, outcome, about)
    is_new = key != as_reference and not still_serves(store.outcomes.get(as_reference), seconds)
    if method.name == "exact" and task.known is None and is_new:
        store.add(as_reference, outcome, about)


def is_one_table(output: PathLike) -> bool:
    return is_for_paper(output) and not os.path.isdir(output)


def select_tasks(
    suite: Source | Iterable[Source], family: str | None, max_size: int | None, keywords: dict[str, Any]
) -> tuple[list[Task], dict[str, Any]]:
    given = {key: value for key, value in keywords.items() if value is not None}
    for key in given:
        validate.choice(key, "a keyword", (*QUESTION_KEYS, *Recipe.__dataclass_fields__))
    recipe = Recipe(**{key: value for key, value in given.items() if key not in QUESTION_KEYS})
    asked = {key: value for key, value in given.items() if key in QUESTION_KEYS}
    sources = [suite] if isinstance(suite, str | os.PathLike | Instance) else validate.listed(suite, "suite")
    tasks, settings = load_suite(sources, asked, recipe)
    if family is not None:
        validate.choice(family, "family", sorted({task.family for task in tasks}))
    largest = float("inf") if max_size is None else validate.count(max_size, "max_size")
    return named(
        t for t in tasks if family in (None, t.family) and max(t.question.shape) <= largest
    ), settings


def _key(task: Task, method: Method, settings: Settings) -> str:
    parts = (task.digest, method.name, method.digest, float(settings.time_limit or 0), settings.seed)
    return hashlib.sha256(repr(parts).encode("utf-8", "replace")).hexdigest()


def _write_all(
    folder: Path, table: "pd.DataFrame", tasks: list[Task], outcomes: dict[str, dict[str, Any]]
) -> None:
    from ..plotting.figure import save
    from .distances import distance_rows, matrices_of
    from .profiles import charts_of
    from .report import build_report, heat_map
    from .table import sizes_sheet, symmetry_ratios

    write_frame(folder / "results.csv", table)
    for suffix in RENDERERS:
        write_sheets(folder / f"sizes{suffix}", [sizes_sheet(table)])
    charts = {problem: charts_of(rows) for problem, rows in table.groupby("problem")}
    for problem in charts:
        for name, ax in charts[problem].items():
            for suffix in (".pdf", ".svg"):
                save(ax, folder / "figures" / f"{problem}-{name}{suffix}")
    for matrix in matrices_of(table):
        write_frame(folder / f"{matrix.stem}.csv", matrix.distances, index=True)
        save(heat_map(matrix), folder / f"{matrix.stem}.png")
    if "supply" in table:
        write_frame(folder / "distances.csv", distance_rows(table))
        write_frame(folder / "symmetry.csv", symmetry_ratios(table))
    write_text(folder / "report.html", build_report(table, tasks, outcomes, charts))
