"""Run a suite across methods."""

import hashlib
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.allowance import cores
from ..core.machine import code_digest
from ..core.question import QUESTION_KEYS
from ..core.settings import EXACT_METHODS, MOST_THREADS, Settings
from ..errors import InputError
from ..instance import Instance
from ..io.guard import require_no_input
from ..io.paper import is_for_paper, write_sheets
from ..io.suffixes import require_suffix
from ..io.text import PathLike, log
from ..landscapes.recipe import Recipe
from ..values import validate
from .executors import Jobs, run_locally, run_on_cluster
from .methods import Method, as_method, methods_from
from .outcomes import Outcome, is_outdated, outcome_of
from .records import Records
from .references import REFERENCE, needs_reference, reference_key, still_serves
from .store import Store
from .suite import Source, load_suite
from .task import Task, named
from .variant import under_variant, variant_from

if TYPE_CHECKING:
    import pandas as pd

    from .table import Tally

DEFAULT_METHODS = ("greedy", "repair")
TIME_LIMIT = 60.0
SECONDS_FOR_EACH_WORK = 4  # so that even on a slow machine the work limit comes first
FILES = (
    *("results.csv", "pairwise.csv", "distances.csv", "symmetry.csv", "report.html"),
    *("summary.md", "summary.tex", "sizes.md", "sizes.tex"),
)


def bench(
    suite: Source | Iterable[Source] = "library",
    methods: Sequence[Any] | Mapping[str, Any] | None = None,
    *,
    output: PathLike | None = None,
    family: str | None = None,
    max_size: int | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    reference_time: float | None = None,
    seed: int | None = None,
    seeds: Iterable[int] | str | None = None,
    variant: Callable[..., Any] | str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    **keywords: Any,
) -> "pd.DataFrame":
    """Run several methods on many questions, and measure each against the optimum.

    docs/benchmarking.md has the details.

    Args:
        suite: "library", "large", a file or a folder, an `Instance`, or a list of these.
        methods: Each is one of our names, a function, "module:function[key=value]", "command:PROGRAM", or a
            folder of plans. A dict gives them names. By default "greedy" and "repair".
        output: A folder for the tables, the report and the finished rows, from which the same call resumes. A
            name in .md or .tex gets the summary alone.
        family: Take only the questions of this family.
        max_size: Take only those with up to this many vertices a side.
        time_limit: Seconds for each row: 60, unless the suite says otherwise.
        work_limit: For each row of our own methods, as in `solve`, so that the row repeats. The time limit is then
            by default four times as many seconds, or 60 if that is more.
        reference_time: Seconds for `exact` on each question without a stored answer, to get what the methods are
            measured against. By default `time_limit`. The folder keeps it for later calls.
        seed: The methods' random seed.
        seeds: Several, such as `range(1, 6)` or "1-5". Each method that takes a seed runs with each.
        variant: A function that is given each question's Pyomo model, and changes it. Its optimum is then the
            reference, and its rows judge the plans.
        jobs: How many rows run at a time. By default one for each core.
        scheduler: The address of a Dask scheduler, to run the rows on its cluster.
        progress: A function that is called with the number of rows done, and their total.
        **keywords: Those of `solve` that state the question, and those of `pair`.

    Returns:
        A DataFrame with a row for each question, method and seed. A method that crashes gets a row that says so.
        Its `attrs` list the "contradictions" between a plan and a proof, and the new "records".

    Raises:
        InputError: An argument is wrong. The message names it, and gives the remedy.

    Example:
        >>> import emdcc_opt as emdcc
        >>> rows = emdcc.bench(emdcc.read("fig2"), ["exact"], problem="cc", max_edges=4, jobs=1)
        >>> rows.objective.tolist()
        [29.0]
    """
    from .distances import with_distances
    from .outputs import write_all
    from .summary import alarms, summary_sheets
    from .table import build_table

    tasks, own = select_tasks(suite, family, max_size, keywords)
    work = Settings(work_limit=own.get("work_limit") if work_limit is None else work_limit).work_limit
    usual = max(TIME_LIMIT, SECONDS_FOR_EACH_WORK * (work or 0))
    limit = own.get("time_limit", usual) if time_limit is None else time_limit
    asked_seeds = (own.get("seed"), own.get("seeds")) if seed is None and seeds is None else (seed, seeds)
    repeats = [Settings(time_limit=limit, work_limit=work, seed=each) for each in _seeds_from(*asked_seeds)]
    workers = cores() if jobs is None else validate.count(jobs, "jobs", least=1, most=MOST_THREADS)
    if scheduler and jobs:
        raise InputError("jobs counts local processes, so it does not go with a scheduler; drop one")
    folder = _folder_for(output)
    chosen = methods_from(methods or own.get("methods") or DEFAULT_METHODS)
    if (variant := variant or own.get("variant")) is not None:
        tasks = under_variant(tasks, variant_from(variant))
    wanted: Jobs = {
        _key(task, method, settings): (task, method, settings)
        for task in tasks
        for settings in repeats
        for method in chosen
        if method.takes_seed or settings is repeats[0]
    }
    reference_time = own.get("reference_time") if reference_time is None else reference_time
    references = _references(tasks, chosen, repeats[0], reference_time)
    records = Records(folder)
    due = _due(wanted, references, records.store)
    finished = run_on_cluster(due, scheduler) if scheduler and due else run_locally(due, workers)
    total = len(wanted) + len(references)
    with closing(finished):
        for count, (key, outcome) in enumerate(finished, total - len(due) + 1):
            _keep(records.store, key, {**outcome, "jobs": None if scheduler else workers}, *due[key])
            if progress:
                progress(count, total)
    tallies, announcements = _tallies(tasks, wanted, references, records)
    table = with_distances(build_table(tallies), tasks)
    table.attrs |= {"records": announcements, "rows_run": len(due)}
    for alarm in alarms(table):
        log.warning("%s: %s", alarm.title, alarm.notes[0])
    if folder:
        write_all(folder, table, tallies)
    elif output:
        write_sheets(output, [*alarms(table), *summary_sheets(table)])
    return table


