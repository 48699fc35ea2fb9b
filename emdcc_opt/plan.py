"""A transport plan, stored as its edges."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

Pair = tuple[int, int]


class Plan(Sequence[tuple[int, int, float]]):
    """A sequence of (supply index, demand index, flow), sorted, with every flow positive.

    The three columns are also the read-only arrays `supply`, `demand` and `flow`.
    """

    def __init__(self, supply: Any = (), demand: Any = (), flow: Any = ()) -> None:
        rows, columns = np.asarray(supply, dtype=np.int64), np.asarray(demand, dtype=np.int64)
        flows = np.asarray(flow, dtype=float)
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

    def to_matrix(self, shape: tuple[int, int]) -> np.ndarray:
        """The plan as a dense matrix of the instance's `shape`."""
        dense = np.zeros(shape)
        np.add.at(dense, (self.supply, self.demand), self.flow)
        return dense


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
