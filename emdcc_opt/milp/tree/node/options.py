"""The few most promising ways to split the node.

A branch ranks high if both its children should raise the bound, and if it belongs to a violation with few ways out.
"""

from ....jit.decorators import inlined, inner
from .workspace import MOST_OPTIONS, OPTIONS, ROOM, Workspace

KIND, AT, VALUE = range(3)  # the entries of an `option`
RANK, GAIN = range(2)  # of an `option_real`, which has the gains of both children
NARROWNESS = 5  # how strongly few ways out count
LEAST_GAIN = 0.01  # of the room; keeps a child that gains nothing from cancelling the other


@inlined
def breadth_of(w: Workspace, gain: float) -> float:
    """About how large a child's subtree is beside its parent's, if its bound is this much higher."""
    return max(0.0, 1 - gain / w.node.reals[ROOM]) ** 4


@inlined
def _share(w: Workspace, gain: float) -> float:
    return min(gain / w.node.reals[ROOM], 1.0) + LEAST_GAIN


@inlined
def _usual_extra(w: Workspace, kind: int, at: int, way: int) -> float:
    """By how much more than was sure this branch has raised the bound before. The last row is over all of its kind."""
    entry, everywhere = 4 * kind + 2 * way, len(w.branching.pseudocosts) - 1
    overall = w.branching.pseudocosts[everywhere, entry] / (
        w.branching.pseudocosts[everywhere, entry + 1] + 1
    )
    return (w.branching.pseudocosts[at, entry] + overall) / (w.branching.pseudocosts[at, entry + 1] + 1)


@inner
def offer(
    w: Workspace, kind: int, at: int, value: int, off_gain: float, on_gain: float, breadth: float
) -> None:
    """The gains are those that the children surely have over the LP's bound."""
    off_share = _share(w, off_gain + _usual_extra(w, kind, at, 0))
    on_share = _share(w, on_gain + _usual_extra(w, kind, at, 1))
    rank = off_share * on_share / (breadth + 0.1) ** NARROWNESS
    count = slot = w.node.counts[OPTIONS]
    for k in range(count):
        if w.branching.option[k, KIND] == kind and w.branching.option[k, AT] == at:
            slot = k
    if slot == MOST_OPTIONS:
        slot = 0
        for k in range(count):
            if w.branching.option_real[k, RANK] < w.branching.option_real[slot, RANK]:
                slot = k
    if slot == count or rank > w.branching.option_real[slot, RANK]:
        w.branching.option[slot, KIND], w.branching.option[slot, AT], w.branching.option[slot, VALUE] = (
            kind,
            at,
            value,
        )
        w.branching.option_real[slot, RANK] = rank
        w.branching.option_real[slot, GAIN], w.branching.option_real[slot, GAIN + 1] = off_gain, on_gain
        w.node.counts[OPTIONS] = max(count, slot + 1)