def _seeds_from(seed: Any, seeds: Any) -> list[int]:
    if seeds is None:
        return [0 if seed is None else seed]
    if seed is not None:
        raise InputError("seed and seeds are both given; put all the seeds in seeds")
    return validate.whole_numbers(seeds, "seeds", "1-5 or 1,4,9")


def _folder_for(output: PathLike | None) -> Path | None:
    """None if nothing but a summary is to be written."""
    if not output:
        return None
    if is_one_table(output):
        require_no_input(output)
        return None
    if os.path.exists(output) and not os.path.isdir(output):
        raise InputError(f"{output}: is a file; give a folder for the table and the report")
    if not os.path.exists(output):
        require_suffix(output)
    for name in FILES:
        require_no_input(Path(output, name))
    return Path(output)


def _references(tasks: list[Task], methods: list[Method], settings: Settings, seconds: Any) -> Jobs:
    """Unless it is given a time of its own, an exact method that competes serves as the reference too."""
    if seconds is not None:
        settings = Settings(
            time_limit=seconds if seconds == math.inf else validate.amount(seconds, "reference_time")
        )
    elif any(method.builtin in EXACT_METHODS for method in methods):
        return {}
    taken = {method.name for method in methods}
    name = next(name for name in ("exact", REFERENCE, f"{REFERENCE} of {len(taken)}") if name not in taken)
    prover = as_method({name: "exact"})
    return {reference_key(task): (task, prover, settings) for task in tasks if needs_reference(task)}


def _due(wanted: Jobs, references: Jobs, store: Store) -> Jobs:
    due = {}
    for key, (_, method, _) in wanted.items():
        if not method.folder and (key not in store.outcomes or is_outdated(store.outcomes[key], method)):
            due[key] = wanted[key]
    for key, (*_, settings) in references.items():
        if not still_serves(store.outcomes.get(key), settings):
            due[key] = references[key]
    return due


def _keep(store: Store, key: str, outcome: Outcome, task: Task, method: Method, settings: Settings) -> None:
    """A row of `exact` also serves later calls as the question's reference."""
    about = {"question": task.name, "method": method.name, "task": task.digest, "code": code_digest()}
    seconds, as_reference = float(settings.time_limit or 0), reference_key(task)
    work = settings.work_limit if method.builtin else None
    outcome = {
        **outcome,
        "time_limit": seconds,
        "work_limit": work,
        "seed": settings.seed,
        "threads": method.keywords.get("threads", 1) if method.builtin and work is None else 1,
    }
    store.add(key, outcome, about)
    is_new = key != as_reference and not still_serves(store.outcomes.get(as_reference), settings)
    if method.identity == "exact" and needs_reference(task) and is_new:
        store.add(as_reference, outcome, about)


def _tallies(
    tasks: list[Task], wanted: Jobs, references: Jobs, records: Records
) -> tuple[list["Tally"], list[str]]:
    """And the announcements of new records."""
    from .table import Row, Tally

    rows: dict[str, list[Row]] = {task.name: [] for task in tasks}
    for key, (task, method, settings) in (wanted | references).items():
        if method.folder:  # its plans are read afresh each time
            outcome = outcome_of(task, method, settings)
        else:
            outcome = {"time_limit": settings.time_limit, **records.store.outcomes[key]}
        rows[task.name].append(
            Row(method.name, outcome.get("seed", settings.seed), outcome, key in references)
        )
    tallies, announcements, current = [], [], {*wanted, *references}
    for task in tasks:
        own = rows[task.name]
        earlier = records.findings(task, without=current)
        new = [row.finding for row in own if not row.is_reference]
        earlier += [row.finding for row in own if row.is_reference]
        announcements.append(records.update(task, earlier, new))
        tallies.append(Tally(task, own, [*earlier, *new]))
    return tallies, list(filter(None, announcements))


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
    largest = math.inf if max_size is None else validate.count(max_size, "max_size")
    tasks, settings = load_suite(sources, asked, recipe, largest)
    if family is not None:
        validate.choice(family, "family", sorted({task.family for task in tasks}))
    return named(
        t for t in tasks if family in (None, t.family) and max(t.question.shape) <= largest
    ), settings


def _key(task: Task, method: Method, settings: Settings) -> str:
    parts = (task.digest, method.identity, method.digest, float(settings.time_limit or 0), settings.seed)
    work = (settings.work_limit,) if method.builtin and settings.work_limit is not None else ()
    return hashlib.sha256(repr((*parts, *work)).encode("utf-8", "replace")).hexdigest()
