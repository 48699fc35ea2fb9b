"""A transport plan, stored as its edges."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from .errors import InputError
from .values import validate
from .values.alignment import aligned_to_rows

if TYPE_CHECKING:
    import pandas as pd

Pair = tuple[int, int]
ROLES = ("supply", "demand")
# What people call the columns of a table of flows.
SUPPLY_COLUMNS = ("supply_index", "supply_label", "supply", "source", "from", "i")
DEMAND_COLUMNS = ("demand_index", "demand_label", "demand", "target", "to", "j")
FLOW_COLUMNS = ("flow", "amount", "mass", "f")


class LabelledPlan(list[tuple[Hashable, Hashable, float]]):
    """A list whose vertices are known to be labels, even where they look like indices."""


class IndexedPlan(list[Any]):
    """A list whose vertices are known to be indices, even where they look like labels."""


class Plan(Sequence[tuple[int, int, float]]):
    """A transport plan: a sorted sequence of (supply index, demand index, flow).

    The three columns are also the read-only arrays `supply`, `demand` and `flow`. The plan of a result knows
    the size and the labels of its instance, and its conversions use them.

    Args:
        supply: The supply's index, for each edge.
        demand: The demand's index, for each edge.
        flow: The amount shipped, for each edge. An edge with none is dropped.

    Raises:
        InputError: The three differ in length, or an index is not whole.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.Plan([1, 0], [1, 0], [3, 4]).to_matrix().tolist()
        [[4.0, 0.0], [0.0, 3.0]]
    """

    _names: tuple[Sequence[Hashable], ...] | None = None  # of all the supplies, and of all the demands

    def __init__(self, supply: Any = (), demand: Any = (), flow: Any = ()) -> None:
        rows, columns = _indices(supply, "supply"), _indices(_beside(demand, supply), "demand")
        flows = np.asarray(validate.unmasked(_beside(flow, supply), "flow", 0.0), dtype=float)
        if not rows.shape == columns.shape == flows.shape:
            raise InputError("supply, demand and flow differ in length; give one of each for every edge")
        order = np.lexsort((columns, rows))
        order = order[flows[order] != 0]
        self.supply, self.demand, self.flow = rows[order], columns[order], flows[order]
        for array in (self.supply, self.demand, self.flow):
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.flow)

    def __getitem__(self, k: Any) -> Any:
        if isinstance(k, slice):
            return list(self)[k]
        return int(self.supply[k]), int(self.demand[k]), float(self.flow[k])

    def __iter__(self) -> Iterator[tuple[int, int, float]]:
        return zip(self.supply.tolist(), self.demand.tolist(), self.flow.tolist())

    def __eq__(self, other: object) -> bool:
        try:
            return isinstance(other, Sequence) and list(self) == [tuple(edge) for edge in other]
        except TypeError:
            return False

    def __repr__(self) -> str:
        return f"Plan({list(self)})" if len(self) <= 20 else f"<Plan of {len(self)} edges>"

    def to_matrix(self, shape: tuple[int, int] | None = None) -> np.ndarray:
        """Convert to a dense matrix.

        Args:
            shape: The numbers of supplies and demands. By default the instance's, or the least that hold the
                plan.

        Returns:
            A NumPy array, with a row for each supply.
        """
        dense = np.zeros(shape or self._shape)
        np.add.at(dense, (self.supply, self.demand), self.flow)
        return dense

    def to_sparse(self, shape: tuple[int, int] | None = None) -> Any:
        """Convert to a sparse matrix.

        Args:
            shape: The numbers of supplies and demands. By default the instance's, or the least that hold the
                plan.

        Returns:
            A SciPy CSR array, with a row for each supply.
        """
        from scipy.sparse import csr_array

        return csr_array((self.flow, (self.supply, self.demand)), shape=shape or self._shape)

    def to_frame(self) -> "pd.DataFrame":
        """A DataFrame with the columns supply, demand and flow."""
        import pandas as pd

        frame = pd.DataFrame(list(labelled(self)), columns=[*ROLES, "flow"]).astype({"flow": float})
        frame.attrs["vertices"] = "indices" if self._names is None else "labels"
        return frame

    def to_networkx(self) -> nx.DiGraph:
        """Arcs from ("supply", u) to ("demand", v), each with its `flow`. Idle vertices are there too."""
        graph = nx.DiGraph()
        for part, names in enumerate(self._names or map(range, self._shape)):
            graph.add_nodes_from(((ROLES[part], name) for name in names), bipartite=part)
        graph.add_edges_from((("supply", u), ("demand", v), {"flow": flow}) for u, v, flow in labelled(self))
        return graph

    @property
    def _shape(self) -> tuple[int, int]:
        if self._names:
            return len(self._names[0]), len(self._names[1])
        return int(self.supply.max(initial=-1)) + 1, int(self.demand.max(initial=-1)) + 1


def _beside(column: Any, first: Any) -> Any:
    in_order = aligned_to_rows(column, first)
    return column if in_order is None else in_order


def _indices(values: Any, place: str) -> np.ndarray:
    given = np.asarray(validate.unmasked(values, place))
    if given.dtype.kind == "f":
        validate.require(given == np.floor(given), given, place, "give a whole index")
    return given.astype(np.int64, copy=False)


def with_names(plan: Plan, supplies: Sequence[Hashable], demands: Sequence[Hashable]) -> Plan:
    named = copy(plan)
    named._names = supplies, demands
    return named


def labelled(plan: Plan) -> LabelledPlan:
    supplies, demands = plan._names or map(range, plan._shape)
    return LabelledPlan((supplies[i], demands[j], flow) for i, j, flow in plan)


def plan_of(flows: Mapping[Pair, float]) -> Plan:
    return Plan([i for i, _ in flows], [j for _, j in flows], list(flows.values()))


def plan_of_matrix(dense: np.ndarray) -> Plan:
    rows, columns = np.nonzero(dense)
    return Plan(rows, columns, dense[rows, columns])


def support_of(plan: Plan) -> set[Pair]:
    return set(zip(plan.supply.tolist(), plan.demand.tolist()))


def flow_of(plan: Plan) -> float:
    return math.fsum(plan.flow.tolist())


def cost_of(plan: Plan, cost: np.ndarray) -> float:
    return math.fsum((plan.flow * cost[plan.supply, plan.demand]).tolist())
