"""A short list of branches, ranked by one dual pivot and by what each has gained before.

Violations with few ways out come first, and the tree tries the whole list until it has seen enough of the first.
"""

from ..jit.bits import get, has, put
from ..jit.decorators import inlined, inner
from .state import OPTIONS, Set, State

OFF, ON, SPLIT_OFF, SPLIT_ON = range(4)  # the kinds of branch
FAR_GAIN = 0.2  # of the bound
LEAST_GAIN = 0.01  # of the room; keeps a child that gains nothing from cancelling the other
FADE = 0.98
RELIABLE = 8  # trials of a branch, after which its learned gain is trusted
# How strongly few ways out count. The first suits sparse graphs, and the second exact fits and close gaps.
FIRST_POWER, CHALLENGER_POWER, POWER_WITH_SIDE_ROWS = 8, 2, 1


@inlined
def room(s: State) -> float:
    """The largest gain that matters: up to the cutoff, or a share of the bound while that is far off."""
    return min(s.cutoff - s.bound, FAR_GAIN * abs(s.bound)) + 1e-300


@inlined
def worth(off_gain: float, on_gain: float, most: float) -> float:
    """How good a branch is whose two children raise the bound this much."""
    return (min(max(off_gain, 0.0) / most, 1.0) + LEAST_GAIN) * (
        min(max(on_gain, 0.0) / most, 1.0) + LEAST_GAIN
    )


@inlined
def _usual_surprise(s: State, branch: int) -> float:
    overall = s.surprise_total[branch & 3] / (s.trials_total[branch & 3] + 1)
    return (s.surprise[branch] + overall) / (s.trials[branch] + 1)


@inlined
def learn(s: State, branch: int, surprise: float) -> None:
    """Note how much more than expected a branch raised the bound."""
    s.surprise[branch] = s.surprise[branch] * FADE + surprise
    s.trials[branch] = s.trials[branch] * FADE + 1
    s.surprise_total[branch & 3] += surprise
    s.trials_total[branch & 3] += 1


@inner
def consider(s: State, column: int, subtrees: float, on_gain: float, side: Set) -> None:
    """Offer a branch on `column` or, if `side` is not empty, on whether its supply ships there."""
    if column < 0 or s.trying:
        return
    most, branch = room(s), 4 * column + (SPLIT_OFF if side else OFF)
    in_support = has(get(s.support, s.tail[column]), s.head[column] - s.n)
    off_gain, on_gain = min(s.penalty[column], most) if in_support else 0.0, min(on_gain, most)
    off, on = off_gain + _usual_surprise(s, branch), on_gain + _usual_surprise(s, branch + 1)
    rank = worth(off, on, most) / (subtrees + 0.1) ** s.rank_power
    place = s.options
    for k in range(s.options):
        if s.option[k] == branch:
            if s.option_rank[k] >= rank:
                return
            place = k
    s.options = min(max(s.options, place + 1), OPTIONS)
    while place and s.option_rank[place - 1] < rank:
        s.option[place], s.option_rank[place] = s.option[place - 1], s.option_rank[place - 1]
        s.off_gain[place], s.on_gain[place] = s.off_gain[place - 1], s.on_gain[place - 1]
        put(s.option_side, place, get(s.option_side, place - 1))
        place -= 1
    s.option[place], s.option_rank[place] = branch, rank
    s.off_gain[place], s.on_gain[place] = off_gain, on_gain
    put(s.option_side, place, side)
