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
from ..program import Program, Row
from ..transport import never
from .linear import ExactReader, ExactRow
from .record import ATTRIBUTE, LIMITS, SWITCHES, Facts, record_of


class Reading:
    """Our variables keep the bounds that we gave them: a bound or a fixing by the user is one of their rows."""

    def __init__(self, model: Any, poll: Callable[[], None] = never) -> None:
        self.model, self.record = model, record_of(model)
        self.program = Program()
        self.exact = ExactReader(self.program, self.record.question.masses)
        # Flows are the columns below this, and edges the next as many.
        self.pairs = self.record.question.pairs
        self.rows: list[ExactRow] = []  # the user's
        self.limits: dict[str, Row] = {}
        self.missing: list[str] = []  # what they took away of our formulation
        _refuse_other_components(model)
        with _unfixed(self.record.variables) as fixed:
            for variable in self.record.variables:
                poll()
                self.program.column(variable)
            self._read_variables()
            self._read_constraints(poll)
            self._read_objective()
        self._read_bounds(fixed)
        self.question = self._question()
        self.own_columns = range(len(self.record.variables), len(self.program.variables))

    @property
    def has_own_goal(self) -> bool:
        return self.goal != self.record.goal

    @property
    def is_plain(self) -> bool:
        """Does it ask one of the three problems, with nothing added but closed pairs?"""
        has_more = self.missing or self.own_columns or not all(map(self._only_closes, self.rows))
        return not has_more and not self.has_own_goal

    @cached_property
    def closed(self) -> np.ndarray:
        """The pairs that the user's rows forbid outright."""
        closed = np.zeros(self.question.shape, dtype=bool)
        for row in filter(self._only_closes, self.rows):
            closed.flat[[k % self.pairs for k in row.terms]] = True
        return closed

    def _only_closes(self, row: ExactRow) -> bool:
        """Does it hold a sum of flows and edges at 0? An edge means a positive flow, so either closes its pair."""
        if not row.terms or max(row.terms) >= 2 * self.pairs:
            return False
        if min(row.terms.values()) > 0:
            return row.upper == 0 and (row.lower or 0) <= 0
        return max(row.terms.values()) < 0 and row.lower == 0 and (row.upper or 0) >= 0

    @cached_property
    def columns_used(self) -> set[int]:
        return {k for row in (*self.rows, self.exact_goal) for k in row.terms}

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
        rows = (
            (
                tuple(row.terms),
                tuple(row.terms.values()),
                -math.inf if row.lower is None else row.lower,
                math.inf if row.upper is None else row.upper,
            )
            for row in self.rows
        )
        return frozenset([*rows, *columns, *self.limits.values()])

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

    def _read_variables(self) -> None:
        """A variable of a deactivated block counts only where an active row or objective uses it."""
        ours = {id(variable.parent_component()): variable for variable in self.record.variables}
        for variable in ours.values():
            if not _belongs_to(self.model, variable):
                raise InputError("one of our variables was deleted or replaced; build the model again")
        switches = self.record.components.get(SWITCHES)
        for variable in self.model.component_data_objects(pyo.Var, active=True):
            if id(variable.parent_component()) not in ours and variable.parent_component() is not switches:
                with self._named(variable):
                    self.program.column(variable)
                    _require_fixed_in_range(variable)

    def _read_constraints(self, poll: Callable[[], None]) -> None:
        record, found = self.record, set()
        cuts = {id(constraint) for entry in record.kept for constraint in entry.intact}
        limits = {id(record.components[name]): name for name in LIMITS if name in record.components}
        for constraint in self.model.component_data_objects(pyo.Constraint, active=True):
            poll()
            if id(constraint) in cuts:
                continue
            with self._named(constraint):
                row, limit = self.program.row(constraint), limits.get(id(constraint))
                if limit and row[:3] == record.limits[limit][:3] and row.upper >= 0:
                    self.limits[limit] = row
                elif row in record.stated:
                    found.add(row)
                else:
                    self.rows.append(self.exact.constraint(constraint))
        self.missing += dict.fromkeys(name for row, name in record.stated.items() if row not in found)

    def _read_objective(self) -> None:
        objectives = list(self.model.component_data_objects(pyo.Objective, active=True))
        if len(objectives) != 1:
            remedy = "call model.objective.deactivate() to replace ours" if objectives else "activate one"
            raise InputError(f"the model has {len(objectives)} active objectives, and needs one; {remedy}")
        with self._named(objectives[0]):
            self.goal = self.program.goal(objectives[0])
            self.exact_goal = self.exact.objective(objectives[0])

    @contextmanager
    def _named(self, part: Any) -> Iterator[None]:
        """Refuse by name what Pyomo cannot evaluate while this part is read, and any stranger that it brings in."""
        known = len(self.program.variables)
        try:
            yield
        except InputError:
            raise
        except (ValueError, ArithmeticError, TypeError) as error:
            cause = " ".join(str(error).split(".  ")[0].split())
            raise InputError(f"{part.name} cannot be read ({cause}); give it finite numbers") from None
        for variable in self.program.variables[known:]:
            if not _belongs_to(self.model, variable):
                raise InputError(
                    f"{part.name} uses {variable.name} of another model, such as the one that this was cloned from; "
                    "use this model's own variable"
                )

    def _read_bounds(self, fixed: list[Any]) -> None:
        program = self.program
        for k, (lower, upper, integer) in enumerate(self.record.bounds):
            variable, theirs = program.variables[k], (program.lower[k], program.upper[k])
            is_raised = theirs[1] > upper and k >= self.pairs  # our rows bound the flows anyway
            if theirs[0] < lower or is_raised or (integer and not program.integer[k]):
                self.missing.append(variable.name)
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
        self.rows.append(self.exact.row(row, name))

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


def _belongs_to(model: Any, variable: Any) -> bool:
    """If the model is a block of a larger one, that one's variables count too, but not those of its other questions."""
    block = variable.parent_block()
    while block is not None and block is not model:
        if hasattr(block, ATTRIBUTE):
            return False
        if block is model.model():
            return True
        block = block.parent_block()
    return block is model


def _require_fixed_in_range(variable: Any) -> None:
    if not variable.fixed:
        return
    value, (lower, upper) = variable.value, variable.bounds
    is_within = (lower is None or lower <= value) and (upper is None or value <= upper)
    if not (math.isfinite(value) and is_within and (variable.is_continuous() or value in variable.domain)):
        raise InputError(f"{variable.name} is fixed at {value}, outside its bounds or domain; change either")


def _refuse_other_components(model: Any) -> None:
    known = (pyo.Constraint, pyo.Objective, pyo.Block, pyo.Suffix)
    for component in model.component_objects(active=True):
        if component.ctype is pyo.Suffix and component.local_name == "sosno" and len(component):
            raise InputError(
                f"model.{component.name} declares SOS sets, and only linear constraints are read; "
                "state them with binaries"
            )
        is_binding = isinstance(component, ActiveComponent) and component.ctype not in known
        if is_binding and any(part.active for part in component.values()):
            raise InputError(
                f"model.{component.name} is a {component.ctype.__name__}, and only linear constraints are read; "
                "transform it into those first"
            )
