"""The program with a commodity for each surplus. Every admissible plan is a solution, at no more than its cost.

A plan minus the base splits into cycles, and simple paths from surpluses to deficits. The paths from a supply, or to a
demand, are its commodity. They go forward over any pair, and back over pairs of the base. Columns are shares, from 0 to 1.

    each pair           its edge z, and below z: its flow F, an arc of a spanning tree each way, each commodity's flow g
    each vertex         Σ F = its mass
    each pair           Σ g ≤ F,   and on the base F + Σ back ≤ capacity;   both for each side's commodities
    each commodity      is conserved, but for its own vertex and what is left over on the other side
    in all              Σ z ≤ M
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.question import Question
from ...numerics.masses import FIT
from ...transport import Relaxation
from .network import Network
from .rows import Rows, Term

# The columns of a pair. In the tree, the demand is the supply's parent (UP) or its child (DOWN).
EDGE, FLOW, UP, DOWN, FIRST_COMMODITY = range(5)
LEAST_SURPLUS = 1e-3  # of the usual amount; a smaller one is not worth a commodity
MOST_COLUMNS = 500_000
FIRST_EDGE_PRICE = 0.5


class Family(NamedTuple):
    """The commodities of one side's vertices. They split the same flow as the other side's, in another way."""

    side: int  # 0 for the supplies
    homes: np.ndarray
    size: np.ndarray
    # Their columns, with the commodity as the last index.
    forward: np.ndarray  # over each pair
    back: np.ndarray  # over each pair of the base
    far_end: np.ndarray  # at each vertex of the other side


class Program:
    """`column[i, j, slot]` numbers the columns of the pairs. The others follow. The first row is the bound on edges."""

    def __init__(self, question: Question, relaxation: Relaxation) -> None:
        self.question, self.network = question, Network(question, relaxation)
        network, (n, m) = self.network, self.network.shape
        self.base, self.ends = np.nonzero(network.base), np.indices((n, m))
        self.spans = question.spanning_edges is not None

        homes = _homes_of_commodities(network)
        self.size = np.concatenate([left[own] for left, own in zip(network.least_left, homes)])
        self.width = 0
        self.column = self._new_columns(n, m, FIRST_COMMODITY + len(self.size))
        self.flow, self.forward = self.column[..., FLOW], self.column[..., FIRST_COMMODITY:]
        self.families = [
            Family(
                side,
                own,
                network.least_left[side][own],
                forward,
                self._new_columns(len(self.base[0]), len(own)),
                self._new_columns(network.shape[1 - side], len(own)),
            )
            for side, (own, forward) in enumerate(zip(homes, np.split(self.forward, [len(homes[0])], axis=2)))
        ]

        self.amount = self._amounts()
        self.scale = np.divide(
            network.unit_of(self.amount), self.amount, out=np.ones(self.width), where=self.amount > 0
        )
        self.cost = np.zeros(self.width)
        self.cost[self.flow] = network.reduced * network.capacity
        self.rows = Rows.stacked(list(self._blocks()))

    def first_duals(self) -> np.ndarray:
        """With these the two families share the reduced cost of each pair."""
        network, duals = self.network, np.zeros(len(self.rows.least))
        by_pair = np.maximum(network.reduced, 0.0) * network.unit_of(network.capacity)
        shares = [len(family.size) / max(1, len(self.size)) for family in self.families]
        duals[0], duals[1 : 1 + 2 * by_pair.size] = FIRST_EDGE_PRICE, np.outer(shares, by_pair).ravel()
        return duals

    def by_pair(self, values: np.ndarray) -> np.ndarray:
        """A view with the shape of `column`."""
        return values[: self.column.size].reshape(self.column.shape)

    def cost_from(self, objective: float) -> float:
        return (objective + self.network.constant) * self.network.value_unit

    def _new_columns(self, *shape: int) -> np.ndarray:
        columns = self.width + _numbered(shape)
        self.width += columns.size
        return columns

    def _amounts(self) -> np.ndarray:
        """The mass that each column carries at 1."""
        network, amount = self.network, np.zeros(self.width)
        amount[self.flow] = network.capacity
        amount[self.forward] = np.minimum.outer(network.capacity, self.size)
        for family in self.families:
            amount[family.back] = np.minimum.outer(network.base[self.base], family.size)
            amount[family.far_end] = np.minimum.outer(network.most_left[1 - family.side], family.size)
        return amount

    def _blocks(self) -> Iterator[Rows]:
        edges = self.column[..., EDGE][self.network.is_real]
        yield self._rows([-self.question.edge_limit], (0, edges, -1))
        yield from map(self._within_flows, self.families)
        for side in (0, 1):
            yield self._masses(side)
            yield from (self._conservation(family, side) for family in self.families)
        yield from map(self._room_at_far_ends, self.families)
        yield from map(self._room_on_base, self.families)
        if self.question.min_flow:
            yield self._least_flows()
        if self.spans:
            yield from self._tree()

    def _rows(self, least: ArrayLike, *terms: Term) -> Rows:
        return Rows.of(np.ravel(least).astype(float), terms, self.width)

    def _mass_in(self, rows: np.ndarray, columns: np.ndarray, sign: int = 1) -> Term:
        return rows, columns, sign * self.amount[columns]

    def _masses(self, side: int) -> Rows:
        network, mass = self.network, self.network.mass[side]
        rows = self._rows(mass, self._mass_in(self.ends[side], self.flow))
        return rows.as_equations(network.doubt[side]).divided_by(network.unit_of(mass))

    def _within_flows(self, family: Family) -> Rows:
        network, pair = self.network, _numbered(self.flow.shape)
        terms = self._mass_in(pair, self.flow), self._mass_in(pair[..., None], family.forward, -1)
        return self._rows(np.zeros(pair.size), *terms).divided_by(network.unit_of(network.capacity).ravel())

    def _conservation(self, family: Family, side: int) -> Rows:
        """At the vertices of one side, forward less back is what starts or ends there."""
        row = _numbered((self.network.shape[side], len(family.size)))
        net = np.zeros(row.shape)
        terms = [
            self._mass_in(row[self.ends[side]], family.forward),
            self._mass_in(row[self.base[side]], family.back, -1),
        ]
        if side == family.side:
            net[family.homes, np.arange(len(family.size))] = family.size
        else:
            terms.append(self._mass_in(row, family.far_end, -1))
        unit = np.tile(self.network.unit_of(family.size), len(row))
        return self._rows(net, *terms).as_equations().divided_by(unit)

    def _room_at_far_ends(self, family: Family) -> Rows:
        room = self.network.most_left[1 - family.side]
        rows = self._rows(-room, self._mass_in(np.arange(len(room))[:, None], family.far_end, -1))
        return rows.divided_by(self.network.unit_of(room))

    def _room_on_base(self, family: Family) -> Rows:
        row, capacity = np.arange(len(family.back)), self.network.capacity[self.base]
        terms = self._mass_in(row, self.flow[self.base], -1), self._mass_in(row[:, None], family.back, -1)
        return self._rows(-capacity, *terms).divided_by(self.network.unit_of(capacity))

    def _least_flows(self) -> Rows:
        network, least = self.network, self.question.min_flow * (1 - 2 * FIT)
        flows, edges = self.flow[network.is_real], self.column[..., EDGE][network.is_real]
        row = np.arange(len(flows))
        rows = self._rows(np.zeros(len(row)), self._mass_in(row, flows), (row, edges, -least))
        return rows.divided_by(network.unit_of(self.amount[flows]))

    def _tree(self) -> Iterator[Rows]:
        """Each vertex with mass has one parent, but for the heaviest supply. An edge serves in one direction."""
        edge, up, down = (self.column[..., slot] for slot in (EDGE, UP, DOWN))
        supply, demand = self.network.mass
        has_parent = (supply > 0) & (np.arange(len(supply)) != supply.argmax())
        yield self._rows(has_parent, (self.ends[0], up, 1)).as_equations()
        yield self._rows(demand > 0, (self.ends[1], down, 1)).as_equations()
        pair = _numbered(edge.shape)
        yield self._rows(np.zeros(pair.size), (pair, edge, 1), (pair, up, -1), (pair, down, -1))


def _homes_of_commodities(network: Network) -> list[np.ndarray]:
    """The supplies and the demands with the most left over."""
    left, (n, m) = np.concatenate(network.least_left), network.shape
    largest = np.argsort(-left, kind="stable")[: max(0, MOST_COLUMNS // (n * m) - FIRST_COMMODITY)]
    largest = largest[left[largest] > LEAST_SURPLUS * network.usual_amount]
    return [largest[largest < n], largest[largest >= n] - n]


def _numbered(shape: tuple[int, ...]) -> np.ndarray:
    return np.arange(np.prod(shape)).reshape(shape)
