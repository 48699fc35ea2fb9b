"""A question from a user's keywords, in which M and C may be the names of rules."""

from dataclasses import replace
from typing import Any

from ..core.question import Question
from ..errors import InputError, brief
from ..heuristics.greedy import greedy_plan
from ..instance import Instance
from ..plan import Plan
from ..transport import relax


def question_for(
    instance: Instance, problem: str, max_edges: Any, budget: Any = None, *others: Any, **keywords: Any
) -> Question:
    """As `Question.of`. M may be "tree" for n + m − 1 or "greedy" for the greedy's own count, and C may be "emd"."""
    edge_rule = _rule(max_edges, "max_edges", ("tree", "greedy"), "a whole number, tree or greedy")
    budget_rule = _rule(budget, "budget", ("emd",), "a number, or emd")
    limits = 0 if edge_rule else max_edges, 0 if budget_rule else budget
    question = Question.of(instance, problem, *limits, *others, **keywords)
    if budget_rule:
        question = replace(question, budget=_emd_of(question))
    if edge_rule == "tree":
        return replace(question, max_edges=sum(question.shape) - 1)
    if edge_rule == "greedy":
        return replace(question, max_edges=len(own_greedy_plan(replace(question, max_edges=None))))
    return question


def own_greedy_plan(question: Question) -> Plan:
    return greedy_plan(replace(question, problem="ccc").with_ties_settled())


def _rule(given: Any, name: str, rules: tuple[str, ...], remedy: str) -> str | None:
    if not isinstance(given, str):
        return None
    if given not in rules:
        raise InputError(f"{name} is {brief(given)}; give {remedy}")
    return given


def _emd_of(question: Question) -> float:
    relaxation = relax(replace(question, problem="emd", budget=None).unconstrained().with_ties_settled())
    if relaxation is None:
        raise InputError(
            "budget is emd, but the forbidden pairs leave no way to ship everything; give a number"
        )
    return relaxation.value
