"""Order interchangeable vertices, so that the solver does not visit every permutation of one plan."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo

from ..graphs import Neighbours
from .model import Transport


def add_symmetry_breaking(transport: Transport) -> None:
    """Of two twins, the earlier has the earlier first edge.

    Both sides are read from heavy to light. The lexicographically greatest copy of any support obeys all
    these rows at once, so no value is lost.
    """
    question, instance = transport.question, transport.question.instance
    rows = transport.rows("symmetry")
    supply, demand = question.masses.supply, question.masses.demand
    cost = np.where(question.usable, question.cost, np.inf)
    for flip, masses, others, lines, neighbours in (
        (False, supply, demand, cost, instance.supply.neighbours),
        (True, demand, supply, cost.T, instance.demand.neighbours),
    ):
        order = sorted(range(len(others)), key=lambda other: -others[other])
        for twins in twin_classes(masses, lines, neighbours):
            for earlier, later in pairwise(twins):
                transport.poll()
                so_far = []
                for other in order:
                    ahead, behind = ((other, earlier), (other, later)) if flip else ((earlier, other), (later, other))
                    if ahead in transport.active:
                        so_far.append(transport.active[ahead])
                        rows.add(transport.active[behind] <= pyo.quicksum(so_far))


def twin_classes(masses: list[int], costs: np.ndarray, neighbours: Neighbours) -> Iterator[list[int]]:
    """Sets of vertices with equal masses, equal costs, and the same neighbours apart from each other."""
    classes = defaultdict(list)
    for vertex, mass in enumerate(masses):
        data = (mass, costs[vertex].tobytes())
        classes[data, "open", frozenset(neighbours[vertex])].append(vertex)
        classes[data, "closed", frozenset({*neighbours[vertex], vertex})].append(vertex)
    return (twins for twins in classes.values() if len(twins) > 1)
