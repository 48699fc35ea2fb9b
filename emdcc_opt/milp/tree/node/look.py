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
    d = fields_of(workspace)
    for i in range(d.n):
        d.allowed[i], d.forced[i] = sets[0, i], sets[1, i]
    outcome = _narrow(d, ranges, values, duals, basic, cutoff)
    for i in range(d.n):
        sets[0, i], sets[1, i] = d.allowed[i], d.forced[i]
    return outcome


@inner
def _narrow(d: Workspace, ranges: Any, values: Any, duals: Any, basic: Any, cutoff: float) -> int:
    forced_when_read, cycles_allowed, bound = -1, d.spare, 0.0
    while deduce(d, cycles_allowed):
        set_bounds(d, ranges)
        if len(basic) == 0 or not fits(d, values):
            list_changes(d)
            return NEEDS_LP
        # Where edges are priced, forcing one opens a column, which no earlier reading knew of.
        is_read = forced_when_read == d.count[FORCED] if d.is_priced else forced_when_read >= 0
        if not is_read:
            bound = read_solution(d, values, duals, basic) + d.constant
        if d.toll > 0:
            cycles_allowed = min(d.spare, (cutoff - bound) / d.toll)
        d.real[LP_BOUND] = bound + d.toll * d.count[CYCLES]
        gap = d.real[GAP] = cutoff - d.real[LP_BOUND]
        if gap <= 0:
            return CLOSED
        d.real[ROOM] = min(gap, max(FAR_GAIN * abs(d.real[LP_BOUND]), 1.0))
        if not is_read:
            find_pushes(d)
        forced_when_read = d.count[FORCED]
        find_losses(d)
        if _settle_pairs(d):
            continue
        read_support(d)
        find_violations(d)
        if d.real[LIFT] >= gap:
            return CLOSED
        if not d.count[IS_NARROWED]:
            d.real[NODE_BOUND] = d.real[LP_BOUND] + d.real[LIFT]
            return OPEN
    return CLOSED


@inner
def _settle_pairs(d: Workspace) -> bool:
    """Force each edge that is too dear to lose, and close each pair that is too dear to use. Say if there was any."""
    for i in range(d.n):
        free = d.allowed[i] & ~d.forced[i]
        while free:
            place = i * d.m + lowest(free)
            free = rest(free)
            if d.loss[d.down[place]] >= d.real[GAP]:
                force(d, place)
            if entry_loss(d, place) >= d.real[GAP]:
                close(d, place)
    return d.count[IS_NARROWED] > 0
