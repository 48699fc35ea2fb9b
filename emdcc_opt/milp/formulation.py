"""The formulation, in the user's own units. The engines, the export and `build_model` all state it from here.

    X_i, Y_j   the masses           F_ij   model.flow, the amount sent from i to j
    c_ij       the costs            z_ij   model.edge, 1 if that amount is positive

Scaling comes afterwards, in `scaling.py`. The rows that are added lazily are in `cuts/`.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.question import Question
from ..plan import Pair

Skip = pyo.Constraint.Skip


def add_flows(model: Any, question: Question, pairs: Sequence[Pair], capacity: np.ndarray) -> None:
    """The transport LP on `pairs`. The capacity u_ij is at most min(X_i, Y_j), and 0 on a pair that cannot be used."""
    supply, demand = question.supply.tolist(), question.demand.tolist()
    cost = {pair: float(question.cost[pair]) if question.usable[pair] else 0.0 for pair in pairs}
    model.supplies = pyo.Set(initialize=range(len(supply)))
    model.demands = pyo.Set(initialize=range(len(demand)))
    model.pairs = pyo.Set(initialize=pairs, dimen=2)

    # 0 ≤ F_ij ≤ u_ij
    model.flow = pyo.Var(model.pairs, bounds={pair: (0, float(capacity[pair])) for pair in pairs})
    total_flow = sum(model.flow.values())
    total_cost = sum(cost[pair] * model.flow[pair] for pair in pairs)

    # emd and cc: min Σ c_ij F_ij        ccc: max Σ F_ij
    if question.maximises:
        model.objective = pyo.Objective(expr=total_flow, sense=pyo.maximize)
    else:
        model.objective = pyo.Objective(expr=total_cost, sense=pyo.minimize)

    # Σ_j F_ij ≤ X_i, with equality if the supplies must be emptied
    @model.Constraint(model.supplies)
    def supply_limit(model: Any, i: int) -> Any:
        sent = [model.flow[i, j] for j in range(len(demand)) if (i, j) in cost]
        return (supply[i] if question.empties_supply else None, sum(sent), supply[i]) if sent else Skip

    # Σ_i F_ij ≤ Y_j, with equality if the demands must be filled
    @model.Constraint(model.demands)
    def demand_limit(model: Any, j: int) -> Any:
        received = [model.flow[i, j] for i in range(len(supply)) if (i, j) in cost]
        return (demand[j] if question.fills_demand else None, sum(received), demand[j]) if received else Skip

    # ccc: Σ c_ij F_ij ≤ C
    if question.maximises and pairs:
        never_binds = sum(demand) * max(cost.values())
        model.budget = pyo.Param(
            initialize=never_binds if question.budget is None else question.budget, mutable=True
        )
        model.cost_bound = pyo.Constraint(expr=total_cost <= model.budget)


def add_edges(model: Any, question: Question, capacity: np.ndarray) -> None:
    """Which pairs are edges. A solver may set z_ij = 1 with F_ij = 0: a ghost, which stands for a tiny flow."""
    # z_ij ∈ {0, 1}
    bounds = {pair: (0, int(question.usable[pair])) for pair in model.pairs}
    model.edge = pyo.Var(model.pairs, within=pyo.Binary, bounds=bounds)

    # F_ij ≤ u_ij z_ij
    @model.Constraint(model.pairs)
    def flow_needs_edge(model: Any, i: int, j: int) -> Any:
        return model.flow[i, j] <= float(capacity[i, j]) * model.edge[i, j]

    # F_ij ≥ δ z_ij
    if question.min_flow:

        @model.Constraint(model.pairs)
        def edge_needs_flow(model: Any, i: int, j: int) -> Any:
            return model.flow[i, j] >= question.min_flow * model.edge[i, j]

    # cc and ccc: Σ z_ij ≤ M
    if question.problem != "emd" and len(model.pairs):
        model.max_edges = pyo.Param(initialize=question.edge_limit, mutable=True)
        model.edge_bound = pyo.Constraint(expr=sum(model.edge.values()) <= model.max_edges)


def add_connected_images(model: Any, question: Question) -> None:
    """Each image has one root r, from which a signal g reaches all of it along the edges of G′.

    This and `add_touching_images` are the textbook's pairwise connectivity, and the baseline: leave them untuned.
    """
    around, reach = question.instance.demand.neighbours, question.targets
    splittable = [i for i, targets in enumerate(reach) if len(targets) > 1]
    members = [(i, j) for i in splittable for j in reach[i]]

    def beside(i: int, j: int) -> list[int]:
        return [k for k in sorted(around[j]) if question.usable[i, k]]

    @model.Set(dimen=3)
    def arcs(model: Any) -> Any:
        return ((i, j, k) for i, j in members for k in beside(i, j))

    model.root = pyo.Var(members, within=pyo.Binary)
    model.signal = pyo.Var(model.arcs, within=pyo.NonNegativeReals, dense=False)

    # Σ_j r_ij ≤ 1
    @model.Constraint(splittable)
    def one_root(model: Any, i: int) -> Any:
        return sum(model.root[i, j] for j in reach[i]) <= 1

    # r_ij ≤ z_ij
    @model.Constraint(members)
    def root_in_image(model: Any, i: int, j: int) -> Any:
        return model.root[i, j] <= model.edge[i, j]

    # Σ_k (g_ikj − g_ijk) + m r_ij ≥ z_ij
    @model.Constraint(members)
    def signal_arrives(model: Any, i: int, j: int) -> Any:
        arriving = sum(model.signal[i, k, j] - model.signal[i, j, k] for k in beside(i, j))
        return arriving + len(reach[i]) * model.root[i, j] >= model.edge[i, j]

    # g_ijk ≤ (m − 1) z_ij
    @model.Constraint(model.arcs)
    def signal_from_image(model: Any, i: int, j: int, k: int) -> Any:
        return model.signal[i, j, k] <= (len(reach[i]) - 1) * model.edge[i, j]

    # g_ijk ≤ (m − 1) z_ik
    @model.Constraint(model.arcs)
    def signal_to_image(model: Any, i: int, j: int, k: int) -> Any:
        return model.signal[i, j, k] <= (len(reach[i]) - 1) * model.edge[i, k]


def add_touching_images(model: Any, question: Question) -> None:
    """If both ends of an edge {i, l} of G ship, the image of i holds a contact t in or next to that of l."""
    around, reach = question.instance.demand.neighbours, question.targets
    neighbours = [(i, l) for i, l in question.instance.supply.edges.tolist() if reach[i] and reach[l]]

    @model.Set(dimen=3)
    def contacts(model: Any) -> Any:
        return ((i, l, j) for i, l in neighbours for j in reach[i])

    model.contact = pyo.Var(model.contacts, bounds=(0, 1), dense=False)
    model.ships = pyo.Var(model.supplies, bounds=(int(question.empties_supply), 1))

    # z_ij ≤ s_i, unless every supply must ship and s_i = 1
    @model.Constraint(model.pairs)
    def edge_means_shipping(model: Any, i: int, j: int) -> Any:
        return Skip if question.empties_supply else model.edge[i, j] <= model.ships[i]

    # t_ilj ≤ z_ij
    @model.Constraint(model.contacts)
    def contact_in_image(model: Any, i: int, l: int, j: int) -> Any:
        return model.contact[i, l, j] <= model.edge[i, j]

    # t_ilj ≤ Σ_{k ∈ N[j]} z_lk
    @model.Constraint(model.contacts)
    def contact_near_other(model: Any, i: int, l: int, j: int) -> Any:
        near = [k for k in (j, *sorted(around[j])) if question.usable[l, k]]
        return model.contact[i, l, j] <= sum(model.edge[l, k] for k in near)

    # Σ_j t_ilj ≥ s_i + s_l − 1
    @model.Constraint(neighbours)
    def images_touch(model: Any, i: int, l: int) -> Any:
        return sum(model.contact[i, l, j] for j in reach[i]) >= model.ships[i] + model.ships[l] - 1
