"""What is wrong with the support. Each violation has ways out, and every admissible support takes one of them.

The cheapest way out lifts the bound, and the ways out are the branches on offer.
"""

from ....jit.decorators import inlined, inner
from .deduce import beside, near, reach
from .losses import edge_value, entry_loss
from .options import breadth_of, offer
from .support import closes_cycle, walk_cycle
from .workspace import (
    CYCLES,
    EDGE,
    EDGES,
    ENDLESS,
    GAP,
    INTEGER,
    IS_BROKEN,
    IS_TIGHT,
    LIFT,
    NOTHING,
    OPTIONS,
    SIDE,
    SLACK,
    WHOLE,
    Workspace,
    force,
    is_free,
    lowest,
    rest,
)


@inner
def find_violations(w: Workspace) -> None:
    w.node.counts[OPTIONS] = w.node.counts[IS_BROKEN] = 0
    w.node.reals[LIFT] = 0.0
    for i in range(w.n):
        image = w.support.images[i]
        one = reach(w, -1, image & -image, image)
        left = image & ~one
        if left:
            _in_pieces(w, i, i, one, reach(w, -1, left & -left, left))
    for k in range(len(w.question.neighbours)):
        i, l = w.question.neighbours[k, 0], w.question.neighbours[k, 1]
        one, other = w.support.images[i], w.support.images[l]
        if one and other and not one & other and not near(w, one) & other:
            _in_pieces(w, i, l, reach(w, -1, one & -one, one), reach(w, -1, other & -other, other))
    _extra_cycles(w)
    for rule in range(len(w.rules.limit)):
        _broken_rule(w, rule)
    _fractions(w)


@inlined
def _lift(w: Workspace, gain: float) -> None:
    w.node.reals[LIFT] = max(w.node.reals[LIFT], gain)


@inlined
def _cycle_price(w: Workspace) -> float:
    return ENDLESS if w.node.counts[IS_TIGHT] else w.question.toll


@inner
def _firmest_edge(w: Workspace, i: int, piece: int) -> tuple[int, float]:
    """The edge into a piece that costs most to lose, and that loss; or −1 if one is forced."""
    if piece & w.node.forced[i]:
        return -1, w.node.reals[GAP]
    firmest, most = -1, -1.0
    while piece:
        place = i * w.m + lowest(piece)
        piece = rest(piece)
        if w.losses.loss[w.losses.down[place]] > most:
            firmest, most = place, w.losses.loss[w.losses.down[place]]
    return firmest, most


@inner
def _separator(w: Workspace, i: int, l: int, one: int, other: int) -> int:
    """The demands beside `one` through which the joint image could go on to `other`."""
    walker, inside = i if i == l else -1, (w.node.allowed[i] | w.node.allowed[l]) & ~one
    rim = beside(w, walker, one) & inside
    return rim & beside(w, walker, reach(w, walker, other, inside & ~rim))


@inner
def _ways_in(w: Workspace, i: int, l: int, separator: int) -> tuple[float, float, int, int]:
    """Of the pairs from `i` or `l` into a separator: their least gain, their breadth, their count, and the dearest."""
    least, breadth, count, most, dearest = w.node.reals[GAP], 0.0, 0, -1.0, -1
    for turn in range(1 if i == l else 2):
        supply = l if turn else i
        demands = separator & w.node.allowed[supply]
        while demands:
            place = supply * w.m + lowest(demands)
            demands = rest(demands)
            gain = entry_loss(w, place)
            if _cycle_price(w) > 0 and closes_cycle(w, place):
                gain = max(gain, min(_cycle_price(w), walk_cycle(w, place)[0]))
            least, breadth, count = min(least, gain), breadth + breadth_of(w, gain), count + 1
            if gain > most:
                most, dearest = gain, place
    return least, breadth, count, dearest


@inner
def _in_pieces(w: Workspace, i: int, l: int, one: int, other: int) -> None:
    """Supply `i` ships into `one`, and `l` into `other`. One of these goes, or one of the two ships into each separator."""
    w.node.counts[IS_BROKEN] = 1
    (first, first_loss), (second, second_loss) = _firmest_edge(w, i, one), _firmest_edge(w, l, other)
    side, is_cut_off = 0, False
    if first >= 0 and second >= 0:
        side = reach(w, i, one, w.node.allowed[i])
        touched = side if i == l else near(w, side)
        is_cut_off = not touched & reach(w, l, other, w.node.allowed[l])
    least, breadth, count, dearest = 0.0, ENDLESS, w.m, -1
    for turn in range(2):
        separator = 0 if is_cut_off else _separator(w, i, l, other if turn else one, one if turn else other)
        own_least, own_breadth, own_count, own_dearest = _ways_in(w, i, l, separator)
        least, count = max(least, own_least), min(count, own_count)
        if own_count == 1 and first < 0 and second < 0:
            force(w, own_dearest)
        if own_breadth < breadth:
            breadth, dearest = own_breadth, own_dearest
    _lift(w, min(least, first_loss, second_loss))

    breadth += breadth_of(w, first_loss) + breadth_of(w, second_loss)
    if is_cut_off and w.node.allowed[i] & ~side:
        offer(w, SIDE, i, side, first_loss, second_loss if i == l else 0.0, breadth)
        return
    if first >= 0:
        offer(w, EDGE, first, 0, first_loss, max(min(least, second_loss), entry_loss(w, first)), breadth)
    if second >= 0:
        offer(w, EDGE, second, 0, second_loss, max(min(least, first_loss), entry_loss(w, second)), breadth)
    if dearest >= 0 and (max(first, second) < 0 or (count <= 1 and min(first, second) >= 0)):
        offer(w, EDGE, dearest, 0, 0.0, max(least, entry_loss(w, dearest)), breadth)


