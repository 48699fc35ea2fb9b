"""What a model from `build_model` remembers: what we stated, and the cuts that we added since."""

from collections.abc import Hashable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ...core.question import Question
from ...errors import InputError, brief
from ..program import Goal, Program, Row
from ..transport import formulate, pair_capacities

ATTRIBUTE = "_emdcc_record"
LIMITS = ("edge_bound", "cost_bound")  # users may move or drop these two
SWITCHES = "cut_switches"  # the binaries that some of our cuts need

Facts = frozenset[Hashable]


class Kept(NamedTuple):
    cut: Hashable
    constraints: list[Any]
    premises: Facts | None  # the cut holds while the model still has all of these; None if it holds anyway
    expressions: list[Any] | None = None  # of the constraints, as we stated them; 0.1.0 kept none

    @property
    def intact(self) -> list[Any]:
        """The constraints that the user has not overwritten."""
        if self.expressions is None:
            return self.constraints
        return [row for row, ours in zip(self.constraints, self.expressions) if row.expr is ours]


@dataclass
class Record:
    """It lives on the model and holds no object's id, so `clone` and pickles keep it whole."""

    question: Question
    compact: bool
    variables: list[Any]  # ours, in the order of their columns: flows, edges, and then the auxiliary ones
    bounds: list[tuple[float, float, bool]]  # of each, and whether it is an integer
    stated: dict[Row, str]  # our rows but the limits, each with the name of its constraint
    limits: dict[str, Row]
    goal: Goal
    kept: list[Kept] = field(default_factory=list)
    components: dict[str, Any] = field(default_factory=dict)  # the limits and the switches, by our names

    def __deepcopy__(self, memo: dict[int, Any]) -> "Record":
        kept = [
            entry._replace(
                constraints=deepcopy(entry.constraints, memo), expressions=deepcopy(entry.expressions, memo)
            )
            for entry in self.kept
        ]
        variables, components = deepcopy(self.variables, memo), deepcopy(self.components, memo)
        return replace(self, variables=variables, kept=kept, components=components)


def new_model(question: Question, compact: bool) -> Any:
    """Its capacities leave out the budget, so that the user may raise that."""
    capacity = pair_capacities(question, within_budget=False)
    model = formulate(question, capacity, compact=compact, every_pair=True, with_edges=True).model
    program, variables = Program(), list(model.component_data_objects(pyo.Var))
    for variable in variables:
        program.column(variable)
    rows = [
        (row.parent_component().name, program.row(row))
        for row in model.component_data_objects(pyo.Constraint)
    ]
    record = Record(
        question,
        compact,
        variables,
        list(zip(program.lower, program.upper, program.integer)),
        {row: name for name, row in rows if name not in LIMITS},
        {name: row for name, row in rows if name in LIMITS},
        program.goal(model.objective),
        components=_components(model),
    )
    setattr(model, ATTRIBUTE, record)
    model.cuts = pyo.ConstraintList()
    return model


def record_of(model: Any) -> Record:
    record = getattr(model, ATTRIBUTE, None)
    if not isinstance(record, Record):
        raise InputError(f"model is {brief(model)}; give one that emdcc.build_model made")
    if not hasattr(record, "components"):  # pickled by 0.1.0
        record.components = _components(model)
    return record


def _components(model: Any) -> dict[str, Any]:
    return {name: model.component(name) for name in (*LIMITS, SWITCHES) if model.component(name) is not None}
