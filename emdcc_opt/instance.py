"""An instance: two graphs with masses, and the cost of shipping between them."""

from collections.abc import Callable, Hashable, Mapping
from copy import copy
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from .display.html import as_html
from .display.sheet import Sheet, number
from .display.source import source_lines
from .errors import InputError, brief, located, warn
from .numerics.masses import Masses
from .side import DESCRIPTIVE_KEYS, SIDE_KEYS, Side, side_to_dict, with_masses
from .values import validate
from .values.alignment import aligned, as_pandas, is_pandas
from .values.documents import json_numbers, known_fields, log, require_format
from .values.metrics import METRICS, metric_cost

FORMAT = "emdcc-instance"
VERSION = 1
KEYS = ("format", "version", "name", "supply", "demand", "cost", "max_edges", "budget")
NEVER = 1e30  # a cost this large forbids its pair
MAX_PAIRS = 160_000_000


def require_size(supplies: int, demands: int) -> None:
    """Refuse an instance whose cost matrix should not even be allocated."""
    if supplies * demands > MAX_PAIRS:
        raise InputError(
            f"{supplies} × {demands} vertices is past the limit of {MAX_PAIRS:,} pairs; "
            "use smaller graphs (emdcc pair --keep N simplifies a landscape)"
        )


class Instance:
    """Two graphs with masses, and the cost of shipping a unit from the one to the other.

    Args:
        supply: The graph that ships.
        demand: The graph that receives.
        cost: An n × m matrix, or a metric: "euclidean" or "lrmsd" (least RMSD) on the sides' `coords`, or
            "energy". None, a mask, infinity and 1e30 or more forbid a pair. A DataFrame is matched to the
            sides' labels. The attribute `cost` is always a read-only array, with infinity where a pair is
            forbidden.
        name: A name for results and pictures.
        max_edges: The M to use where a call gives none.
        budget: The C to use where a call gives none.

    Raises:
        InputError: An argument is wrong. The message names it, and gives the remedy.

    Example:
        >>> import emdcc_opt as emdcc
        >>> supply, demand = emdcc.Side([3, 1], [(0, 1)]), emdcc.Side([2, 2], [(0, 1)])
        >>> emdcc.solve(emdcc.Instance(supply, demand, [[1, 5], [7, 2]])).objective
        9.0
    """

    def __init__(
        self,
        supply: Side,
        demand: Side,
        cost: Any,
        *,
        name: str = "instance",
        max_edges: int | None = None,
        budget: float | None = None,
    ) -> None:
        if not isinstance(supply, Side) or not isinstance(demand, Side):
            raise InputError("supply and demand must be Side objects; for graphs use Instance.from_graphs")
        if not isinstance(name, str):
            raise InputError(f"name is {brief(name)}; give a text")
        require_size(len(supply), len(demand))
        self.supply, self.demand, self.name = supply, demand, name
        self.max_edges = None if max_edges is None else validate.count(max_edges, "max_edges")
        self.budget = None if budget is None else validate.amount(budget, "budget")
        self.metric = validate.choice(cost, "cost", METRICS) if isinstance(cost, str) else None
        if self.metric:
            field = METRICS[self.metric]
            self.cost = metric_cost(self.metric, getattr(supply, field), getattr(demand, field))
        else:
            self.cost = _cost_matrix(cost, supply, demand)
        remedy = "give a number, zero or more, or null to forbid the pair"
        validate.require(self.cost >= 0, self.cost, "cost", remedy)
        self.cost[self.cost >= NEVER] = np.inf
        self.cost.flags.writeable = False

    @classmethod
    def from_graphs(
        cls,
        supply: nx.Graph,
        demand: nx.Graph,
        mass: str = "mass",
        cost: Any = "euclidean",
        *,
        coords: str = "coords",
        name: str = "instance",
    ) -> "Instance":
        """Build an instance from two networkx graphs, whose nodes become the labels.

        Args:
            supply: The graph that ships.
            demand: The graph that receives.
            mass: The node attribute that holds the masses.
            cost: A matrix in the order of the nodes, a DataFrame indexed by them, the name of a metric, or a
                function of two nodes.
            coords: The node attribute that holds the coordinates. `pos` serves where it is absent.
            name: A name for results and pictures.

        Returns:
            An `Instance`.

        Raises:
            InputError: A node has no mass, or the costs do not match the graphs.

        Example:
            >>> path = nx.path_graph("ab")
            >>> nx.set_node_attributes(path, 1, "mass")
            >>> Instance.from_graphs(path, path, cost=lambda u, v: float(u != v)).cost.tolist()
            [[0.0, 1.0], [1.0, 0.0]]
        """
        with located("supply graph"):
            first = _side_from_graph(supply, mass, coords)
        with located("demand graph"):
            second = _side_from_graph(demand, mass, coords)
        require_size(len(first), len(second))
        if callable(cost):
            between: Callable[[Hashable, Hashable], float] = cost
            cost = [[between(u, v) for v in demand] for u in supply]
        elif is_pandas(cost := as_pandas(cost)):
            _warn_of_absent_costs(cost)
            cost = _aligned_costs(cost, first, second, default_counts=True).to_numpy()
        return cls(first, second, cost, name=name)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of supply and of demand vertices."""
        return len(self.supply), len(self.demand)

    def reversed(self) -> "Instance":
        """The same data with supply and demand exchanged."""
        cost = self.metric or self.cost.T
        name = f"{self.name}-reversed"
        return Instance(
            self.demand, self.supply, cost, name=name, max_edges=self.max_edges, budget=self.budget
        )

    def to_dict(self) -> dict[str, Any]:
        """The instance in its JSON format."""
        data: dict[str, Any] = {"format": FORMAT, "version": VERSION, "name": self.name}
        data["supply"], data["demand"] = side_to_dict(self.supply), side_to_dict(self.demand)
        data["cost"] = self.metric or [json_numbers(row) for row in self.cost]
        data.update(
            {key: value for key in ("max_edges", "budget") if (value := getattr(self, key)) is not None}
        )
        return data

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Build an instance from its JSON format.

        Args:
            data: A dict as from `to_dict`. docs/formats.md lists the keys.

        Returns:
            An `Instance`.

        Raises:
            InputError: A key is missing or wrong, or the version is newer than this release.
        """
        return instance_from_dict(data)

    @cached_property
    def _given_masses(self) -> Masses:
        return Masses.of(self.supply.mass, self.demand.mass)

    @property
    def _totals(self) -> tuple[float, float]:
        return float(self.supply.mass.sum()), float(self.demand.mass.sum())

    @cached_property
    def _normalized(self) -> "Instance":
        """A copy whose sides each sum to 1. It shares the costs, and rational masses stay rational."""
        for role in ("supply", "demand"):
            if not getattr(self, role).mass.any():
                raise InputError(
                    f"the {role} of {self.name} is all zero, so it cannot sum to 1; drop normalize"
                )
        scaled, masses = copy(self), self._given_masses.normalized()
        scaled.supply, scaled.demand = (
            with_masses(side, masses.reals(mass))
            for mass, side in ((masses.supply, self.supply), (masses.demand, self.demand))
        )
        scaled._given_masses = masses
        return scaled

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.supply)} × {len(self.demand)}>"

    def _repr_html_(self) -> str:
        rows = [
            [
                role,
                _first_labels(side),
                len(side),
                len(side.edges),
                nx.number_connected_components(side.graph()),
                number(side.mass.sum()),
            ]
            for role, side in (("supply", self.supply), ("demand", self.demand))
        ]
        allowed = np.isfinite(self.cost)
        least, most = self.cost.min(), self.cost.max(where=allowed, initial=0.0)
        notes = (
            [f"{self.metric or 'given'} costs from {number(least)} to {number(most)}"]
            if allowed.any()
            else []
        )
        notes += (
            []
            if allowed.all()
            else [f"{allowed.size - allowed.sum():,} of {allowed.size:,} pairs are forbidden"]
        )
        notes += [
            f"{key} {number(value)}"
            for key in ("max_edges", "budget")
            if (value := getattr(self, key)) is not None
        ]
        notes += source_lines(self.supply.source, self.demand.source)
        return as_html(
            Sheet(self.name, ("side", "labels", "vertices", "edges", "pieces", "mass"), rows, notes)
        )


