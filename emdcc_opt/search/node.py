"""Process one node: propagate, bound, and either close it or choose a pair to branch on."""

from ..jit.bits import get, none, put
from ..jit.decorators import inlined, inner
from .choice import consider
from .ghosts import DEAD_END, NO_TROUBLE, any_free_pair, banned_fit, blocked_ghost, count_ghosts
from .penalties import forbid_by_penalty, force_by_penalty, read_support
from .propagate import propagate
from .simplex import PRUNED, STUCK, solve_lp
from .state import State
from .violations import find_violations

OPEN, CLOSED, BROKE_DOWN = range(3)
TIE = 1e-10  # relative; objectives this close count as equal


@inlined
def set_best(s: State, value: float, wants_ties: bool) -> None:
    """While the best value is only approached, nodes that tie with it stay open: they may attain it."""
    s.best, s.wants_ties = value, wants_ties
    margin = TIE * abs(value) + 1e-14
    s.cutoff = value + margin if wants_ties else value - margin


@inner
def process(s: State) -> int:
    """OPEN, CLOSED or BROKE_DOWN. Leaves the node's bound in `bound`, and the ways to branch in `option`."""
    s.nodes += 1
    if not propagate(s):
        return CLOSED
    while True:
        outcome = solve_lp(s)
        if outcome == STUCK:
            return BROKE_DOWN
        if outcome == PRUNED or s.bound >= s.cutoff:
            return CLOSED
        forbid_by_penalty(s)
        if not force_by_penalty(s) and not get(s.dirty, 0):
            break
        if not propagate(s):
            return CLOSED
    read_support(s)
    s.lp_bound = s.bound
    if not s.trying:
        s.options = 0
    if find_violations(s):
        s.bound += s.lift
        return CLOSED if s.bound >= s.cutoff else OPEN if s.options else BROKE_DOWN
    column = _connected(s)
    consider(s, column, 1.0, 0.0, none(s.support))
    return CLOSED if column < 0 else OPEN


@inner
def _connected(s: State) -> int:
    """Record a connected support if it is the best so far. Return a pair to branch on, or DEAD_END."""
    ghosts = count_ghosts(s)
    trouble = banned_fit(s) if s.bans_fits else NO_TROUBLE
    if trouble == NO_TROUBLE and ghosts and not s.sides:
        trouble = blocked_ghost(s, False)
    if trouble != NO_TROUBLE:
        return trouble
    s.floor = min(s.floor, s.bound)  # lower than the objective only if the LP was inexact
    if s.objective < s.best - TIE * abs(s.objective) - 1e-14 or (s.objective < s.cutoff and not ghosts):
        set_best(s, s.objective, ghosts > 0)
        s.best_version += 1
        for i in range(s.n):
            put(s.best_support, i, get(s.support, i))
    if not (ghosts and s.wants_ties):
        return DEAD_END
    trouble = blocked_ghost(s, True)
    if trouble != NO_TROUBLE:
        return trouble
    # The ghosts may get flow for free. Exact arithmetic decides that; meanwhile, assume that they do not.
    s.asking = 1
    for i in range(s.n):
        put(s.asked_support, i, get(s.support, i))
    return any_free_pair(s)
