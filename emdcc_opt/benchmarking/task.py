"""One question of a suite, with whatever is known of its answer."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ..core.question import Question
from ..dispatch.asking import own_greedy_plan, question_for
from ..errors import InputError, located
from ..instance import Instance
from ..plan import cost_of
from ..values import validate
from .function import Function


@dataclass(frozen=True)
class Known:
    """A stored answer. For an open question, `objective` is the best known plan's, and `bound` the best proved bound."""

    status: str = "open"
    objective: float | None = None
    bound: float | None = None
    plan: Iterable[Sequence[float]] | None = None  # rows of supply, demand and flow
    assumes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Variant:
    """A user's function that changes the model of a question, and what its objective then is."""

    name: str
    function: Function
    sign: float = 1.0
    has_own_goal: bool = False


@dataclass(frozen=True)
class Task:
    question: Question
    family: str
    known: Known | None = None
    ends: tuple[str, str] | None = None  # the two landscapes, in an all-pairs suite
    name: str = ""
    variant: Variant | None = None

    @property
    def sign(self) -> float:
        """Times this, a smaller objective is better."""
        return self.variant.sign if self.variant else self.question.sign

    @cached_property
    def digest(self) -> str:
        """Changes with anything that a method can see."""
        instance = self.question.instance
        digest = hashlib.sha256(
            repr((self.question.keywords, instance.name, instance.shape)).encode("utf-8", "replace")
        )
        digest.update(instance.cost.tobytes())
        for side in (instance.supply, instance.demand):
            digest.update(repr(side.labels).encode("utf-8", "replace"))
            for array in (side.mass, side.edges, side.coords, side.energy):
                digest.update(b"|" if array is None else array.tobytes() + b"|")
        if self.variant:
            digest.update((self.variant.name + self.variant.function.digest).encode("utf-8", "replace"))
        return digest.hexdigest()


def family_of(name: str) -> str:
    return "3-partition" if name.startswith("3-partition") else re.split(r"[-_ ]?\d", name)[0] or "other"


def ask(
    instance: Instance, problem: Any = None, max_edges: Any = None, budget: Any = None, **rules: Any
) -> list[Task]:
    """The questions that `compare` would ask, or the one for `problem`. M may be "tree" or "greedy"."""
    tasks = []
    for kind in (
        ("cc", "ccc") if problem is None else (validate.choice(problem, "problem", ("emd", "cc", "ccc")),)
    ):
        cost = None if budget == "greedy" or (kind == "cc" and problem is None) else budget
        with located(instance.name):
            question = question_for(instance, kind, max_edges, cost, **rules)
        own_edges = kind == "ccc" and question.max_edges is None
        own_cost = kind == "ccc" and (budget == "greedy" or question.budget is None)
        if own_edges or own_cost:
            plan = own_greedy_plan(question)
            question = replace(question, max_edges=len(plan)) if own_edges else question
            question = replace(question, budget=cost_of(plan, instance.cost)) if own_cost else question
        tasks.append(Task(question, family_of(instance.name)))
    return tasks


def named(tasks: Iterable[Task]) -> list[Task]:
    """The distinct tasks, each with a name that can serve as a file's."""
    distinct = list({task.digest: task for task in tasks}.values())
    if not distinct:
        raise InputError("the suite has no questions; check its filters")
    names = [task.name or name_of(task.question) for task in distinct]
    counts = Counter(map(str.lower, names))
    return [
        replace(task, name=name if counts[name.lower()] == 1 else f"{name}-{task.digest[:6]}")
        for task, name in zip(distinct, names)
    ]


def name_of(question: Question) -> str:
    parts = [
        file_name(question.instance.name),
        question.problem,
        question.max_edges is not None and f"M{question.max_edges}",
        question.budget is not None and f"C{question.budget:.4g}",
        question.connectivity == "full" and "full",
        question.min_flow and f"min{question.min_flow:.4g}",
    ]
    return "-".join(part for part in parts if isinstance(part, str))


def file_name(text: str) -> str:
    return re.sub(r"[^\w.-]+", "_", text).strip(".-")[:100] or "_"
