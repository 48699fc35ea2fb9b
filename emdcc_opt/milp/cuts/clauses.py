"""The clauses that the exact valuation finds, ghost cuts among them, as rows."""

from typing import Any

import pyomo.environ as pyo

from ...valuation.clause import Clause
from ..transport import Transport


def clause_row(transport: Transport, clause: Clause) -> Any:
    """The row for a clause, or False if nothing can satisfy it."""
    active = transport.active
    given = [active[pair] for pair in clause.given]
    needed = [active[pair] for pair in clause.needed]
    if not given and not needed:
        return False
    if clause.any_given:
        return pyo.quicksum(given) <= min(len(given), transport.question.edge_limit) * pyo.quicksum(needed)
    return pyo.quicksum(given) - pyo.quicksum(needed) <= len(given) - 1