def _cost_matrix(cost: Any, supply: Side, demand: Side) -> np.ndarray:
    cost = as_pandas(cost)
    _warn_of_absent_costs(cost)
    if is_pandas(cost):
        cost = _aligned_costs(cost, supply, demand)
    elif isinstance(cost, list | tuple):
        cost = [aligned(row, f"cost[{i}]", demand.labels) for i, row in enumerate(cost)]
    return validate.matrix(cost, "cost", len(supply), len(demand), missing=np.inf)


def _aligned_costs(frame: Any, supply: Side, demand: Side, default_counts: bool = False) -> Any:
    sides = [set(side.labels or ()) for side in (supply, demand)]
    if sides[0] != sides[1] and [set(axis) for axis in frame.axes] == sides[::-1]:
        raise InputError("cost has the demands as its rows and the supplies as its columns; give cost.T")
    for axis, side in enumerate((supply, demand)):
        frame = aligned(frame, "cost", side.labels, axis, default_counts)
    return frame


def _warn_of_absent_costs(cost: Any) -> None:
    absent = 0
    if hasattr(cost, "tocoo"):
        stored = cost.tocoo(copy=True)
        stored.sum_duplicates()
        absent = np.prod(cost.shape) - stored.nnz
    elif is_pandas(cost) and cost.ndim == 2:
        sparse = [
            column.array for _, column in cost.items() if getattr(column.dtype, "fill_value", None) == 0
        ]
        absent = sum(len(column) - column.npoints for column in sparse)
    if absent:
        warn(
            f"cost is sparse, and its {absent:,} absent entries were read as free pairs, of cost 0; to say so, give "
            "the dense matrix (cost.toarray()), and to forbid them, give numpy.ma.masked_equal(cost.toarray(), 0)"
        )


