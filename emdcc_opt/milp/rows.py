"""Write cuts and clauses as linear rows."""

from collections.abc import Iterator, Set
from typing import Any

import pyomo.environ as pyo

from ..support.valuation import Clause
from .cuts import SeparatorCut
from .model import Transport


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


def separator_rows(transport: Transport, cut: SeparatorCut, strengthen: bool) -> Iterator[Any]:
    """z_ij + z_lk − 1 ≤ Σ_wall (z_is + z_ls) + Σ_idle z, then the same with flow shares for the two ends."""
    (i, _), (l, _) = cut.first, cut.second
    everywhere = range(transport.question.shape[1])
    excuse = pyo.quicksum(
        [*transport.edges({i, l}, sorted(cut.wall)), *transport.edges(cut.idle, everywhere)]
    )
    first, second = transport.active[cut.first], transport.active[cut.second]
    yield first + second - 1 <= excuse
    if strengthen:
        near, far = share(transport, i, cut.near), share(transport, l, cut.far)
        yield first + far - 1 <= excuse
        yield near + second - 1 <= excuse
        if i != l:
            yield near + far - 1 <= excuse


def share(transport: Transport, i: int, region: Set[int]) -> Any:
    """F(i, region) / min(X_i, Y(region)): at most 1, and 0 unless `i` ships into the region."""
    question = transport.question
    pairs = [(i, j) for j in transport.targets[i] if j in region]
    most = min(question.supply[i], sum(transport.capacity[pair] for pair in pairs))
    return transport.amount(pairs, most * (1 + transport.room)) if most else 0
