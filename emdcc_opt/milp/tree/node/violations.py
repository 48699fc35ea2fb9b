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
def find_violations(d: Workspace) -> None:
    d.count[OPTIONS] = d.count[IS_BROKEN] = 0
    d.real[LIFT] = 0.0
    for i in range(d.n):
        image = d.images[i]
        one = reach(d, -1, image & -image, image)
        left = image & ~one
        if left:
            _in_pieces(d, i, i, one, reach(d, -1, left & -left, left))
    for k in range(len(d.neighbours)):
        i, l = d.neighbours[k, 0], d.neighbours[k, 1]
        one, other = d.images[i], d.images[l]
        if one and other and not one & other and not near(d, one) & other:
            _in_pieces(d, i, l, reach(d, -1, one & -one, one), reach(d, -1, other & -other, other))
    _extra_cycles(d)
    for rule in range(len(d.rule_limit)):
        _broken_rule(d, rule)
    _fractions(d)


@inlined
def _lift(d: Workspace, gain: float) -> None:
    d.real[LIFT] = max(d.real[LIFT], gain)


@inlined
def _cycle_price(d: Workspace) -> float:
    return ENDLESS if d.count[IS_TIGHT] else d.toll


@inner
def _firmest_edge(d: Workspace, i: int, piece: int) -> tuple[int, float]:
    """The edge into a piece that costs most to lose, and that loss; or −1 if one is forced."""
    if piece & d.forced[i]:
        return -1, d.real[GAP]
    firmest, most = -1, -1.0
    while piece:
        place = i * d.m + lowest(piece)
        piece = rest(piece)
        if d.loss[d.down[place]] > most:
            firmest, most = place, d.loss[d.down[place]]
    return firmest, most


@inner
def _separator(d: Workspace, i: int, l: int, one: int, other: int) -> int:
    """The demands beside `one` through which the joint image could go on to `other`."""
    walker, inside = i if i == l else -1, (d.allowed[i] | d.allowed[l]) & ~one
    rim = beside(d, walker, one) & inside
    return rim & beside(d, walker, reach(d, walker, other, inside & ~rim))


@inner
def _ways_in(d: Workspace, i: int, l: int, separator: int) -> tuple[float, float, int, int]:
    """Of the pairs from `i` or `l` into a separator: their least gain, their breadth, their count, and the dearest."""
    least, breadth, count, most, dearest = d.real[GAP], 0.0, 0, -1.0, -1
    for turn in range(1 if i == l else 2):
        supply = l if turn else i
        demands = separator & d.allowed[supply]
        while demands:
            place = supply * d.m + lowest(demands)
            demands = rest(demands)
            gain = entry_loss(d, place)
            if _cycle_price(d) > 0 and closes_cycle(d, place):
                gain = max(gain, min(_cycle_price(d), walk_cycle(d, place)[0]))
            least, breadth, count = min(least, gain), breadth + breadth_of(d, gain), count + 1
            if gain > most:
                most, dearest = gain, place
    return least, breadth, count, dearest


@inner
def _in_pieces(d: Workspace, i: int, l: int, one: int, other: int) -> None:
    """Supply `i` ships into `one`, and `l` into `other`. One of these goes, or one of the two ships into each separator."""
    d.count[IS_BROKEN] = 1
    (first, first_loss), (second, second_loss) = _firmest_edge(d, i, one), _firmest_edge(d, l, other)
    side, is_cut_off = 0, False
    if first >= 0 and second >= 0:
        side = reach(d, i, one, d.allowed[i])
        touched = side if i == l else near(d, side)
        is_cut_off = not touched & reach(d, l, other, d.allowed[l])
    least, breadth, count, dearest = 0.0, ENDLESS, d.m, -1
    for turn in range(2):
        separator = 0 if is_cut_off else _separator(d, i, l, other if turn else one, one if turn else other)
        own_least, own_breadth, own_count, own_dearest = _ways_in(d, i, l, separator)
        least, count = max(least, own_least), min(count, own_count)
        if own_count == 1 and first < 0 and second < 0:
            force(d, own_dearest)
        if own_breadth < breadth:
            breadth, dearest = own_breadth, own_dearest
    _lift(d, min(least, first_loss, second_loss))

    breadth += breadth_of(d, first_loss) + breadth_of(d, second_loss)
    if is_cut_off and d.allowed[i] & ~side:
        offer(d, SIDE, i, side, first_loss, second_loss if i == l else 0.0, breadth)
        return
    if first >= 0:
        offer(d, EDGE, first, 0, first_loss, max(min(least, second_loss), entry_loss(d, first)), breadth)
    if second >= 0:
        offer(d, EDGE, second, 0, second_loss, max(min(least, first_loss), entry_loss(d, second)), breadth)
    if dearest >= 0 and (max(first, second) < 0 or (count <= 1 and min(first, second) >= 0)):
        offer(d, EDGE, dearest, 0, 0.0, max(least, entry_loss(d, dearest)), breadth)


