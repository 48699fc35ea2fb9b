"""Turn flows with ghost edges into a plan that is positive on the whole support."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from ..core.question import Question
from ..plan import Pair, Plan, cost_of, plan_of
from .residual import Flows, Residual

CLOSENESS = 1e-7  # relative distance of a witness from the value that it approaches
TRACE = 1e-15


def witness(
    question: Question, flows: Flows, support: Collection[Pair], closeness: float = CLOSENESS
) -> Plan:
    """A plan within `closeness` of the objective of `flows`. Pairs that cannot carry flow stay out."""
    plan = plan_of(flows.amount)
    ghosts = [pair for pair in support if pair not in flows.amount]
    if not ghosts:
        return plan
    if question.maximises:
        return _shrunk(question, flows, ghosts, closeness)
    scale = cost_of(plan, question.cost) or smallest_cost_scale(question, support)
    return Residual(question.shape[0], flows, support).spread(question.cost, closeness * scale)


def with_traces(question: Question, plan: Plan, support: Collection[Pair]) -> Plan:
    """Put a trace on each pair of `support` that has no flow, far below the tolerance of measured masses."""
    amount = {(i, j): flow for i, j, flow in plan}
    unused = [] if question.masses.rational else [pair for pair in support if pair not in amount]
    scale = cost_of(plan, question.cost) or smallest_cost_scale(question, support)
    for i, j in unused:
        affordable = scale / question.cost[i, j] if question.cost[i, j] else np.inf
        amount[i, j] = TRACE * min(question.supply[i], question.demand[j], affordable)
    return plan_of(amount)


def smallest_cost_scale(question: Question, support: Collection[Pair]) -> float:
    """What stands in for a cost of zero: the full flow at the support's least positive price."""
    return question.total * min((question.cost[pair] for pair in support if question.cost[pair]), default=1.0)


def _shrunk(question: Question, flows: Flows, ghosts: list[Pair], share: float) -> Plan:
    """Give up `share` of the plan, and spend the mass and budget that this frees on the ghosts."""
    amount = {pair: flow * (1 - share) for pair, flow in flows.amount.items()}
    rows, columns = Counter(i for i, _ in ghosts), Counter(j for _, j in ghosts)
    each = (sum(flows.amount.values()) or question.total) / len(ghosts)
    for i, j in ghosts:
        price = question.cost[i, j]
        affordable = question.cost_limit / (price * len(ghosts)) if price else np.inf
        room = min(question.supply[i] / rows[i], question.demand[j] / columns[j], affordable, each)
        amount[i, j] = share * room
    return plan_of(amount)
