"""Hold a model's flows and edges to one plan, so that solving it judges that plan by the user's rows."""

from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr import identify_variables

from ...check import MEASURED_TOLERANCE
from ...plan import Plan
from .model_check import violations
from .record import record_of


def pin(model: Any, plan: Plan, with_flows: bool) -> None:
    """Each flow keeps the room that the checker gives it."""
    flows, room = {(i, j): flow for i, j, flow in plan}, MEASURED_TOLERANCE * record_of(model).question.total
    model.add_component(unique_component_name(model, "pinned"), rows := pyo.ConstraintList())
    for pair, edge in model.edge.items():
        rows.add(edge + 0 * model.flow[pair] == int(pair in flows))
        if with_flows and pair in flows:
            rows.add(pyo.inequality(flows[pair] - room, model.flow[pair], flows[pair] + room))


def broken_row(model: Any, plan: Plan) -> str | None:
    """The name of a row or bound on flows and edges alone that the plan breaks, if there is one."""
    flows = {(i, j): flow for i, j, flow in plan}
    for pair in model.flow:
        for variable, value in (
            (model.flow[pair], flows.get(pair, 0.0)),
            (model.edge[pair], int(pair in flows)),
        ):
            if variable.fixed and variable.value != value:
                return f"the fixed {variable.name}"
            variable.set_value(value, skip_validation=True)
    for row in list(model.component_data_objects(pyo.Constraint, active=True)):
        if any(
            variable.value is None for variable in identify_variables(row.expr)
        ) or row.parent_component() is model.component("cuts"):
            row.deactivate()
    for objective in list(model.component_data_objects(pyo.Objective, active=True)):
        objective.deactivate()
    return next(violations(model, 0.0), None)
