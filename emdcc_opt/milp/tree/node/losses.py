"""What it costs at least to get away from the LP's solution.

A *need* is a change that some branch asks for, such as emptying an edge. It is written as a *goal*: a sum of columns
that must fall by 1. Moving a column that is not basic lowers that sum at a rate, its *push*, and costs its price.
So the need's *loss* is the least price over push.
"""

from ....jit.decorators import inlined, inner
from .vertex import can_move
from .workspace import ENDLESS, GAP, GOALS, KEPT, NEEDS, NOTHING, SLACK, UNKNOWN, WHOLE, Workspace, is_free

LEAST_PUSH, LEAST_PIVOT = 1e-10, 1e-10
MARGIN = 1e-6  # of each loss, for the pushes that are too small to keep


@inlined
def edge_value(d: Workspace, place: int) -> float:
    """The z of an undecided pair, where edges are priced."""
    return d.value[place] / d.unit[place] + d.value[2 * d.n * d.m + place]


@inner
def find_pushes(d: Workspace) -> None:
    _list_needs(d)
    if not _solve_for_multipliers(d):
        for need in range(d.count[NEEDS]):
            d.is_doubtful[need] = True
    _keep_columns(d)


@inner
def _list_needs(d: Workspace) -> None:
    pairs = d.n * d.m
    for column in range(len(d.goal_of)):
        d.goal_of[column] = -1
    for k in range(len(d.down)):
        d.down[k] = d.up[k] = UNKNOWN
    d.count[NEEDS], d.count[GOALS], d.is_doubtful[UNKNOWN] = 1, 0, True
    for place in range(pairs):
        if d.upper[place] == 0 or not is_free(d, place):
            continue
        flow, ghost = d.value[place], 2 * pairs + place
        if flow > NOTHING:
            d.down[place] = _new_need(d, place, 1 / flow)
        if flow > NOTHING and flow < d.least[place] - SLACK:
            d.up[place] = _new_need(d, place, -1 / (d.least[place] - flow))
        elif d.is_priced and (flow > NOTHING or d.way[place] <= 0 or d.way[ghost] <= 0):
            if flow <= NOTHING and d.value[ghost] > WHOLE:
                d.down[place] = _new_need(d, ghost, 1 / d.value[ghost])
            missing = 1 - edge_value(d, place)
            if missing > WHOLE:
                d.up[place] = _new_need(d, place, -1 / (missing * d.unit[place]))
                _add_term(d, d.up[place], ghost, -1 / missing)
    for k in range(d.width - d.first_own):
        part = d.value[d.first_own + k] % 1.0
        if d.is_whole[k] and WHOLE < part < 1 - WHOLE:
            d.down[pairs + k] = _new_need(d, d.first_own + k, 1 / part)
            d.up[pairs + k] = _new_need(d, d.first_own + k, -1 / (1 - part))


@inner
def _new_need(d: Workspace, column: int, factor: float) -> int:
    need = d.count[NEEDS]
    if need == len(d.loss):
        return UNKNOWN
    d.count[NEEDS], d.is_doubtful[need] = need + 1, False
    _add_term(d, need, column, factor)
    return need


@inner
def _add_term(d: Workspace, need: int, column: int, factor: float) -> None:
    if need == UNKNOWN:
        return
    if d.goal_of[column] < 0:
        d.goal_of[column] = d.count[GOALS]
        d.count[GOALS] += 1
        for other in range(len(d.loss)):
            d.goals[d.goal_of[column], other] = 0.0
    d.goals[d.goal_of[column], need] = factor