def _first_labels(side: Side, shown: int = 5) -> str:
    return ", ".join(str(side.label(k)) for k in range(min(shown, len(side)))) + (
        ", …" if len(side) > shown else ""
    )


def instance_from_dict(data: Any, name: str = "instance") -> Instance:
    if isinstance(data, Mapping):
        require_format(data, FORMAT, VERSION)
    data = known_fields(data, "the instance", KEYS, required=("supply", "demand", "cost"))
    sides = [_side_from_dict(data[role], role) for role in ("supply", "demand")]
    cost = data["cost"].strip().lower() if isinstance(data["cost"], str) else data["cost"]
    return Instance(
        sides[0],
        sides[1],
        cost,
        name=data.get("name", name),
        max_edges=data.get("max_edges"),
        budget=data.get("budget"),
    )


def _side_from_dict(data: Any, role: str) -> Side:
    fields = known_fields(data, role, SIDE_KEYS, required=("mass", "edges"), minor=DESCRIPTIVE_KEYS)
    extras = {key: fields.pop(key) for key in DESCRIPTIVE_KEYS if key in fields}
    try:
        side = Side(**fields)
    except InputError as error:
        raise InputError(f"{role}.{error}") from None
    for key, value in extras.items():  # a file may use these keys for notes of its own, and must still open
        try:
            side = Side(**fields, **{key: value})
            fields[key] = value
        except InputError as error:
            log.warning("%s.%s (it is ignored)", role, error)
    return side


def _side_from_graph(graph: nx.Graph, mass: str, coords: str) -> Side:
    if not isinstance(graph, nx.Graph):
        raise InputError(f"got {brief(graph)}; give a networkx graph")
    for node, value in graph.nodes(data=mass):
        if value is None:
            raise InputError(
                f"node {brief(node)} has no {mass!r} attribute; set it, or name another with mass="
            )
        validate.amount(value, f"the {mass} of node {brief(node)}")

    def everywhere(attribute: str) -> list[Any] | None:
        values = [value for _, value in graph.nodes(data=attribute)]
        return None if any(value is None for value in values) else values

    index = {node: k for k, node in enumerate(graph)}
    edges = np.array([(index[u], index[v]) for u, v in graph.edges()], dtype=int).reshape(-1, 2)
    points = everywhere(coords) or everywhere("pos")
    return Side(everywhere(mass), edges, list(graph), points, everywhere("energy"))
