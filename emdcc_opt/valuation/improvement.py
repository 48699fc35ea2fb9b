"""How another support must differ from a valued one, to beat it or to reach its value without ghosts."""

import numpy as np

from .clause import Clause
from .worth import Valuation


def to_improve(valuation: Valuation) -> Clause:
    """A clause that this support violates, and every better support satisfies."""
    new_pairs, given = valuation.new_pairs, valuation.pairs_with_least_flow
    if valuation.question.maximises and not valuation.network.budget_binds:
        return Clause(given, new_pairs.leaving(valuation.network.reached))
    reduced, rounding = valuation.reduced_costs
    return Clause(given, new_pairs.among(reduced < rounding))


def to_attain(valuation: Valuation) -> list[Clause]:
    """Clauses on the support of any plan that reaches the value. This support violates them if it has ghosts."""
    question, new_pairs, face = valuation.question, valuation.new_pairs, valuation.optimal_face
    reduced, rounding = np.zeros(question.shape), 0.0
    if valuation.prices_matter:
        reduced, rounding = valuation.reduced_costs
    cheaper = new_pairs.among(reduced < -rounding)
    dearer = tuple((i, j) for i, j in np.argwhere(question.usable & (reduced > rounding)).tolist())
    clauses = []
    if dearer:  # flow on one of these must be paid for elsewhere
        clauses.append(Clause(dearer, cheaper, any_given=True))
    for ghost in valuation.support:
        if ghost in face.blocked:
            ways_out = [pair for pair in new_pairs.leaving(face.trap(ghost)) if reduced[pair] <= rounding]
            clauses.append(Clause((ghost,), tuple(sorted({*cheaper, *ways_out}))))
        elif ghost in valuation.flows.amount or ghost in face.ghosts:
            continue  # it has flow, or can get some at no cost
        elif reduced[ghost] > rounding:
            clauses.append(Clause((ghost,), cheaper))
        else:  # it is dear only by less than floats can see
            clauses.append(Clause((ghost,), new_pairs.among(reduced <= rounding)))
    return clauses
