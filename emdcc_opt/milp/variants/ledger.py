"""The cuts that stay in `model.cuts` from one solve to the next, for as long as they hold."""

from collections.abc import Iterable
from typing import Any

import pyomo.environ as pyo

from ...valuation.clause import Clause
from ..cuts.clauses import clause_row
from ..transport import Transport, pair_capacities
from .escape import Escape
from .reading import Reading
from .record import Kept

STRENGTHENED_MASSES = (
    1e-6,
    1e6,
)  # outside this range, rows on flows would upset a solver that gets them unscaled


def withdraw_stale_cuts(reading: Reading) -> int:
    """Delete the cuts that leaned on something that the model no longer says. Return how many rows that was."""
    record, cuts = reading.record, _cuts_of(reading.model)
    present = {id(constraint): index for index, constraint in cuts.items() if constraint.active}
    kept, withdrawn = [], 0
    for entry in record.kept:
        indices = [present[id(constraint)] for constraint in entry.constraints if id(constraint) in present]
        if entry.premises is not None and (reading.missing or not entry.premises <= reading.facts):
            withdrawn += len(indices)
            for index in indices:
                del cuts[index]
        else:
            kept.append(entry)
    record.kept = kept
    return withdrawn


def keep_cuts(reading: Reading, cuts: Iterable[Any]) -> int:
    """Add these to `model.cuts`. Return how many rows that was."""
    model, question = reading.model, reading.record.question
    transport = Transport(question, model, pair_capacities(question, within_budget=False))
    sizes = transport.capacity[transport.capacity > 0]
    least, most = STRENGTHENED_MASSES
    strengthen = not reading.missing and bool(((sizes >= least) & (sizes <= most)).all())
    count = 0
    for cut in cuts:
        if isinstance(cut, Escape):
            rows, holds_anyway = cut.rows(reading, model), False
        elif isinstance(cut, Clause):  # in ccc it leans on the budget
            rows, holds_anyway = iter([clause_row(transport, cut)]), not question.maximises
        else:
            rows, holds_anyway = cut.rows(transport, strengthen), True
        nothing_satisfies = transport.active[0, 0] >= 2
        added = [_cuts_of(model).add(nothing_satisfies if row is False else row) for row in rows]
        reading.record.kept.append(Kept(cut, added, None if holds_anyway else reading.facts))
        count += len(added)
    return count


def kept_cuts(reading: Reading) -> list[Any]:
    """Those that the user has not deleted or switched off."""
    present = {id(constraint) for constraint in _cuts_of(reading.model).values() if constraint.active}
    return [entry.cut for entry in reading.record.kept if id(entry.constraints[-1]) in present]


def _cuts_of(model: Any) -> Any:
    if model.component("cuts") is None:
        model.cuts = pyo.ConstraintList()
    return model.cuts
