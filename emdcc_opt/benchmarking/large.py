"""The library's large questions. Their instances are made again from their seeds."""

import math
from dataclasses import replace
from typing import Any

from ..core.question import QUESTION_KEYS, Question
from ..generators import generate
from ..instance import Instance
from ..io.library import library_intervals
from .task import Known, Task

SAME = 1e-12  # relative


def checksum(instance: Instance) -> list[float]:
    """Another NumPy may draw other numbers from a seed. Rounding in the last digit does not change these."""
    supply, demand = instance.supply, instance.demand
    edges = [float((side.edges.prod(axis=1) + 1).sum()) for side in (supply, demand)]
    return [float(supply.mass @ instance.cost @ demand.mass), *edges]


def large_tasks() -> list[Task]:
    tasks = []
    for record in library_intervals():
        instance = generate(record["family"], record["size"], record["seed"])
        instance = instance.reversed() if record["reversed"] else instance
        tasks.append(Task(Question.of(instance, *(record[key] for key in QUESTION_KEYS)), record["family"]))
    return tasks


def with_stored_interval(task: Task) -> Task:
    """The task with its answer, if it is one of these questions."""
    for record in library_intervals() if task.known is None else ():
        if _is_about(record, task.question):
            known = Known(
                record["status"], record["objective"], record["bound"], None, tuple(record["assumes"])
            )
            return replace(task, known=known)
    return task


def _is_about(record: dict[str, Any], question: Question) -> bool:
    asked = question.keywords
    if question.instance.name != record["instance"] or question.budget is None:
        return False
    if any(asked[key] != record[key] for key in QUESTION_KEYS if key != "budget"):
        return False
    numbers = zip([question.budget, *checksum(question.instance)], [record["budget"], *record["checksum"]])
    return all(math.isclose(own, stored, rel_tol=SAME) for own, stored in numbers)
