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
def edge_value(w: Workspace, place: int) -> float:
    """The z of an undecided pair, where edges are priced."""
    return w.solution.value[place] / w.lp.unit[place] + w.solution.value[2 * w.n * w.m + place]


@inner
def find_pushes(w: Workspace) -> None:
    _list_needs(w)
    if not _solve_for_multipliers(w):
        for need in range(w.node.counts[NEEDS]):
            w.losses.is_doubtful[need] = True
    _keep_columns(w)


@inner
def _list_needs(w: Workspace) -> None:
    pairs = w.n * w.m
    for column in range(len(w.losses.goal_of)):
        w.losses.goal_of[column] = -1
    for k in range(len(w.losses.down)):
        w.losses.down[k] = w.losses.up[k] = UNKNOWN
    w.node.counts[NEEDS], w.node.counts[GOALS], w.losses.is_doubtful[UNKNOWN] = 1, 0, True
    for place in range(pairs):
        if w.node.upper[place] == 0 or not is_free(w, place):
            continue
        flow, ghost = w.solution.value[place], 2 * pairs + place
        if flow > NOTHING:
            w.losses.down[place] = _new_need(w, place, 1 / flow)
        if flow > NOTHING and flow < w.lp.least[place] - SLACK:
            w.losses.up[place] = _new_need(w, place, -1 / (w.lp.least[place] - flow))
        elif w.lp.is_priced and (flow > NOTHING or w.solution.way[place] <= 0 or w.solution.way[ghost] <= 0):
            if flow <= NOTHING and w.solution.value[ghost] > WHOLE:
                w.losses.down[place] = _new_need(w, ghost, 1 / w.solution.value[ghost])
            missing = 1 - edge_value(w, place)
            if missing > WHOLE:
                w.losses.up[place] = _new_need(w, place, -1 / (missing * w.lp.unit[place]))
                _add_term(w, w.losses.up[place], ghost, -1 / missing)
    for k in range(w.lp.width - w.lp.first_own):
        part = w.solution.value[w.lp.first_own + k] % 1.0
        if w.lp.is_whole[k] and WHOLE < part < 1 - WHOLE:
            w.losses.down[pairs + k] = _new_need(w, w.lp.first_own + k, 1 / part)
            w.losses.up[pairs + k] = _new_need(w, w.lp.first_own + k, -1 / (1 - part))


@inner
def _new_need(w: Workspace, column: int, factor: float) -> int:
    need = w.node.counts[NEEDS]
    if need == len(w.losses.loss):
        return UNKNOWN
    w.node.counts[NEEDS], w.losses.is_doubtful[need] = need + 1, False
    _add_term(w, need, column, factor)
    return need


@inner
def _add_term(w: Workspace, need: int, column: int, factor: float) -> None:
    if need == UNKNOWN:
        return
    if w.losses.goal_of[column] < 0:
        w.losses.goal_of[column] = w.node.counts[GOALS]
        w.node.counts[GOALS] += 1
        for other in range(len(w.losses.loss)):
            w.losses.goals[w.losses.goal_of[column], other] = 0.0
    w.losses.goals[w.losses.goal_of[column], need] = factor


@inner
def _solve_for_multipliers(w: Workspace) -> bool:
    """For each need, the multiples of the tight rows that add up to its goal on the basic columns."""
    needs, size, equations = w.node.counts[NEEDS], 0, w.losses.equations
    for row in range(len(w.losses.position)):
        w.losses.position[row] = -1
        if w.solution.way[w.lp.width + row] != 0:
            w.losses.position[row] = size
            size += 1
    count = 0
    for column in range(w.lp.width):
        if w.solution.way[column] == 0:
            for k in range(size + needs):
                equations[count, k] = 0.0
            for entry in range(w.lp.start[column], w.lp.start[column + 1]):
                if w.losses.position[w.lp.row[entry]] >= 0:
                    equations[count, w.losses.position[w.lp.row[entry]]] = w.lp.factor[entry]
            for need in range(needs if w.losses.goal_of[column] >= 0 else 0):
                equations[count, size + need] = w.losses.goals[w.losses.goal_of[column], need]
            count += 1
    if not _eliminate(w, size, size + needs):
        return False
    for need in range(needs):
        # The values are known only to within the slack, so each goal must fall by a little less than 1.
        weight = 0.0
        for k in range(size):
            w.losses.multipliers[k, need] = equations[k, size + need] / equations[k, k]
            weight += abs(w.losses.multipliers[k, need])
        for k in range(w.node.counts[GOALS]):
            weight += abs(w.losses.goals[k, need])
        surely = 1 - MARGIN - SLACK * weight
        w.losses.is_doubtful[need] |= surely < 0.5
        scale = 0.0 if w.losses.is_doubtful[need] else 1 / surely
        for k in range(size):
            w.losses.multipliers[k, need] *= scale
        for k in range(w.node.counts[GOALS]):
            w.losses.goals[k, need] *= scale
    return True


