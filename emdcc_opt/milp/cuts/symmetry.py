"""Order interchangeable vertices, so that the solver does not visit every permutation of one plan."""

from itertools import pairwise

import pyomo.environ as pyo

from ...core.twins import twin_classes
from ..transport import Transport


def add_symmetry_breaking(transport: Transport) -> None:
    """Of two twins, the earlier has the earlier first edge.

    Both sides are read from heavy to light. The lexicographically greatest copy of any support obeys all
    these rows at once, so no value is lost.
    """
    question = transport.question
    rows = transport.rows("symmetry")
    for flip, others in ((False, question.masses.demand), (True, question.masses.supply)):
        order = sorted(range(len(others)), key=lambda other: -others[other])
        for twins in twin_classes(question, of_demands=flip):
            for earlier, later in pairwise(twins):
                transport.poll()
                so_far = []
                for other in order:
                    ahead, behind = (
                        ((other, earlier), (other, later)) if flip else ((earlier, other), (later, other))
                    )
                    if ahead in transport.active:
                        so_far.append(transport.active[ahead])
                        rows.add(transport.active[behind] <= pyo.quicksum(so_far))
