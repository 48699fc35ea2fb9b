"""List the *layouts* of a question: the ways in which its vertices can fall into pieces that each fit.

A piece's demands are connected, and where an edge of G joins two pieces, so does an edge of G′. On sparse graphs
that leaves few layouts, and within one the search knows exactly how many cycles it can afford.
Sets are plain integers here, and tables have an entry for every set.
"""

from typing import Any, NamedTuple

from ..core.compiled import entry, inlined, inner
from ..core.fields import fields_of

MOST_UNDECIDED = 8  # clusters of supplies whose every choice is tried when looking ahead

# The columns of `Lister.levels`, which has a row for each piece chosen so far, and the slots of `Lister.counts`.
SUPPLIES_LEFT, DEMANDS_LEFT, EDGES, PIVOT, SHAPE, CURSOR, SUPPLIES, DEMANDS = range(8)
DEPTH, FOUND, WORK = range(3)


class Lister(NamedTuple):
    supply_mass: Any
    demand_mass: Any
    near_supplies: Any  # among the supplies that must ship
    near_demands: Any
    count: Any
    by_mass: Any  # the sets of supplies, from the lightest
    shapes: Any  # rows: a connected set of demands, the range of `by_mass` that fits it, and its fewest edges
    low: float  # the window
    high: float
    max_edges: int
    fewest_pieces: int  # layouts with fewer are not listed
    levels: Any
    clusters: Any
    sums: Any
    counts: Any
    allowed: Any  # for each layout found, the demands of each supply's piece
    pieces: Any


@entry
def list_layouts(given: Lister, work: int) -> None:
    """Go on, depth first, until the work is done, the list is full, or `DEPTH` falls below 0."""
    t = fields_of(given)
    levels, counts, stop = t.levels, t.counts, t.counts[WORK] + work
    while counts[DEPTH] >= 0 and counts[WORK] < stop and counts[FOUND] < len(t.pieces):
        depth = counts[DEPTH]
        if not _next_piece(t, depth):
            counts[DEPTH] -= 1
        elif _take_piece(t, depth):
            if not levels[depth + 1, DEMANDS_LEFT]:
                _record(t, depth + 1)
            elif _rest_may_fit(t, depth + 1):
                counts[DEPTH] += 1


@inlined
def _fits(t: Lister, excess: float) -> bool:
    return t.low <= excess <= t.high


@inner
def _next_piece(t: Lister, depth: int) -> bool:
    """The next fit that holds this level's pivot, among the vertices that are left."""
    levels, shapes = t.levels, t.shapes
    demands, shape, cursor = levels[depth, DEMANDS_LEFT], levels[depth, SHAPE], levels[depth, CURSOR]
    while shape < len(shapes):
        own = shapes[shape, 0]
        t.counts[WORK] += 1
        edges = levels[depth, EDGES] + shapes[shape, 3] + t.count[demands & ~own] * (t.low >= 0)
        if own & levels[depth, PIVOT] and not own & ~demands and edges <= t.max_edges:
            needed, free = _supplies_for(t, depth, own)
            first, last, chosen = shapes[shape, 1], shapes[shape, 2], -1
            t.counts[WORK] += depth + min(last - first, 1 << t.count[free]) * (cursor < 0)
            if needed < 0:
                pass
            elif last - first > 1 << t.count[free]:
                while cursor and chosen < 0:
                    cursor = free if cursor < 0 else (cursor - 1) & free
                    if _fits(t, t.supply_mass[cursor | needed] - t.demand_mass[own]):
                        chosen = cursor | needed
            else:
                cursor = max(cursor, first)
                while cursor < last and chosen < 0:
                    chosen = t.by_mass[cursor] if t.by_mass[cursor] & ~free == needed else -1
                    cursor += 1
            if chosen >= 0:
                levels[depth, SHAPE], levels[depth, CURSOR] = shape, cursor
                levels[depth, SUPPLIES], levels[depth, DEMANDS] = chosen, own
                t.counts[WORK] += 10
                return True
        shape, cursor = shape + 1, -1
    return False


@inlined
def _supplies_for(t: Lister, depth: int, demands: int) -> tuple[int, int]:
    """The supplies that a piece on these demands must hold (all if it cannot be), and the others that it may.

    A supply next to an earlier piece cannot go here unless the demands touch too, and must if nothing else does.
    """
    levels, needed, barred = t.levels, 0, 0
    left = levels[depth, SUPPLIES_LEFT]
    for other in range(depth):
        border = t.near_demands[levels[other, DEMANDS]] & levels[depth, DEMANDS_LEFT]
        neighbours = t.near_supplies[levels[other, SUPPLIES]] & left
        barred |= 0 if border & demands else neighbours
        needed |= 0 if border & ~demands else neighbours
    return -1 if needed & barred else needed, left & ~needed & ~barred