@inner
def _eliminate(w: Workspace, size: int, width: int) -> bool:
    """Gauss-Jordan, which skips the many zeros. False if the basis is too close to singular."""
    equations = w.losses.equations
    for k in range(size):
        best = k
        for other in range(k + 1, size):
            if abs(equations[other, k]) > abs(equations[best, k]):
                best = other
        if abs(equations[best, k]) < LEAST_PIVOT:
            return False
        for at in range(k, width):
            w.losses.scratch[at] = equations[best, at]
        for at in range(k, width):
            equations[best, at] = equations[k, at]
        for at in range(k, width):
            equations[k, at] = w.losses.scratch[at]
        for other in range(size):
            if other != k and equations[other, k] != 0:
                times = equations[other, k] / w.losses.scratch[k]
                for at in range(k, width):
                    equations[other, at] -= times * w.losses.scratch[at]
    return True


@inner
def _keep_columns(w: Workspace) -> None:
    """Fill `pushes`, leaving out each column that is too dear to matter within the gap."""
    needs, kept = w.node.counts[NEEDS], 0
    for column in range(len(w.solution.value)):
        if w.solution.way[column] == 0 or not can_move(w, column):
            continue
        for need in range(needs):
            w.losses.pushes[kept, need] = 0.0
        for entry in range(w.lp.start[column], w.lp.start[column + 1]):
            position, factor = w.losses.position[w.lp.row[entry]], w.lp.factor[entry] * w.solution.way[column]
            for need in range(needs if position >= 0 else 0):
                w.losses.pushes[kept, need] += factor * w.losses.multipliers[position, need]
        for need in range(needs if w.losses.goal_of[column] >= 0 else 0):
            w.losses.pushes[kept, need] -= (
                w.solution.way[column] * w.losses.goals[w.losses.goal_of[column], need]
            )
        for need in range(needs if w.node.lower[column] < -ENDLESS and w.node.upper[column] > ENDLESS else 0):
            w.losses.pushes[kept, need] = abs(w.losses.pushes[kept, need])  # it can move either way
        worthwhile, matters = max(w.solution.price[column] / w.node.reals[GAP], LEAST_PUSH), 0
        for need in range(needs):
            push = w.losses.pushes[kept, need]
            w.losses.pushes[kept, need] = push if push > LEAST_PUSH else 0.0
            matters += push > worthwhile
        if matters:
            w.losses.kept[kept] = column
            kept += 1
    w.node.counts[KEPT] = kept


@inner
def find_losses(w: Workspace) -> None:
    """From the columns that can still move. No loss counts as more than the gap."""
    needs = w.node.counts[NEEDS]
    for need in range(needs):
        w.losses.scratch[need] = ENDLESS if w.losses.is_doubtful[need] else 1 / ENDLESS
    for k in range(w.node.counts[KEPT]):
        if not can_move(w, w.losses.kept[k]):
            continue
        per_price = 1 / w.solution.price[w.losses.kept[k]]
        for need in range(needs):
            ratio = w.losses.pushes[k, need] * per_price
            w.losses.scratch[need] = ratio if ratio > w.losses.scratch[need] else w.losses.scratch[need]
    for need in range(needs):
        w.losses.loss[need] = min(1 / w.losses.scratch[need], w.node.reals[GAP])


@inlined
def entry_loss(w: Workspace, place: int) -> float:
    """What it costs at least to make an undecided pair an edge."""
    if w.losses.up[place] != UNKNOWN or w.solution.way[place] <= 0 or w.solution.value[place] > NOTHING:
        return w.losses.loss[w.losses.up[place]]
    loss, ghost = w.solution.price[place] * w.lp.least[place], 2 * w.n * w.m + place
    if w.lp.is_priced and w.solution.way[ghost] > 0:
        loss = max(loss, min(w.solution.price[place] * w.lp.unit[place], w.solution.price[ghost]))
    return loss * (1 - MARGIN)
