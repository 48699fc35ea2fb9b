"""The model as it now stands, told apart into what we stated and what the user added."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent

from ...core.question import Question
from ...errors import InputError
from ..program import Goal, Program, Row
from ..transport import never
from .record import Facts, record_of

SWITCHES = "cut_switches"  # the binaries that some of our cuts need


class Reading:
    """Our variables keep the bounds that we gave them: a bound or a fixing by the user is one of their rows."""

    def __init__(self, model: Any, poll: Callable[[], None] = never) -> None:
        self.model, self.record = model, record_of(model)
        self.program = Program()
        self.pairs = (
            self.record.question.pairs
        )  # flows are the columns below this, and edges the next as many
        self.rows: list[Row] = []  # the user's
        self.names: dict[Row, str] = {}
        self.limits: dict[str, Row] = {}
        self.missing: list[str] = []  # what they took away of our formulation
        _refuse_other_components(model)
        with _unfixed(self.record.variables) as fixed:
            for variable in self.record.variables:
                poll()
                self.program.column(variable)
            # A variable of a deactivated block counts only where an active row or objective uses it.
            for variable in model.component_data_objects(pyo.Var, active=True):
                if variable.parent_component().local_name != SWITCHES:
                    self.program.column(variable)
            self._read_constraints(poll)
            self.goal = self._read_objective()
        self._read_bounds(fixed)
        self.question = self._question()
        self.own_columns = range(len(self.record.variables), len(self.program.variables))

    @property
    def is_plain(self) -> bool:
        """Does it ask one of the three problems, with nothing added but closed pairs?"""
        has_more = self.missing or self.own_columns or not all(map(self._only_closes, self.rows))
        return not has_more and self.goal == self.record.goal

    @cached_property
    def closed(self) -> np.ndarray:
        """The pairs that the user's rows forbid outright."""
        closed = np.zeros(self.question.shape, dtype=bool)
        for row in filter(self._only_closes, self.rows):
            closed.flat[[k % self.pairs for k in row.columns]] = True
        return closed

    def _only_closes(self, row: Row) -> bool:
        """Does it hold a sum of flows and edges at 0? An edge means a positive flow, so either closes its pair."""
        if not row.columns or max(row.columns) >= 2 * self.pairs:
            return False
        if min(row.coefficients) > 0:
            return row.lower <= row.upper == 0
        return max(row.coefficients) < 0 and row.upper >= row.lower == 0

    @cached_property
    def columns_used(self) -> set[int]:
        return {k for row in self.rows for k in row.columns} | set(self.goal.columns)

    @property
    def uses_auxiliaries(self) -> bool:
        return any(2 * self.pairs <= k < self.own_columns.start for k in self.columns_used)

    @property
    def auxiliary_rows(self) -> list[Row]:
        """Those of the compact formulation."""
        return [row for row in self.record.stated if max(row.columns, default=0) >= 2 * self.pairs]

    @cached_property
    def facts(self) -> Facts:
        """All that a cut may lean on beside the formulation. More facts only leave fewer solutions."""
        program = self.program
        columns = (
            (k, program.variables[k].name, program.lower[k], program.upper[k], program.integer[k])
            for k in self.own_columns
        )
        return frozenset([*self.rows, *columns, *self.limits.values()])

    def require_whole(self) -> None:
        if self.missing:
            raise InputError(
                f"model.{self.missing[0]} was changed or removed, but every plan must obey it; "
                "restore it, or solve in a loop of your own with emdcc.separate"
            )
        if (self.question.usable > self.record.question.usable).any():
            raise InputError(
                "the budget was too small for some pairs that it now allows; build the model again"
            )

    def _read_constraints(self, poll: Callable[[], None]) -> None:
        record, found = self.record, set()
        cuts = {id(constraint) for entry in record.kept for constraint in entry.constraints}
        for constraint in self.model.component_data_objects(pyo.Constraint, active=True):
            poll()
            if id(constraint) in cuts:
                continue
            row = self.program.row(constraint)
            name = constraint.parent_component().local_name
            if name in record.limits and row[:3] == record.limits[name][:3] and row.upper >= 0:
                self.limits[name] = row
            elif row in record.stated:
                found.add(row)
            else:
                self._add(row, constraint.name)
        self.missing += dict.fromkeys(name for row, name in record.stated.items() if row not in found)

    def _read_objective(self) -> Goal:
        objectives = list(self.model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            remedy = "call model.objective.deactivate() to replace ours" if objectives else "activate one"
            raise InputError(f"the model has {len(objectives)} active objectives, and needs one; {remedy}")
        return self.program.goal(objectives[0])

    def _read_bounds(self, fixed: list[Any]) -> None:
        program = self.program
        for k, (lower, upper, integer) in enumerate(self.record.bounds):
            variable, theirs = program.variables[k], (program.lower[k], program.upper[k])
            if theirs[0] < lower or (integer and not program.integer[k]):
                self.missing.append(variable.parent_component().local_name)
            elif theirs[0] > lower or theirs[1] < upper:
                least, most = (
                    theirs[0] if theirs[0] > lower else -math.inf,
                    theirs[1] if theirs[1] < upper else math.inf,
                )
                self._add(Row((k,), (1.0,), least, most), f"the bound on {variable.name}")
            if program.integer[k] and not integer:  # whole flows: the integer gets a column of its own
                twin = program.new_column(variable, lower, upper, True)
                self._add(Row((k, twin), (1.0, -1.0), 0.0, 0.0), f"the domain of {variable.name}")
            program.lower[k], program.upper[k], program.integer[k] = lower, upper, integer
        for variable in fixed:
            if variable.value is None or not math.isfinite(variable.value):
                raise InputError(f"{variable.name} is fixed, but not at a number; give one, as in fix(0)")
            value = float(variable.value)
            self._add(Row((program.column(variable),), (1.0,), value, value), f"the fixed {variable.name}")

    def _add(self, row: Row, name: str) -> None:
        self.rows.append(row)
        self.names[row] = name

    def _question(self) -> Question:
        """M and C are read off their rows."""
        question = self.record.question
        for name, key, number in (("edge_bound", "max_edges", math.floor), ("cost_bound", "budget", float)):
            row = self.limits.get(name)
            if row != self.record.limits.get(name):
                limit = number(row.upper) if row and math.isfinite(row.upper) else None
                question = replace(question, **{key: limit})  # type: ignore[arg-type]
        return question


@contextmanager
def _unfixed(variables: list[Any]) -> Iterator[list[Any]]:
    """Pyomo reads a fixed variable as a constant, which would hide its column."""
    fixed = [variable for variable in variables if variable.fixed]
    for variable in fixed:
        variable.fixed = False
    try:
        yield fixed
    finally:
        for variable in fixed:
            variable.fixed = True


def _refuse_other_components(model: Any) -> None:
    known = (pyo.Constraint, pyo.Objective, pyo.Block, pyo.Suffix)
    for component in model.component_objects(active=True):
        is_binding = isinstance(component, ActiveComponent) and component.ctype not in known
        if is_binding and any(part.active for part in component.values()):
            raise InputError(
                f"model.{component.name} is a {component.ctype.__name__}, and only linear constraints are read; "
                "transform it into those first"
            )
