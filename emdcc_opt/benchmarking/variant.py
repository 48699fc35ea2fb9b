"""Questions whose Pyomo model a user's function has changed. That function runs only in processes of its own."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..check import first_of, judge
from ..core.question import Question
from ..core.settings import Settings
from ..errors import InputError, brief
from ..heuristics.start import with_fits_found
from ..parallel.child import Send
from ..parallel.isolation import Failure, isolated
from ..plan import Plan
from ..result import Result
from .function import digest_of_modules, function_from
from .task import Task, Variant

JUDGING_SECONDS = 60.0


def variant_from(given: Callable[..., Any] | str) -> Variant:
    if not callable(given) and not (isinstance(given, str) and ":" in given):
        raise InputError(f"variant is {brief(given)}; give FILE.py:FUNCTION, which is called with each model")
    name = given if isinstance(given, str) else getattr(given, "__name__", "variant")
    return Variant(name, function_from(given, f"variant {name}"))


def under_variant(tasks: Sequence[Task], variant: Variant) -> list[Task]:
    """What is stored is about the plain questions, so it no longer holds."""
    tried = [tried_on(variant, task.question) for task in tasks]
    digest = variant.function.digest + tried[-1].function.digest  # by then it has imported all that it will
    function = replace(variant.function, digest=digest)
    return [
        replace(task, known=None, variant=replace(own, function=function)) for task, own in zip(tasks, tried)
    ]


def tried_on(variant: Variant, question: Question) -> Variant:
    """With the sense and kind of the objective that it gives this question."""
    return _isolated(_tried_on, variant, question)


def value_under(
    variant: Variant, question: Question, plan: Plan, has_flows: bool
) -> tuple[float | None, Plan, str | None]:
    """The best value that the model gives this plan, the plan with its flows, and any objection."""
    return _isolated(_value_under, variant, question, plan, has_flows)


def solve_variant(variant: Variant, question: Question, settings: Settings) -> Result:
    from ..dispatch.own_model import answer_model

    return answer_model(_model_of(variant, question, settings.method == "compact"), settings, None)


def _isolated(job: Callable[..., Any], variant: Variant, question: Question, *arguments: Any) -> Any:
    try:
        return isolated(job, (variant, question, *arguments), JUDGING_SECONDS, variant.function.owner, True)
    except Failure as failure:
        cause = failure.args[1].removeprefix("InputError: ")
        raise InputError(f"variant {variant.name} fails on {question.instance.name}: {cause}") from None


def _model_of(variant: Variant, question: Question, compact: bool = False) -> Any:
    from ..core.limits import require_model_size
    from ..milp.variants.record import new_model

    require_model_size(question)
    model = new_model(with_fits_found(question), compact)
    change = variant.function.load()
    change(model, **{"instance": question.instance} if "instance" in variant.function.keywords else {})
    return model


def _tried_on(send: Send, variant: Variant, question: Question) -> Variant:
    from ..milp.variants.reading import Reading

    reading = Reading(_model_of(variant, question))
    reading.require_whole()
    function = replace(variant.function, digest=digest_of_modules(variant.function.load()))
    return Variant(variant.name, function, reading.goal.sign, reading.has_own_goal)


def _value_under(
    send: Send, variant: Variant, question: Question, plan: Plan, has_flows: bool
) -> tuple[float | None, Plan, str | None]:
    from ..dispatch.own_model import answer_model
    from ..milp.variants.pinning import broken_row, pin
    from ..milp.variants.reading import Reading

    # A verdict does not depend on a rule for ties.
    model = _model_of(variant, replace(question, ties="exact"))
    asked = Reading(model).question  # the variant may have moved M or C
    if has_flows and not (report := judge(asked, plan)).admissible:
        return None, plan, first_of(report.violations)
    pin(model, plan, has_flows)
    result = answer_model(model, Settings(time_limit=JUDGING_SECONDS), None)
    if result.status == "infeasible":
        name = broken_row(model, plan) if has_flows else None
        return (
            None,
            plan,
            f"it breaks {name}" if name else "the variant's rows allow no solution with these edges",
        )
    if result.plan is None:
        return None, plan, f"the variant's model was not solved on this plan in {JUDGING_SECONDS:g} s"
    if not has_flows:
        return result.objective, result.plan, None
    return result.objective if variant.has_own_goal else question.value_of(plan), plan, None
