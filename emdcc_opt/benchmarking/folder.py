"""A suite as a folder: instance files, and an expected.csv with a row per question."""

from pathlib import Path
from typing import Any

from ..core.question import QUESTION_KEYS, Question
from ..errors import InputError, brief, located
from ..instance import Instance
from ..io.instance_json import read_instance, write_instance
from ..io.numbers import parse_number
from ..io.plan_file import read_plan, write_result
from ..io.table import read_table, write_table
from ..io.text import log
from ..result import PROVED
from .outcomes import result_of
from .task import Known, Task, family_of, file_name

TABLE = "expected.csv"
COLUMNS = ("question", "instance", *QUESTION_KEYS, "status", "objective", "bound", "assumes", "plan")
PLANS = "best"
NUMBERS = ("max_edges", "budget", "min_flow", "objective", "bound")


def read_questions(folder: Path) -> list[Task]:
    table = read_table(folder / TABLE, COLUMNS)
    columns = {name: table.column([name]) for name in COLUMNS}
    if columns["instance"] is None or columns["problem"] is None:
        raise InputError(f"{table.path}: the header needs the columns instance and problem")
    instances: dict[str, Instance] = {}
    tasks = []
    for (line, cells), name in zip(table.rows, table.texts(columns["instance"])):
        row: dict[str, Any] = {
            key: parse_number(cells[k], table.place(line, k), table.mark) if key in NUMBERS else cells[k]
            for key, k in columns.items()
            if k is not None and k < len(cells) and cells[k]
        }
        if name not in instances:
            instances[name] = read_instance(folder / f"{name.removesuffix('.json')}.json", name)
        asked = {key: row[key] if key in NUMBERS else row[key].lower() for key in QUESTION_KEYS if key in row}
        with located(f"{table.path}: line {line}"):
            question = Question.of(instances[name], **asked)
        if row.get("status", "").lower() == "optimal" and "objective" not in row:
            raise InputError(f"{table.path}: line {line} is optimal but has no objective; fill it in")
        known = _known_in(row, folder, question)
        own_name = file_name(row["question"]) if "question" in row else ""
        tasks.append(Task(question, family_of(question.instance.name), known, name=own_name))
    return tasks


def _known_in(row: dict[str, Any], folder: Path, question: Question) -> Known | None:
    status, objective = row.get("status", "").lower(), row.get("objective")
    plan = None
    if "plan" in row and (folder / row["plan"]).is_file():
        plan = list(read_plan(folder / row["plan"], question.instance))
    elif "plan" in row:
        log.warning("%s: is missing, so its stored value is taken on trust", folder / row["plan"])
    assumes = tuple(filter(None, map(str.strip, row.get("assumes", "").split(","))))
    if status in PROVED:
        return Known(status, objective, objective, plan, assumes)
    known = Known("open", objective, row.get("bound"), plan, assumes)
    if status not in ("open", "feasible", "unknown", ""):
        log.warning(
            "%s: the status %s is ignored; write optimal, infeasible or open", folder / TABLE, brief(status)
        )
    return known if status in ("open", "feasible") and known != Known() else None


def write_questions(tasks: list[Task], folder: Path) -> None:
    """Write a suite out, with what is known of its answers."""
    files: dict[int, str] = {}
    rows = []
    for task in tasks:
        instance, known = task.question.instance, task.known or Known()
        if id(instance) not in files:
            name = file_name(instance.name)
            files[id(instance)] = f"{name}-{task.digest[:6]}" if name in files.values() else name
            write_instance(instance, folder / f"{files[id(instance)]}.json")
        plan = None if known.plan is None else f"{PLANS}/{task.name}.json"
        if plan:
            write_result(result_of(task.question, "best known", vars(known)), folder / plan)
        values = [
            task.name,
            files[id(instance)],
            *task.question.keywords.values(),
            known.status,
            known.objective,
            known.bound,
            ", ".join(known.assumes),
            plan,
        ]
        rows.append(["" if value is None else value for value in values])
    write_table(folder / TABLE, COLUMNS, rows)
