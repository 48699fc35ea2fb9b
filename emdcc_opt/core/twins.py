"""Vertices that are interchangeable."""

import math
from collections import defaultdict

import numpy as np

from .question import Question

MANY_SYMMETRIES = 6  # only a MILP solver, on rows that break symmetry, copes with more


def twin_classes(question: Question, of_demands: bool) -> list[list[int]]:
    """Sets of vertices with equal masses, equal costs, and the same neighbours apart from each other."""
    masses = question.masses.demand if of_demands else question.masses.supply
    side = question.instance.demand if of_demands else question.instance.supply
    cost = np.where(question.usable, question.cost, np.inf)
    classes = defaultdict(list)
    for vertex, (mass, line) in enumerate(zip(masses, cost.T if of_demands else cost)):
        data = (mass, line.tobytes())
        classes[data, "open", side.neighbours[vertex]].append(vertex)
        classes[data, "closed", side.neighbours[vertex] | {vertex}].append(vertex)
    return [twins for twins in classes.values() if len(twins) > 1 and masses[twins[0]]]


def is_symmetric(question: Question) -> bool:
    classes = [*twin_classes(question, of_demands=False), *twin_classes(question, of_demands=True)]
    return math.prod(math.factorial(len(twins)) for twins in classes) >= MANY_SYMMETRIES
