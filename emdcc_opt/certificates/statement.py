"""A question as a certificate states it: the instance's own numbers, and the exact ones that stand for them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from ..audit import EVERY_SET_UP_TO, FORMAT, GENERAL_POSITION, VERSION, exact
from ..core.question import LEAST_SHARE, Question
from ..instance import Instance
from ..numerics.rational import as_fraction
from ..plan import ROLES, Pair
from ..values.documents import json_numbers
from .fitting import Fit, decimal_masses, fitted, signed_masses


class Leeway(NamedTuple):
    """How far the statement uses the solvers' tolerance."""

    fits: Sequence[Fit] = ()  # these are made exact
    plan: Mapping[Pair, float] | None = None  # measured masses become what this moves
    lenient: bool = False  # the minimum flow and the budget yield


def written(number: Fraction) -> int | float | str:
    """As a JSON number if every reader takes that exactly, and else as text.

    >>> written(Fraction(5, 2)), written(Fraction(1, 3)), written(1 + Fraction(1, 10**20))
    (2.5, '1/3', '1.00000000000000000001')
    """
    if number.denominator == 1 and number < 2**53:
        return number.numerator
    if Fraction(repr(float(number))) == number:
        return float(number)
    places = number.denominator.bit_length()
    if 10**places % number.denominator:
        return str(number)
    return format(Decimal(f"{int(number * 10**places)}e-{places}"), "f").rstrip("0").rstrip(".")


def statement(
    original: Instance, question: Question, leeway: Leeway | None, cost_rows: list[Any]
) -> dict[str, Any]:
    """Without any leeway, no number is moved."""
    n, sides = question.shape[0], (original.supply, original.demand)
    instance: dict[str, Any] = {"name": original.name}
    instance |= {
        role: {"mass": json_numbers(side.mass), "edges": side.edges.tolist()}
        for role, side in zip(ROLES, sides)
    }
    instance["cost"] = cost_rows
    masses, used = decimal_masses(question, original), {}
    if leeway is not None:
        masses = _exact_masses(question, masses, leeway)
    for role, own in zip(ROLES, (masses[:n], masses[n:])):
        given = list(map(exact, instance[role]["mass"]))
        total = sum(given) if question.normalize else 1
        if own != [mass / total for mass in given]:
            used[role] = list(map(written, own))
    if leeway is not None:
        used |= _exact_limits(question, masses, leeway.lenient)
    rules = {key: value for key, value in question.keywords.items() if key != "problem"}
    is_assumed = question.problem == "cc" and question.ties == "generic" and not question.masses.surplus
    return {
        "format": FORMAT,
        "version": VERSION,
        "instance": instance,
        "problem": question.problem,
        "parameters": {**rules, "normalize": question.normalize},
        "used": used,
        "assumes": [GENERAL_POSITION] * (is_assumed and sum(map(bool, masses)) > EVERY_SET_UP_TO),
    }


def _exact_masses(question: Question, decimals: list[Fraction], leeway: Leeway) -> list[Fraction]:
    masses = question.masses
    if masses.rational:
        unit = masses.unit if masses.simple_unit else exact(float(masses.unit))
        return [count * unit for count in (*masses.supply, *masses.demand)]
    signed = signed_masses(question, decimals, leeway.plan)
    whole = [Fit(frozenset(range(len(signed))), 0)] * (not masses.surplus)
    return list(map(abs, fitted(signed, exact(question.min_flow), [*whole, *leeway.fits])))


def _exact_limits(question: Question, masses: list[Fraction], lenient: bool) -> dict[str, Any]:
    """The minimum flow as the rational that it stands for, and the budget, where they differ from those given."""
    least = as_fraction(question.min_flow) if question.masses.rational else exact(question.min_flow)
    if question.masses.rational and question.lenient_least_flow == question.least_flow and any(masses):
        least = (
            question.least_flow * sum(masses) / (sum(question.masses.supply) + sum(question.masses.demand))
        )
    used: dict[str, Any] = {}
    if (least := least * (LEAST_SHARE if lenient else 1)) != exact(question.min_flow):
        used["min_flow"] = written(least)
    if question.budget and lenient:
        used["budget"] = written(exact(question.budget) / LEAST_SHARE)
    return used
