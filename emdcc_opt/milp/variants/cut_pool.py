"""The cuts that stay in `model.cuts` from one solve to the next, for as long as they hold."""

import math
from collections.abc import Iterable
from copy import copy
from functools import cache
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr import identify_variables

from ...errors import InputError
from ...valuation.clause import Clause
from ..cuts.clauses import clause_row
from ..program import Move, Program
from ..transport import Transport, never, pair_capacities
from .escape import Escape
from .presolve import Presolved
from .reading import Reading
from .record import SWITCHES, Kept

# Outside this range, rows on flows would upset a solver that gets them unscaled.
STRENGTHENED_MASSES = 1e-6, 1e6


def withdraw_stale_cuts(reading: Reading) -> int:
    """Delete the cuts that leaned on something that the model no longer says. Return how many rows that was.

    A row that the user overwrote is theirs now. It stays, and the rest of its cut goes.
    """
    record, kept, withdrawn = reading.record, [], 0
    for entry in record.kept:
        if _is_stale(entry, reading) or len(entry.intact) < len(entry.constraints):
            for constraint in entry.intact:
                if _is_in(reading.model, constraint):
                    withdrawn += constraint.active
                    del constraint.parent_component()[constraint.index()]
        else:
            kept.append(entry)
    record.kept = kept
    return withdrawn


def _is_stale(entry: Kept, reading: Reading) -> bool:
    if entry.premises is None:
        return False
    if reading.missing or not entry.premises <= reading.facts:
        return True
    # The premises name variables, and another variable may have taken a name.
    variables = (variable for row in entry.intact for variable in identify_variables(row.expr))
    return any(variable.model() is not reading.model for variable in variables)


def keep_cuts(reading: Reading, cuts: Iterable[Any], most_steps: float = math.inf) -> int:
    """Add these to `model.cuts`, but none that needs a big M of `most_steps`. Return how many rows that was."""
    model, question = reading.model, reading.record.question
    transport = Transport(question, model, pair_capacities(question, within_budget=False))
    sizes = transport.capacity[transport.capacity > 0]
    least, most = STRENGTHENED_MASSES
    strengthen = not reading.missing and bool(((sizes >= least) & (sizes <= most)).all())
    bounded = cache(lambda: _with_implied_bounds(reading))
    count = 0
    for cut in cuts:
        if isinstance(cut, Escape):
            if too_far := cut.too_far(bounded(), most_steps):
                if math.isinf(most_steps):
                    raise _needs_a_bound(reading, too_far[0])
                continue
            rows, holds_anyway = cut.rows(bounded(), lambda: _new_switch(reading)), False
        elif isinstance(cut, Clause):  # in ccc it leans on the budget
            rows, holds_anyway = iter([clause_row(transport, cut)]), not question.maximises
        else:
            rows, holds_anyway = cut.rows(transport, strengthen), True
        nothing_satisfies = transport.active[0, 0] >= 2
        added = [_cuts_of(model).add(nothing_satisfies if row is False else row) for row in rows]
        premises = None if holds_anyway else reading.facts
        reading.record.kept.append(Kept(cut, added, premises, [row.expr for row in added]))
        count += len(added)
    return count


def kept_cuts(reading: Reading) -> list[Any]:
    """Those that the user has not deleted or switched off."""
    return [
        entry.cut
        for entry in reading.record.kept
        if entry.constraints[-1].active and _is_in(reading.model, entry.constraints[-1])
    ]


def _with_implied_bounds(reading: Reading) -> Program:
    """A kept cut must hold under any objective, so this presolve leaves that out."""
    program, presolved = copy(reading.program), Presolved(reading, never, for_goal=False)
    for k in reading.own_columns:
        for way, bounds in ((-1, program.lower), (1, program.upper)):
            if (end := presolved.ends[k][way]) is not None:
                bounds[k] = float(end)
    return program


def _needs_a_bound(reading: Reading, move: Move) -> InputError:
    name, side = reading.program.variables[move.column].name, "a lower" if move.way > 0 else "an upper"
    return InputError(f"{name} needs {side} bound for a cut that this model takes; give it one")


def _is_in(model: Any, part: Any) -> bool:
    return part.parent_block() is model


def _new_switch(reading: Reading) -> Any:
    model, components = reading.model, reading.record.components
    if SWITCHES not in components or not _is_in(model, components[SWITCHES]):
        components[SWITCHES] = pyo.VarList(within=pyo.Binary)
        model.add_component(unique_component_name(model, SWITCHES), components[SWITCHES])
    return components[SWITCHES].add()


def _cuts_of(model: Any) -> Any:
    if model.component("cuts") is None:
        model.cuts = pyo.ConstraintList()
    if not isinstance(model.cuts, pyo.ConstraintList):
        raise InputError("model.cuts is where the cuts go, so it must be a ConstraintList; rename yours")
    return model.cuts
