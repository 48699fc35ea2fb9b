"""Read a result back, with or without its instance."""

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any, cast

from ..check import first_of, judge
from ..core.any_plan import as_plan
from ..core.question import PROBLEMS, Question
from ..errors import InputError, brief, located
from ..instance import MAX_PAIRS, Instance
from ..numerics.ties import GENERAL_POSITION
from ..plan import ROLES, IndexedPlan, Plan
from ..result import FORMAT, PROVED, VERSION, Report, Result
from ..side import hashable_label
from ..values import validate
from ..values.documents import require_format
from .json_values import read_json
from .plan_file import RULES, is_table, json_edges, read_plan, read_plan_table
from .table import from_text_cell
from .text import PathLike

STATUSES = ("optimal", "feasible", "infeasible", "unknown")
ONLY_A_PLAN = "a CSV file holds only the plan"
LARGEST_INDEX = 10**6  # without the instance, a larger number in a table is taken for a label
NUMBER = (int, float)


@dataclass(frozen=True)
class Vertices:
    """What a result file knows of one side."""

    size: int
    labels: tuple[Hashable, ...] | None = None

    def __len__(self) -> int:
        return self.size

    def label(self, vertex: int) -> Hashable:
        return vertex if self.labels is None else self.labels[vertex]


@dataclass(frozen=True)
class Outline:
    """What a result file knows of its instance. It has no masses and no costs, so nothing can be solved on it."""

    name: str
    supply: Vertices
    demand: Vertices

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.supply), len(self.demand)


def read_result(path: PathLike, instance: Instance | None = None) -> Result:
    """Read what `write_result` wrote.

    Args:
        path: A result file. A CSV file gives only its plan, which is judged as "cc".
        instance: If given, the checker judges the plan again. If not, the verdict is the file's own, and
            `result.instance` has only a name, a shape and labels.

    Returns:
        A `Result`.

    Raises:
        InputError: The file is no result, or is that of another instance.

    Example:
        >>> import emdcc_opt as emdcc
        >>> instance = emdcc.read("fig2")
        >>> result = emdcc.solve(instance, max_edges=4)
        >>> emdcc.write_result(result, "result.json")
        >>> emdcc.read_result("result.json", instance).objective
        29.0
    """
    question = None if instance is None else Question.of(instance)
    if is_table(path):
        return _plan_alone(path) if question is None else _judged_plan(path, question)
    data = read_json(path)
    with located(path):
        stored = _stored(data)
        return stored if instance is None else _checked_against(stored, instance)


def _stored(data: Any) -> Result:
    data = _lower_keys(data, "the result")
    require_format(data, FORMAT, VERSION)
    status = validate.choice(data.get("status"), "status", STATUSES)
    problem = validate.choice(data.get("problem"), "problem", PROBLEMS)
    edges = None if data.get("plan") is None else json_edges(data["plan"])
    outline = _outline(data, edges or [])
    parameters = _lower_keys(data.get("parameters") or {}, "parameters")
    assumes = _field(data, "assumes", (list,))
    if assumes is None:  # release 09c1651 made this assumption without naming it
        claims = status in PROVED or data.get("bound") is not None
        assumes = [GENERAL_POSITION] * (problem == "cc" and parameters.get("ties") == "generic" and claims)
    try:
        exact = (
            None
            if data.get("objective_exact") is None
            else Fraction(*map(int, str(data["objective_exact"]).split("/")))
        )
    except (ValueError, TypeError, ZeroDivisionError):
        raise InputError(
            f"objective_exact is {brief(data['objective_exact'])}; give a fraction, such as 7/2"
        ) from None
    return Result(
        outline,
        problem,
        _field(data, "method", (str,)) or "file",
        parameters,
        status,
        plan=None if edges is None else as_plan(edges, outline),
        check=None if data.get("check") is None else _report({**data, **_lower_keys(data["check"], "check")}),
        attained=_field(data, "attained", (bool,)),
        objective_exact=exact,
        message=_field(data, "message", (str,)),
        seconds=_field(data, "seconds", NUMBER) or 0.0,
        stats=_field(data, "stats", (dict,)) or {},
        assumes=list(map(str, assumes)),
        totals=_totals(data),
        settings=_field(data, "settings", (dict,)) or {},
        release=_field(data, "release", (str,)),
        **{key: _field(data, key, NUMBER) for key in ("objective", "bound", "resolution")},
    )


def _totals(data: dict[str, Any]) -> tuple[float, float] | None:
    if (totals := _field(data, "totals", (list,))) is None:
        return None
    if len(totals) != 2:
        raise InputError(f"totals is {brief(totals)}; give the mass of the supplies and of the demands")
    return validate.amount(totals[0], "totals"), validate.amount(totals[1], "totals")