@inlined
def _take_piece(t: Lister, depth: int) -> bool:
    """Fill in the next level. False if the edges or the masses cannot come out right."""
    levels = t.levels
    if not levels[depth, SUPPLIES] and t.count[levels[depth, DEMANDS]] > 1:
        return False  # idle demands are a piece each
    supplies = levels[depth + 1, SUPPLIES_LEFT] = levels[depth, SUPPLIES_LEFT] & ~levels[depth, SUPPLIES]
    demands = levels[depth + 1, DEMANDS_LEFT] = levels[depth, DEMANDS_LEFT] & ~levels[depth, DEMANDS]
    tree = t.count[levels[depth, SUPPLIES]] + t.count[levels[depth, DEMANDS]] - 1
    edges = levels[depth + 1, EDGES] = levels[depth, EDGES] + max(tree, t.shapes[levels[depth, SHAPE], 3])
    levels[depth + 1, SHAPE], levels[depth + 1, CURSOR] = 0, -1
    return edges <= t.max_edges and _fits(t, t.supply_mass[supplies] - t.demand_mass[demands])


@inlined
def _first_cluster(near: Any, members: int) -> int:
    cluster, before = members & -members, 0
    while cluster != before:
        cluster, before = (cluster | near[cluster]) & members, cluster
    return cluster


@inner
def _rest_may_fit(t: Lister, depth: int) -> bool:
    """Each connected cluster of the supplies left goes whole to one cluster of the demands left, and these must fit.

    Sets the pivot, in the smallest cluster of demands.
    """
    levels, clusters, count = t.levels, t.clusters, 0
    supplies, demands = levels[depth, SUPPLIES_LEFT], levels[depth, DEMANDS_LEFT]
    t.counts[WORK] += 40
    while supplies:
        cluster, homes = _first_cluster(t.near_supplies, supplies), demands
        supplies &= ~cluster
        for other in range(depth):
            if t.near_supplies[cluster] & levels[other, SUPPLIES]:
                homes = _reached(t, t.near_demands[levels[other, DEMANDS]] & homes, homes)
        if not homes:
            return False
        clusters[count, 0], clusters[count, 1] = cluster, homes
        count += 1
    smallest = demands
    while demands:
        home = _first_cluster(t.near_demands, demands)
        demands &= ~home
        smallest = home if t.count[home] < t.count[smallest] else smallest
        if not _can_fill(t, count, home):
            return False
    levels[depth, PIVOT] = _most_crowded(t, depth, smallest)
    return True


@inlined
def _most_crowded(t: Lister, depth: int, demands: int) -> int:
    """Of these demands, the one on which the supplies next to earlier pieces press hardest."""
    levels, pivot, most = t.levels, 0, -1.0
    while demands:
        own, pressure = demands & -demands, 0.0
        demands &= ~own
        for other in range(depth):
            border = t.near_demands[levels[other, DEMANDS]] & levels[depth, DEMANDS_LEFT]
            if border & own:
                waiting = t.count[t.near_supplies[levels[other, SUPPLIES]] & levels[depth, SUPPLIES_LEFT]]
                pressure += (waiting + 0.1) / t.count[border]
        if pressure > most:
            pivot, most = own, pressure
    return pivot


@inlined
def _reached(t: Lister, start: int, inside: int) -> int:
    before = 0
    while start != before:
        start, before = (start | t.near_demands[start]) & inside, start
    return start


@inlined
def _can_fill(t: Lister, count: int, home: int) -> bool:
    sums, length, bound = t.sums, 1, 0
    sums[0] = -t.demand_mass[home]
    for k in range(count):
        cluster, homes = t.clusters[k, 0], t.clusters[k, 1]
        if homes == home and t.near_supplies[cluster]:  # one without neighbours may be a supply that idles
            bound |= cluster
        elif homes & home:
            if length == 1 << MOST_UNDECIDED:
                return True
            for place in range(length):
                sums[length + place] = sums[place] + t.supply_mass[cluster]
            length *= 2
    t.counts[WORK] += length
    for place in range(length):  # noqa: SIM110 (Numba has no generator expressions)
        if _fits(t, sums[place] + t.supply_mass[bound]):
            return True
    return False


@inlined
def _record(t: Lister, depth: int) -> None:
    """Any supplies that are still left idle, and are a piece each."""
    levels, found = t.levels, t.counts[FOUND]
    t.pieces[found] = depth + t.count[levels[depth, SUPPLIES_LEFT]]
    for i in range(t.allowed.shape[1]):
        t.allowed[found, i] = 0
        for piece in range(depth):
            t.allowed[found, i] |= levels[piece, DEMANDS] * (levels[piece, SUPPLIES] >> i & 1)
    t.counts[FOUND] += t.pieces[found] >= t.fewest_pieces
