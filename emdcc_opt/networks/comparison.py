"""Two networks, with the EMD between them and the minima that are the same structure in both."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..core.question import Question
from ..errors import InputError
from ..instance import Instance
from ..side import Side
from ..transport import Relaxation, relax
from .graph import Graph
from .network import Network

NEAR_TIE = 2.0  # a cost within this factor of a minimum's least leaves open which is its counterpart
CLOSE = 1 / 3  # of the usual cost to the next minimum


class Transport:
    """The EMD between two lists of masses."""

    def __init__(self, supply: np.ndarray, demand: np.ndarray, cost: np.ndarray) -> None:
        self.question = Question.of(
            Instance(Side(supply), Side(demand), cost), "emd", ties="exact", normalize=True
        )
        if (relaxation := relax(self.question)) is None:
            raise InputError(
                "the forbidden pairs leave no way to ship everything, so there is no EMD; allow more pairs"
            )
        self.relaxation: Relaxation = relaxation

    @cached_property
    def tied_pairs(self) -> np.ndarray | None:
        """Those that the plans which reach the EMD can use, if there may be several such plans."""
        face = self.relaxation.optimal_face(self.question)
        return None if face.is_one_plan else face.pairs

    def best_among_ties(self, cost: np.ndarray) -> np.ndarray:
        assert self.tied_pairs is not None
        relaxation = (
            relax(self.question.with_costs(np.where(self.tied_pairs, cost, np.inf))) or self.relaxation
        )
        return relaxation.plan.to_matrix(cost.shape)


@dataclass(frozen=True, eq=False)
class Comparison:
    supply: Network
    demand: Network
    cost: np.ndarray
    transport: Transport
    is_alike: np.ndarray  # for each pair. Twins, such as mirror images, are alike to the same minima.
    partner: np.ndarray  # of each supply: one of those alike, and no two the same; or −1

    @classmethod
    def of(cls, supply: Network, demand: Network, cost: np.ndarray, is_same_name: np.ndarray) -> "Comparison":
        is_alike = _alike(cost)
        transport = Transport(supply.mass, demand.mass, cost)
        return cls(supply, demand, cost, transport, is_alike, _partners(cost, is_alike, is_same_name))

    @property
    def emd(self) -> float:
        return self.transport.relaxation.value

    @property
    def is_shared(self) -> np.ndarray:
        """For each minimum of the supply, whether the demand has it too."""
        return np.asarray(self.is_alike.any(axis=1))

    def reversed(self) -> "Comparison":
        partner = np.full(len(self.demand), -1)
        partner[self.partner[self.partner >= 0]] = np.flatnonzero(self.partner >= 0)
        transport = Transport(self.demand.mass, self.supply.mass, self.cost.T)
        return Comparison(self.demand, self.supply, self.cost.T, transport, self.is_alike.T, partner)

    def with_graphs(self, supply: Graph, demand: Graph) -> "Comparison":
        return replace(
            self, supply=replace(self.supply, graph=supply), demand=replace(self.demand, graph=demand)
        )


def _alike(cost: np.ndarray) -> np.ndarray:
    """Each is about the nearest to the other, and they are much closer than distinct minima usually are."""
    is_nearest, spacings = np.isfinite(cost), []
    for axis in (0, 1):
        least = cost.min(axis=axis, keepdims=True)
        is_tied = cost <= NEAR_TIE * least
        is_nearest &= is_tied
        following = cost.min(axis=axis, where=~is_tied, initial=np.inf)
        spacings.append(np.where(np.isfinite(following), following, least.ravel()))
    return is_nearest & (cost <= CLOSE * np.median(np.concatenate(spacings)))


def _partners(cost: np.ndarray, is_alike: np.ndarray, is_same_name: np.ndarray) -> np.ndarray:
    """The closest first, and among equals those of one name."""
    pairs = np.argwhere(is_alike)[np.lexsort((~is_same_name[is_alike], cost[is_alike]))]
    partner, is_taken = np.full(len(cost), -1), np.zeros(cost.shape[1], dtype=bool)
    for i, j in pairs.tolist():
        if partner[i] < 0 and not is_taken[j]:
            partner[i], is_taken[j] = j, True
    return partner