@inner
def _extra_cycles(w: Workspace) -> None:
    """A cycle of the support loses an edge, or else it is paid for as one of those that are left."""
    cycles = w.node.counts[CYCLES]
    for k in range(w.node.counts[EDGES]):
        cycles += closes_cycle(w, w.support.edges[k])
    if cycles <= w.question.spare and w.question.toll == 0:
        return
    for k in range(w.node.counts[EDGES]):
        place = w.support.edges[k]
        if closes_cycle(w, place):
            w.node.counts[IS_BROKEN] |= cycles > w.question.spare
            own = w.losses.loss[w.losses.down[place]]
            least, breadth, firmest = walk_cycle(w, place)
            _lift(w, min(least, own, _cycle_price(w)))
            breadth += breadth_of(w, own) + breadth_of(w, _cycle_price(w))
            if firmest < 0 or own > w.losses.loss[w.losses.down[firmest]]:
                firmest = place
            offer(w, EDGE, firmest, 0, w.losses.loss[w.losses.down[firmest]], entry_loss(w, firmest), breadth)


@inner
def _broken_rule(w: Workspace, rule: int) -> None:
    first, last, room = w.rules.start[rule], w.rules.start[rule + 1], w.rules.limit[rule]
    for term in range(first, last):
        room -= w.rules.factor[term] * _is_edge(w, w.rules.place[term])
    if room >= 0:
        return
    w.node.counts[IS_BROKEN] = 1
    least, breadth = w.node.reals[GAP], 0.0
    for term in range(first, last):
        if _would_help(w, term):
            place, is_edge = w.rules.place[term], w.rules.factor[term] > 0
            gain = w.losses.loss[w.losses.down[place]] if is_edge else entry_loss(w, place)
            least, breadth = min(least, gain), breadth + breadth_of(w, gain)
    _lift(w, least)
    for term in range(first, last):
        if _would_help(w, term):
            place = w.rules.place[term]
            offer(w, EDGE, place, 0, w.losses.loss[w.losses.down[place]], entry_loss(w, place), breadth)


@inlined
def _is_edge(w: Workspace, place: int) -> bool:
    i = place // w.m
    return w.support.images[i] >> (place - i * w.m) & 1 == 1


@inlined
def _would_help(w: Workspace, term: int) -> bool:
    place = w.rules.place[term]
    return _is_edge(w, place) == (w.rules.factor[term] > 0) and is_free(w, place)


@inner
def _fractions(w: Workspace) -> None:
    """Each flow below its least, and each z or integer that is not whole, must go down or up."""
    pairs, has_options = w.n * w.m, w.node.counts[OPTIONS] > 0
    for place in range(pairs):
        flow = w.solution.value[place]
        is_thin = NOTHING < flow < w.lp.least[place] - SLACK
        is_partial = w.lp.is_priced and abs(edge_value(w, place) - (flow > NOTHING)) > WHOLE
        if (is_thin or is_partial) and is_free(w, place):
            w.node.counts[IS_BROKEN] |= is_thin
            if is_thin or not has_options or w.losses.loss[w.losses.up[place]] > NOTHING:
                _down_or_up(w, EDGE, place, place, 0)
    for k in range(w.lp.width - w.lp.first_own):
        value = w.solution.value[w.lp.first_own + k]
        if w.lp.is_whole[k] and WHOLE < value % 1.0 < 1 - WHOLE:
            w.node.counts[IS_BROKEN] = 1
            _down_or_up(w, INTEGER, k, pairs + k, int(value // 1))


@inner
def _down_or_up(w: Workspace, kind: int, at: int, index: int, value: int) -> None:
    down, up = w.losses.loss[w.losses.down[index]], w.losses.loss[w.losses.up[index]]
    _lift(w, min(down, up))
    offer(w, kind, at, value, down, up, breadth_of(w, down) + breadth_of(w, up))