def _lower_keys(data: Any, place: str) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise InputError(f"{place} is {brief(data)}; give a file that write_result wrote")
    return {key.strip().lower(): value for key, value in data.items()}


def _field(data: dict[str, Any], key: str, kinds: tuple[type, ...], required: bool = False) -> Any:
    value = data.get(key)
    if (required or value is not None) and (type(value) not in kinds or value != value):
        raise InputError(f"{key} is {brief(value)}; give a file that write_result wrote")
    return value


def _report(data: dict[str, Any]) -> Report:
    return Report(
        **{key: _field(data, key, (bool,), required=True) for key in ("admissible", "pairwise", "full")},
        **{key: _field(data, key, NUMBER, required=True) for key in ("r_v", "r_e")},
        **{key: _field(data, key, NUMBER) for key in ("cost", "flow", "edges")},
        violations=list(map(str, _field(data, "violations", (list,)) or [])),
    )


def _outline(data: dict[str, Any], edges: Sequence[Any]) -> Instance:
    """A file without `shape` has at least the vertices that its plan names."""
    labels, sides = _lower_keys(data.get("labels") or {}, "labels"), []
    shape = _field(data, "shape", (list,)) or [None, None]
    if len(shape) != 2:
        raise InputError(f"shape is {brief(shape)}; give the numbers of supplies and of demands")
    for k, role in enumerate(ROLES):
        names = _field(labels, role, (list,))
        seen = max((int(edge[k]) + 1 for edge in edges if 0 <= edge[k] < MAX_PAIRS), default=0)
        size = (
            len(names)
            if names
            else seen
            if shape[k] is None
            else validate.count(shape[k], "shape", 0, MAX_PAIRS)
        )
        sides.append(Vertices(size, tuple(map(hashable_label, names)) if names else None))
    return cast(Instance, Outline(_field(data, "instance", (str,)) or "instance", *sides))


def _checked_against(stored: Result, instance: Instance) -> Result:
    rules = {key: value for key in RULES if (value := stored.parameters.get(key)) is not None}
    question = Question.of(instance, stored.problem, **rules)
    remedy = f"give the instance that it answers, {stored.instance.name}"
    if any(theirs > ours for theirs, ours in zip(stored.instance.shape, instance.shape)):
        raise InputError(f"has more vertices than {instance.name}; {remedy}")
    report = None if stored.plan is None else judge(question, stored.plan)
    if report and stored.status in ("optimal", "feasible") and not report.admissible:
        raise InputError(
            f"its plan is not admissible on {instance.name} ({first_of(report.violations)}); {remedy}"
        )
    if (
        report
        and None not in (report.cost, stored.cost)
        and not math.isclose(report.cost or 0, stored.cost or 0, rel_tol=1e-6)
    ):
        raise InputError(
            f"its plan costs {report.cost:.9g} on {instance.name}, and not {stored.cost:.9g}; {remedy}"
        )
    return replace(stored, instance=question.instance, check=report)


def _judged_plan(path: PathLike, question: Question) -> Result:
    plan = as_plan(read_plan(path, question.instance), question.instance, str(path))
    report = judge(question, plan)
    return Result(
        question.instance,
        "cc",
        "file",
        {key: getattr(question, key) for key in RULES},
        "feasible" if report.admissible else "unknown",
        objective=report.cost if report.admissible else None,
        plan=plan,
        check=report,
        message="; ".join([ONLY_A_PLAN, *report.violations[:1]]),
        release=None,
    )


def _plan_alone(path: PathLike) -> Result:
    table, columns = read_plan_table(path)
    sides, ends = [], []
    for column, role in zip(columns, ROLES):
        names = table.column([f"{role}_label", role])
        cells = [_as_written(cell) for cell in table.texts(column)]
        written = cells if names is None else [_as_written(cell) for cell in table.texts(names)]
        if not all(isinstance(cell, int) and cell <= LARGEST_INDEX for cell in cells):
            order = {name: k for k, name in enumerate(dict.fromkeys(cells))}
            cells = [order[cell] for cell in cells]
        size, label = max(cells, default=-1) + 1, dict(zip(cells, written))
        sides.append(Vertices(size, None if cells == written else tuple(label.get(k) for k in range(size))))
        ends.append(cells)
    outline = cast(Instance, Outline(Path(path).stem, *sides))
    plan: Plan = as_plan(IndexedPlan(zip(*ends, table.numbers(columns[2]))), outline, str(path))
    return Result(outline, "cc", "file", {}, "unknown", plan=plan, message=ONLY_A_PLAN, release=None)


def _as_written(cell: str) -> Any:
    """A whole number, which a table of floats spells 1.0; or else text, as 01 is."""
    whole = re.fullmatch(r"(0|[1-9][0-9]{0,17})([.,]0+)?", cell)
    return int(whole[1]) if whole else from_text_cell(cell)
