"""Which edges of a plan are shown to users as ghosts."""

import numpy as np

from ..instance import Instance
from ..plan import Plan

GHOST_SHARE = 1e-3  # of what the pair could carry


def ghost_edges(instance: Instance, plan: Plan, attained: bool | None) -> np.ndarray:
    """A flag for each edge. A plan that attains the optimum has no ghost, however little an edge carries."""
    room = np.minimum(instance.supply.mass[plan.supply], instance.demand.mass[plan.demand])
    return (plan.flow < GHOST_SHARE * room) & (attained is not True)
