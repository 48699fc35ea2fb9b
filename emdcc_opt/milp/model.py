"""The blocks that all the models share: flows, edges, and the objective.

With `scaled`, each flow is measured as a share of its pair's capacity and each row is divided by its
right-hand side. All coefficients are then at most 1, whatever the units and however light a vertex is,
and the solver's absolute tolerances act as relative ones.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.question import Question
from ..plan import Pair

DELICATE = 1e-5  # amounts or costs below this share of the largest are near a solver's tolerances
ELBOW_ROOM = 1e-8  # by how much rows are then loosened, so that rounding cannot cut off a true plan
OBJECTIVE_SIZE = 100.0
CHEAPEST = 2e-7  # a solver cannot see smaller objective coefficients, so they are rounded to relax the model
DEAREST = 1e6  # objective coefficients are capped at this multiple of the scale, which only relaxes the model


class Transport:
    """A Pyomo model with the variables `flow` and, for cc and ccc, `edge`, on the usable pairs."""

    def __init__(
        self,
        question: Question,
        scaled: bool = True,
        capacity: np.ndarray | None = None,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        self.question, self.scaled, self.poll = question, scaled, poll
        self.capacity = pair_capacities(question) if capacity is None else capacity
        self.unit = np.where(self.capacity > 0, self.capacity, 1.0) if scaled else np.ones(question.shape)
        self.pairs: list[Pair] = [(i, j) for i, j in np.argwhere(question.usable).tolist()]
        self.targets = [np.flatnonzero(row).tolist() for row in question.usable]
        self.sources = [np.flatnonzero(column).tolist() for column in question.usable.T]
        self.objective_unit = 1.0
        self.room = ELBOW_ROOM if scaled and _is_delicate(question) else 0.0
        self.model = model = pyo.ConcreteModel(name=question.problem)
        model.pairs = pyo.Set(initialize=self.pairs, dimen=2)
        model.flow = pyo.Var(model.pairs, bounds=lambda _, i, j: (0, self.capacity[i, j] / self.unit[i, j]))
        self.flow: dict[Pair, Any] = dict(model.flow.items())
        self.active: dict[Pair, Any] = {}
        self._add_masses()
        if question.budget:
            self._add_budget(question.budget)
        if question.problem != "emd":
            self._add_edges()
        self.set_objective()

    def amount(self, pairs: Iterable[Pair], per: float = 1.0) -> Any:
        """The flow on `pairs`, in units of `per`."""
        return pyo.quicksum(float(self.unit[pair] / per) * self.flow[pair] for pair in pairs)

    def edges(self, supplies: Iterable[int], demands: Iterable[int]) -> list[Any]:
        """The edge variables between two sets of vertices."""
        demands = list(demands)
        return [self.active[i, j] for i in supplies for j in demands if (i, j) in self.active]

    def ships(self, i: int) -> Any:
        """At least each edge variable of supply `i`: the constant 1 if it must ship, else a variable."""
        if self.question.empties_supply:
            return 1
        if i not in self.model.ships:
            for edge in self.edges([i], self.targets[i]):
                self.model.edge_means_shipping.add(edge <= self.model.ships[i])
        return self.model.ships[i]

    def rows(self, name: str) -> Any:
        """A new, named list of constraints."""
        self.model.add_component(name, pyo.ConstraintList())
        return self.model.component(name)

    def set_objective(self, scale: float | None = None) -> None:
        """Least cost or most flow. If `scale` is given, a value of that size becomes OBJECTIVE_SIZE."""
        question = self.question
        weight = self.unit if question.maximises else self.unit * np.where(question.usable, question.cost, 0)
        if scale:
            self.objective_unit = scale / OBJECTIVE_SIZE
            weight = np.minimum(weight, DEAREST * scale) / self.objective_unit
            weight = np.maximum(weight, CHEAPEST) if question.maximises else weight * (weight >= CHEAPEST)
        self.model.del_component("objective")
        self.model.objective = pyo.Objective(
            expr=pyo.quicksum(float(weight[pair]) * self.flow[pair] for pair in self.pairs),
            sense=pyo.maximize if question.maximises else pyo.minimize,
        )

    def _add_masses(self) -> None:
        question = self.question
        supply = [[(i, j) for j in targets] for i, targets in enumerate(self.targets)]
        demand = [[(i, j) for i in sources] for j, sources in enumerate(self.sources)]
        for name, masses, lines, used_up in (
            ("supply", question.supply, supply, question.empties_supply),
            ("demand", question.demand, demand, question.fills_demand),
        ):
            rows = self.rows(name)
            for mass, pairs in zip(masses.tolist(), lines):
                self.poll()
                if pairs:
                    per = mass if self.scaled else 1.0
                    least = mass / per - self.room if used_up else None
                    rows.add((least, self.amount(pairs, per), mass / per + self.room))

    def _add_budget(self, budget: float) -> None:
        per, cost = budget if self.scaled else 1.0, self.question.cost
        if priced := [pair for pair in self.pairs if cost[pair]]:
            spent = pyo.quicksum(
                float(cost[pair] * self.unit[pair] / per) * self.flow[pair] for pair in priced
            )
            self.model.budget = pyo.Constraint(expr=spent <= budget / per + self.room)

    def _add_edges(self) -> None:
        model, question, unit = self.model, self.question, self.unit
        model.edge = pyo.Var(model.pairs, within=pyo.Binary)
        self.active = dict(model.edge.items())
        model.ships = pyo.Var(pyo.Any, bounds=(0, 1), dense=False)
        self.rows("edge_means_shipping")

        @model.Constraint(model.pairs)
        def flow_needs_edge(model: Any, i: int, j: int) -> Any:
            return model.flow[i, j] <= float(self.capacity[i, j] / unit[i, j]) * model.edge[i, j]

        self.poll()
        if question.min_flow:

            @model.Constraint(model.pairs)
            def edge_needs_flow(model: Any, i: int, j: int) -> Any:
                return model.flow[i, j] >= float(question.min_flow / unit[i, j]) * model.edge[i, j]

        if question.edge_limit < len(self.pairs):
            model.edge_bound = pyo.Constraint(expr=pyo.quicksum(self.active.values()) <= question.edge_limit)


def pair_capacities(question: Question) -> np.ndarray:
    """The most that each pair can carry."""
    capacity = np.minimum.outer(question.supply, question.demand)
    if question.budget:
        with np.errstate(divide="ignore", over="ignore"):
            capacity = np.minimum(capacity, question.budget / question.cost)
    return np.where(question.usable, np.maximum(capacity, question.min_flow), 0.0)


def _is_delicate(question: Question) -> bool:
    """Does the question turn on amounts or costs so far apart that a solver's tolerances blur the smaller?"""
    masses, prices = question.masses, question.cost[question.usable]
    amounts = [*question.supply, *question.demand, masses.real(abs(masses.surplus)), question.min_flow]
    heaviest = max(question.supply.max(), question.demand.max())
    if masses.rational:
        amounts.append(float(masses.unit))
    else:  # among so many differences some are small by chance, so these must be smaller still
        amounts += (10 * abs(np.subtract.outer(question.supply, question.demand))).ravel().tolist()
    if question.budget and prices.any():
        amounts.append(question.budget / prices.max())
    return _spread(np.array(amounts), heaviest) or _spread(prices, prices.max(initial=0.0))


def _spread(values: np.ndarray, largest: float) -> bool:
    return bool(values[values > 0].min(initial=np.inf) < DELICATE * largest)
