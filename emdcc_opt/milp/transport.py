"""A model of the formulation, held together with its question. Cuts are written against this."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..core.question import Question
from ..plan import Pair
from . import formulation

MEMBERS_PER_POLL = 10_000
DELICATE = 1e-5  # amounts or costs below this share of the largest are near a solver's tolerances
ELBOW_ROOM = 1e-8  # by how much rows are then loosened, so that rounding cannot cut off a true plan


def never() -> None:
    """A `poll` for work that has no clock."""


class Transport:
    """`flow` and `active` are the model's variables `flow` and `edge`, by pair."""

    def __init__(
        self, question: Question, model: Any, capacity: np.ndarray, poll: Callable[[], None] = never
    ) -> None:
        self.question, self.model, self.capacity, self.poll = question, model, capacity, poll
        self.flow: dict[Pair, Any] = dict(model.flow.items())
        self.active: dict[Pair, Any] = dict(getattr(model, "edge", {}).items())
        self.pairs = [pair for pair in self.flow if question.usable[pair]]
        self.room = ELBOW_ROOM if _is_delicate(question) else 0.0

    def amount(self, pairs: Iterable[Pair], per: float = 1.0) -> Any:
        """The flow on `pairs`, in units of `per`."""
        return pyo.quicksum(float(1 / per) * self.flow[pair] for pair in pairs)

    def edges(self, supplies: Iterable[int], demands: Iterable[int]) -> list[Any]:
        """The edge variables between two sets of vertices."""
        demands = list(demands)
        return [self.active[i, j] for i in supplies for j in demands if (i, j) in self.active]

    def rows(self, name: str) -> Any:
        """A new, named list of constraints."""
        self.model.add_component(name, pyo.ConstraintList())
        return self.model.component(name)

    def state(self, *parts: Callable[[Any, Question], None]) -> None:
        """Add more parts of the formulation."""
        with _polled(self.model, self.poll):
            for add in parts:
                add(self.model, self.question)


COMPACT = (formulation.add_connected_images, formulation.add_touching_images)


def formulate(
    question: Question,
    capacity: np.ndarray | None = None,
    *,
    compact: bool = False,
    every_pair: bool = False,
    with_edges: bool = False,
    poll: Callable[[], None] = never,
) -> Transport:
    """A new model. By default it has only the usable pairs, and no edge variables for emd."""
    capacity = pair_capacities(question) if capacity is None else capacity
    pairs = [(i, j) for i, j in np.argwhere(question.usable | every_pair).tolist()]
    model = pyo.ConcreteModel(name=question.problem)
    with _polled(model, poll):
        formulation.add_flows(model, question, pairs, capacity)
        if with_edges or question.problem != "emd":
            formulation.add_edges(model, question, capacity)
    transport = Transport(question, model, capacity, poll)
    if compact and question.problem != "emd":
        transport.state(*COMPACT)
    return transport


def pair_capacities(question: Question, within_budget: bool = True) -> np.ndarray:
    """The most that each pair can carry."""
    capacity = np.minimum.outer(question.supply, question.demand)
    if question.budget and within_budget:
        with np.errstate(divide="ignore", over="ignore"):
            capacity = np.minimum(capacity, question.budget / question.cost)
    return np.where(question.usable, np.maximum(capacity, question.min_flow), 0.0)


@contextmanager
def _polled(model: Any, poll: Callable[[], None]) -> Iterator[None]:
    """Stand in for `@model.Constraint` and `@model.Set`, whose loops take seconds on a large model and heed no clock.

    Pyomo's own would also keep the rule, and a local function cannot be pickled.
    """

    def constraint(index: Any) -> Callable[[Callable[..., Any]], None]:
        def add(rule: Callable[..., Any]) -> None:
            model.add_component(rule.__name__, rows := pyo.Constraint(index))
            for at in index:
                poll()
                row = rule(model, *at) if isinstance(at, tuple) else rule(model, at)
                if row is not pyo.Constraint.Skip:
                    rows[at] = row

        return add

    def index_set(dimen: int) -> Callable[[Callable[..., Any]], None]:
        def add(rule: Callable[..., Any]) -> None:
            model.add_component(rule.__name__, members := pyo.Set(dimen=dimen))
            left = iter(rule(model))
            while some := list(islice(left, MEMBERS_PER_POLL)):
                poll()
                members.update(some)

        return add

    model.Constraint, model.Set = constraint, index_set
    try:
        yield
    finally:
        del model.Constraint, model.Set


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
    return is_spread(np.array(amounts), heaviest) or is_spread(prices, prices.max(initial=0.0))


def is_spread(values: np.ndarray, largest: float) -> bool:
    return bool(values[values > 0].min(initial=np.inf) < DELICATE * largest)
