"""Valid rows that `milp` states up front, where they were measured to pay."""

import numpy as np
import pyomo.environ as pyo

from ..formulation import add_touching_images
from ..transport import Transport

SPARSE = 1.6  # edges per vertex, as in real transition graphs


def add_rows_for_sparse_demands(transport: Transport) -> None:
    question = transport.question
    demand = question.instance.demand
    is_complete = len(demand.edges) == len(demand) * (len(demand) - 1) // 2
    if len(demand.edges) <= SPARSE * len(demand) and not is_complete:
        transport.state(add_touching_images)
        _add_forest_rows(transport)
        if question.empties_supply:
            _add_no_lone_demand(transport)


def add_edge_counts(transport: Transport) -> None:
    question, active = transport.question, transport.active
    rows = transport.rows("edge_counts")
    if question.spanning_edges:
        rows.add(pyo.quicksum(active.values()) >= question.spanning_edges)
    for used_up, masses, axis in (
        (question.empties_supply, question.supply, 0),
        (question.fills_demand, question.demand, 1),
    ):
        if used_up and np.count_nonzero(masses) == question.edge_limit:
            # Each vertex of this side gets exactly one edge, which carries all its mass.
            for pair in transport.pairs:
                mass = masses[pair[axis]]
                rows.add(transport.amount([pair], mass) >= (1 - transport.room) * active[pair])


def _add_no_lone_demand(transport: Transport) -> None:
    """A vertex that ships some but not all of its mass to j also ships next to j."""
    around = transport.question.instance.demand.neighbours
    rows = transport.rows("no_lone_demand")
    for i, j in transport.pairs:
        transport.poll()
        mass = transport.question.supply[i]
        fits = transport.capacity[i, j] >= mass * (1 - 1e-9)
        whole = transport.amount([(i, j)], mass * (1 - transport.room)) if fits else 0
        rows.add(transport.active[i, j] - whole <= pyo.quicksum(transport.edges([i], sorted(around[j]))))


def _add_forest_rows(transport: Transport) -> None:
    """A connected image has at most one more vertex than edges. On a tree this is all of connectivity."""
    model, active, usable = transport.model, transport.active, transport.question.usable
    model.link = pyo.Var(pyo.Any, bounds=(0, 1), dense=False)
    rows = transport.rows("forest")
    edges = transport.question.instance.demand.edges.tolist()
    for i, targets in enumerate(transport.question.targets):
        transport.poll()
        links = [(j, k) for j, k in edges if usable[i, j] and usable[i, k]]
        for j, k in links:
            rows.add(model.link[i, j, k] <= active[i, j])
            rows.add(model.link[i, j, k] <= active[i, k])
        if targets:
            inside = pyo.quicksum(model.link[i, j, k] for j, k in links)
            rows.add(pyo.quicksum(transport.edges([i], targets)) - inside <= model.ships[i])
