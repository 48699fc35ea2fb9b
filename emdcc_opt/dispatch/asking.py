"""A question from a user's keywords, in which M may be the name of a rule."""

from dataclasses import replace
from typing import Any

from ..core.question import Question
from ..errors import InputError, brief
from ..heuristics.greedy import greedy_plan
from ..instance import Instance
from ..plan import Plan


def question_for(instance: Instance, problem: str, max_edges: Any, *others: Any, **keywords: Any) -> Question:
    """As `Question.of`. "tree" is n + m − 1 edges, and "greedy" as many as the greedy's own plan has."""
    if not isinstance(max_edges, str):
        return Question.of(instance, problem, max_edges, *others, **keywords)
    if max_edges not in ("tree", "greedy"):
        raise InputError(f"max_edges is {brief(max_edges)}; give a whole number, tree or greedy")
    question = Question.of(instance, problem, 0, *others, **keywords)
    if max_edges == "tree":
        return replace(question, max_edges=sum(question.shape) - 1)
    return replace(question, max_edges=len(own_greedy_plan(replace(question, max_edges=None))))


def own_greedy_plan(question: Question) -> Plan:
    return greedy_plan(replace(question, problem="ccc").with_ties_settled())
