"""The library's large questions. Their instances are made again from their seeds."""

import json
import math
from dataclasses import replace
from typing import Any

from ..core.question import QUESTION_KEYS, Question
from ..io.library import PLANS, SAME, is_instance_of, large_instance, library_intervals
from .task import Known, Task


def large_tasks(most_vertices: float = math.inf) -> list[Task]:
    return [
        Task(Question.of(large_instance(record), *(record[key] for key in QUESTION_KEYS)), record["family"])
        for record in library_intervals()
        if max(record["shape"]) <= most_vertices
    ]


def with_stored_interval(task: Task) -> Task:
    """The task with its answer, if it is one of these questions."""
    for record in library_intervals() if task.known is None else ():
        if _is_about(record, task.question):
            file = PLANS / f"{record['instance']}.json"
            plan = json.loads(file.read_text(encoding="utf-8")) if file.is_file() else None
            known = Known(
                record["status"], record["objective"], record["bound"], plan, tuple(record["assumes"])
            )
            return replace(task, known=known)
    return task


def _is_about(record: dict[str, Any], question: Question) -> bool:
    asked = question.keywords
    if question.budget is None or any(asked[key] != record[key] for key in QUESTION_KEYS if key != "budget"):
        return False
    return math.isclose(question.budget, record["budget"], rel_tol=SAME) and is_instance_of(
        record, question.instance
    )