@inner
def _solve_for_multipliers(d: Workspace) -> bool:
    """For each need, the multiples of the tight rows that add up to its goal on the basic columns."""
    needs, size, equations = d.count[NEEDS], 0, d.equations
    for row in range(len(d.position)):
        d.position[row] = -1
        if d.way[d.width + row] != 0:
            d.position[row] = size
            size += 1
    count = 0
    for column in range(d.width):
        if d.way[column] == 0:
            for k in range(size + needs):
                equations[count, k] = 0.0
            for entry in range(d.start[column], d.start[column + 1]):
                if d.position[d.row[entry]] >= 0:
                    equations[count, d.position[d.row[entry]]] = d.factor[entry]
            for need in range(needs if d.goal_of[column] >= 0 else 0):
                equations[count, size + need] = d.goals[d.goal_of[column], need]
            count += 1
    if not _eliminate(d, size, size + needs):
        return False
    for need in range(needs):
        # The values are known only to within the slack, so each goal must fall by a little less than 1.
        weight = 0.0
        for k in range(size):
            d.multipliers[k, need] = equations[k, size + need] / equations[k, k]
            weight += abs(d.multipliers[k, need])
        for k in range(d.count[GOALS]):
            weight += abs(d.goals[k, need])
        surely = 1 - MARGIN - SLACK * weight
        d.is_doubtful[need] |= surely < 0.5
        scale = 0.0 if d.is_doubtful[need] else 1 / surely
        for k in range(size):
            d.multipliers[k, need] *= scale
        for k in range(d.count[GOALS]):
            d.goals[k, need] *= scale
    return True


@inner
def _eliminate(d: Workspace, size: int, width: int) -> bool:
    """Gauss-Jordan, which skips the many zeros. False if the basis is too close to singular."""
    equations = d.equations
    for k in range(size):
        best = k
        for other in range(k + 1, size):
            if abs(equations[other, k]) > abs(equations[best, k]):
                best = other
        if abs(equations[best, k]) < LEAST_PIVOT:
            return False
        for at in range(k, width):
            d.scratch[at] = equations[best, at]
        for at in range(k, width):
            equations[best, at] = equations[k, at]
        for at in range(k, width):
            equations[k, at] = d.scratch[at]
        for other in range(size):
            if other != k and equations[other, k] != 0:
                times = equations[other, k] / d.scratch[k]
                for at in range(k, width):
                    equations[other, at] -= times * d.scratch[at]
    return True


@inner
def _keep_columns(d: Workspace) -> None:
    """Fill `pushes`, leaving out each column that is too dear to matter within the gap."""
    needs, kept = d.count[NEEDS], 0
    for column in range(len(d.value)):
        if d.way[column] == 0 or not can_move(d, column):
            continue
        for need in range(needs):
            d.pushes[kept, need] = 0.0
        for entry in range(d.start[column], d.start[column + 1]):
            position, factor = d.position[d.row[entry]], d.factor[entry] * d.way[column]
            for need in range(needs if position >= 0 else 0):
                d.pushes[kept, need] += factor * d.multipliers[position, need]
        for need in range(needs if d.goal_of[column] >= 0 else 0):
            d.pushes[kept, need] -= d.way[column] * d.goals[d.goal_of[column], need]
        for need in range(needs if d.lower[column] < -ENDLESS and d.upper[column] > ENDLESS else 0):
            d.pushes[kept, need] = abs(d.pushes[kept, need])  # it can move either way
        worthwhile, matters = max(d.price[column] / d.real[GAP], LEAST_PUSH), 0
        for need in range(needs):
            push = d.pushes[kept, need]
            d.pushes[kept, need] = push if push > LEAST_PUSH else 0.0
            matters += push > worthwhile
        if matters:
            d.kept[kept] = column
            kept += 1
    d.count[KEPT] = kept


@inner
def find_losses(d: Workspace) -> None:
    """From the columns that can still move. No loss counts as more than the gap."""
    needs = d.count[NEEDS]
    for need in range(needs):
        d.scratch[need] = ENDLESS if d.is_doubtful[need] else 1 / ENDLESS
    for k in range(d.count[KEPT]):
        if not can_move(d, d.kept[k]):
            continue
        per_price = 1 / d.price[d.kept[k]]
        for need in range(needs):
            ratio = d.pushes[k, need] * per_price
            d.scratch[need] = ratio if ratio > d.scratch[need] else d.scratch[need]
    for need in range(needs):
        d.loss[need] = min(1 / d.scratch[need], d.real[GAP])


@inlined
def entry_loss(d: Workspace, place: int) -> float:
    """What it costs at least to make an undecided pair an edge."""
    if d.up[place] != UNKNOWN or d.way[place] <= 0 or d.value[place] > NOTHING:
        return d.loss[d.up[place]]
    loss, ghost = d.price[place] * d.least[place], 2 * d.n * d.m + place
    if d.is_priced and d.way[ghost] > 0:
        loss = max(loss, min(d.price[place] * d.unit[place], d.price[ghost]))
    return loss * (1 - MARGIN)
