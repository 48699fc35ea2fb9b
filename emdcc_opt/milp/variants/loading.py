"""Put a solution into the model's variables, and have it checked against all that the model says."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pyomo.core.expr import identify_variables

from ...core.run import Run
from ...errors import SolverError
from ...plan import Plan, support_of
from ..scaling import Scaled
from ..solvers import open_backend
from ..solvers.interface import Hooks
from ..transport import Transport, pair_capacities
from .handler import edges_fixed_to
from .model_check import violations
from .reading import Reading
from .record import SWITCHES


def load(reading: Reading, plan: Plan, columns: Mapping[int, float], objective: float) -> None:
    """`columns` are the values beside the plan's own, and `objective` is what we take them all to be worth."""
    width, program = reading.question.shape[1], reading.program
    nearest_zero = np.clip(0.0, program.lower, program.upper)[: reading.own_columns.stop]
    values = dict(enumerate(nearest_zero.tolist())) | dict(columns)
    for i, j, flow in plan:
        values[i * width + j], values[reading.pairs + i * width + j] = flow, 1.0
    if reading.record.compact and not reading.uses_auxiliaries:
        values |= _auxiliaries(reading, plan)
    for k, value in values.items():
        if not program.variables[k].fixed:
            program.variables[k].set_value(value, skip_validation=True)
    _set_switches(reading)
    if broken := next(violations(reading.model, objective), None):
        clear(program.variables)
        raise SolverError(f"the final solution breaks {broken}")


def clear(variables: list[Any]) -> None:
    """So that an earlier solution is not taken for this one."""
    for variable in variables:
        if not variable.fixed:
            variable.set_value(None)


def _auxiliaries(reading: Reading, plan: Plan) -> dict[int, float]:
    """The roots, signals and contacts of the compact formulation."""
    question, rows = reading.question, reading.auxiliary_rows
    if not rows:
        return {}
    transport = Transport(question, reading.model, pair_capacities(question))
    scaled = Scaled(transport, reading.program, goal=reading.goal)
    scaled.add_all([*rows, *edges_fixed_to(scaled, support_of(plan))])
    found = open_backend("highs", {}, scaled, Run(question)).solve(Hooks()).values
    if found is None:
        raise SolverError("the compact formulation rejects a plan that the checker accepts")
    return {k: float(round(found[k], 9)) for k in range(2 * reading.pairs, reading.own_columns.start)}


def _set_switches(reading: Reading) -> None:
    """Each switch stands in one row beside its integer, and is on if that row allows it."""
    switches = reading.record.components.get(SWITCHES)
    for switch in switches.values() if switches is not None else ():
        switch.set_value(1)
    for entry in reading.record.kept if switches is not None else ():
        for constraint in entry.constraints[:-1]:
            for variable in identify_variables(constraint.body):
                if variable.parent_component() is switches and constraint.slack() < -0.5:
                    variable.set_value(0)
