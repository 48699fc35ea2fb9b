"""One look at a node: narrow it as far as deductions and losses allow, and close it or list its branches."""

from typing import Any

from ....jit.access import fields_of
from ....jit.decorators import entry, inner
from .deduce import deduce
from .losses import entry_loss, find_losses, find_pushes
from .support import read_support
from .vertex import fits, list_changes, read_solution, set_bounds
from .violations import find_violations
from .workspace import (
    CLOSED,
    CYCLES,
    FORCED,
    GAP,
    IS_NARROWED,
    LIFT,
    LP_BOUND,
    NEEDS_LP,
    NODE_BOUND,
    OPEN,
    ROOM,
    Workspace,
    close,
    force,
    lowest,
    rest,
)

FAR_GAIN = 0.2  # of the bound; a branch that gains more is no better


@entry
def look(
    workspace: Workspace, sets: Any, ranges: Any, values: Any, duals: Any, basic: Any, cutoff: float
) -> int:
    """CLOSED, OPEN, or NEEDS_LP if the solution that is given does not suit the node. `basic` is empty if there is none.

    `sets` has the allowed and then the forced demands of each supply, and is narrowed in place.
    """
    w = fields_of(workspace)
    for i in range(w.n):
        w.node.allowed[i], w.node.forced[i] = sets[0, i], sets[1, i]
    outcome = _narrow(w, ranges, values, duals, basic, cutoff)
    for i in range(w.n):
        sets[0, i], sets[1, i] = w.node.allowed[i], w.node.forced[i]
    return outcome


@inner
def _narrow(w: Workspace, ranges: Any, values: Any, duals: Any, basic: Any, cutoff: float) -> int:
    forced_when_read, cycles_allowed, bound = -1, w.question.spare, 0.0
    while deduce(w, cycles_allowed):
        set_bounds(w, ranges)
        if len(basic) == 0 or not fits(w, values):
            list_changes(w)
            return NEEDS_LP
        # Where edges are priced, forcing one opens a column, which no earlier reading knew of.
        is_read = forced_when_read == w.node.counts[FORCED] if w.lp.is_priced else forced_when_read >= 0
        if not is_read:
            bound = read_solution(w, values, duals, basic) + w.question.constant
        if w.question.toll > 0:
            cycles_allowed = min(w.question.spare, (cutoff - bound) / w.question.toll)
        w.node.reals[LP_BOUND] = bound + w.question.toll * w.node.counts[CYCLES]
        gap = w.node.reals[GAP] = cutoff - w.node.reals[LP_BOUND]
        if gap <= 0:
            return CLOSED
        w.node.reals[ROOM] = min(gap, max(FAR_GAIN * abs(w.node.reals[LP_BOUND]), 1.0))
        if not is_read:
            find_pushes(w)
        forced_when_read = w.node.counts[FORCED]
        find_losses(w)
        if _settle_pairs(w):
            continue
        read_support(w)
        find_violations(w)
        if w.node.reals[LIFT] >= gap:
            return CLOSED
        if not w.node.counts[IS_NARROWED]:
            w.node.reals[NODE_BOUND] = w.node.reals[LP_BOUND] + w.node.reals[LIFT]
            return OPEN
    return CLOSED


@inner
def _settle_pairs(w: Workspace) -> bool:
    """Force each edge that is too dear to lose, and close each pair that is too dear to use. Say if there was any."""
    for i in range(w.n):
        free = w.node.allowed[i] & ~w.node.forced[i]
        while free:
            place = i * w.m + lowest(free)
            free = rest(free)
            if w.losses.loss[w.losses.down[place]] >= w.node.reals[GAP]:
                force(w, place)
            if entry_loss(w, place) >= w.node.reals[GAP]:
                close(w, place)
    return w.node.counts[IS_NARROWED] > 0