@inner
def _extra_cycles(d: Workspace) -> None:
    """A cycle of the support loses an edge, or else it is paid for as one of those that are left."""
    cycles = d.count[CYCLES]
    for k in range(d.count[EDGES]):
        cycles += closes_cycle(d, d.edges[k])
    if cycles <= d.spare and d.toll == 0:
        return
    for k in range(d.count[EDGES]):
        place = d.edges[k]
        if closes_cycle(d, place):
            d.count[IS_BROKEN] |= cycles > d.spare
            own = d.loss[d.down[place]]
            least, breadth, firmest = walk_cycle(d, place)
            _lift(d, min(least, own, _cycle_price(d)))
            breadth += breadth_of(d, own) + breadth_of(d, _cycle_price(d))
            if firmest < 0 or own > d.loss[d.down[firmest]]:
                firmest = place
            offer(d, EDGE, firmest, 0, d.loss[d.down[firmest]], entry_loss(d, firmest), breadth)


@inner
def _broken_rule(d: Workspace, rule: int) -> None:
    first, last, room = d.rule_start[rule], d.rule_start[rule + 1], d.rule_limit[rule]
    for term in range(first, last):
        room -= d.rule_factor[term] * _is_edge(d, d.rule_place[term])
    if room >= 0:
        return
    d.count[IS_BROKEN] = 1
    least, breadth = d.real[GAP], 0.0
    for term in range(first, last):
        if _would_help(d, term):
            place, is_edge = d.rule_place[term], d.rule_factor[term] > 0
            gain = d.loss[d.down[place]] if is_edge else entry_loss(d, place)
            least, breadth = min(least, gain), breadth + breadth_of(d, gain)
    _lift(d, least)
    for term in range(first, last):
        if _would_help(d, term):
            place = d.rule_place[term]
            offer(d, EDGE, place, 0, d.loss[d.down[place]], entry_loss(d, place), breadth)


@inlined
def _is_edge(d: Workspace, place: int) -> bool:
    i = place // d.m
    return d.images[i] >> (place - i * d.m) & 1 == 1


@inlined
def _would_help(d: Workspace, term: int) -> bool:
    place = d.rule_place[term]
    return _is_edge(d, place) == (d.rule_factor[term] > 0) and is_free(d, place)


@inner
def _fractions(d: Workspace) -> None:
    """Each flow below its least, and each z or integer that is not whole, must go down or up."""
    pairs, has_options = d.n * d.m, d.count[OPTIONS] > 0
    for place in range(pairs):
        flow = d.value[place]
        is_thin = NOTHING < flow < d.least[place] - SLACK
        is_partial = d.is_priced and abs(edge_value(d, place) - (flow > NOTHING)) > WHOLE
        if (is_thin or is_partial) and is_free(d, place):
            d.count[IS_BROKEN] |= is_thin
            if is_thin or not has_options or d.loss[d.up[place]] > NOTHING:
                _down_or_up(d, EDGE, place, place, 0)
    for k in range(d.width - d.first_own):
        value = d.value[d.first_own + k]
        if d.is_whole[k] and WHOLE < value % 1.0 < 1 - WHOLE:
            d.count[IS_BROKEN] = 1
            _down_or_up(d, INTEGER, k, pairs + k, int(value // 1))


@inner
def _down_or_up(d: Workspace, kind: int, at: int, index: int, value: int) -> None:
    down, up = d.loss[d.down[index]], d.loss[d.up[index]]
    _lift(d, min(down, up))
    offer(d, kind, at, value, down, up, breadth_of(d, down) + breadth_of(d, up))
