"""Cuts: if supplies are all neighbours, and have regions of G′ that do not touch, at most one ships within its region."""

from collections.abc import Callable
from itertools import islice

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from ...core.question import Question

Clique = dict[int, set[int]]  # a region for each supply
MOST_CLIQUES, CUTS_FOR_EACH_GROUP, CUTS_FOR_EACH_SUPPLY = 2000, 2, 3
GROWTH_WORK = 5e-6  # of a cut's regions, for each demand


class CliqueCuts:
    def __init__(self, question: Question, advance: Callable[[float], None]) -> None:
        self.advance = advance
        supply, demand = question.instance.supply, question.instance.demand
        self.are_neighbours = _adjacency(len(supply), supply.edges)
        self.touch = _adjacency(len(demand), demand.edges) | np.eye(len(demand), dtype=bool)
        self.around = [{j, *others} for j, others in enumerate(demand.neighbours)]
        self.by_cost: list[list[int]] = np.argsort(question.cost, axis=1, kind="stable").tolist()

    def violated(self, owner: np.ndarray, image: np.ndarray, share: np.ndarray, by: float) -> list[Clique]:
        """At a solution that gives these shares to these images."""
        members = csr_array(image)
        clash = ~(members @ (members @ self.touch).T) & self.are_neighbours[np.ix_(owner, owner)]
        involved = np.flatnonzero(clash.any(axis=1))
        clash |= owner[:, None] == owner
        one, other = np.nonzero(np.triu(clash[np.ix_(involved, involved)], 1))
        conflicts = nx.Graph(zip(involved[one].tolist(), involved[other].tolist()))
        shares, owners = share.tolist(), owner.tolist()
        by_group: dict[frozenset[int], list[tuple[float, list[int]]]] = {}
        for clique in islice(nx.find_cliques(conflicts), MOST_CLIQUES):
            if (total := sum(shares[k] for k in clique)) > 1 + by:
                by_group.setdefault(frozenset(owners[k] for k in clique), []).append((total, clique))
        worst = [own for found in by_group.values() for own in sorted(found)[-CUTS_FOR_EACH_GROUP:]]
        cuts = []
        for _, clique in sorted(worst, reverse=True)[: CUTS_FOR_EACH_SUPPLY * len(self.by_cost)]:
            regions: Clique = {}
            for k in sorted(clique):
                regions.setdefault(owners[k], set()).update(np.flatnonzero(image[k]).tolist())
            cuts.append(self._grown(regions))
            self.advance(GROWTH_WORK * len(self.around))
        return cuts

    def _grown(self, regions: Clique) -> Clique:
        """Until none can grow. The supplies take turns, and each prefers its cheapest demand beside its region."""
        reach = {i: set().union(*(self.around[j] for j in region)) for i, region in regions.items()}
        for must_touch in (True, False):
            growing = list(regions)
            while growing:
                i = growing.pop(0)
                free = (reach[i] if must_touch else set(self.by_cost[i])) - regions[i]
                free = free.difference(*(reach[other] for other in regions if other != i))
                if free:
                    j = next(j for j in self.by_cost[i] if j in free)
                    regions[i].add(j)
                    reach[i] |= self.around[j]
                    growing.append(i)
        return regions


def _adjacency(size: int, edges: np.ndarray) -> np.ndarray:
    table = np.zeros((size, size), bool)
    table[edges[:, 0], edges[:, 1]] = True
    return table | table.T
