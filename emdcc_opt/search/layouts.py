"""List the *layouts* of a question: the ways in which its vertices can fall into pieces that each fit.

A piece's demands are connected, and where an edge of G joins two pieces, so does an edge of G′. On sparse graphs
that leaves few layouts, and within one the search knows exactly how many cycles it can afford.
Sets are plain integers here, and tables have an entry for every set.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit.access import fields_of
from ..jit.decorators import entry, inlined, inner

MOST_UNDECIDED = 8  # clusters of supplies whose every choice is tried when looking ahead

NO_SET = -1  # it has every member, so it is no part of any set

# `Lister.levels` has a row for each piece chosen so far. Its columns are:
# What the earlier pieces have left, and the edges that they need.
SUPPLIES_LEFT, DEMANDS_LEFT, EDGES = range(3)
PIVOT = 3  # a demand that this piece must hold, so that no layout is listed twice
SHAPE, CURSOR = 4, 5  # how far the choice of its demands has got, and that of its supplies
SUPPLIES, DEMANDS = 6, 7  # the piece itself
UNSTARTED = -1  # a cursor before its first set

# `Lister.shapes` has a row for each connected set of demands. Its columns are:
MEMBERS, FIRST_FIT, END_OF_FITS, FEWEST_EDGES = range(4)  # the two in the middle are a range of `by_mass`

# The columns of `Lister.clusters`: connected supplies, and the demands that they may use.
CLUSTER, HOMES = range(2)
DEPTH, FOUND, WORK = range(3)  # the slots of `Lister.counts`
WORK_OF_A_PIECE, WORK_OF_LOOKING_AHEAD = 10, 40


class Lister(NamedTuple):
    """The first five are tables with an entry for each set."""

    supply_mass: np.ndarray
    demand_mass: np.ndarray
    near_supplies: np.ndarray  # among the supplies that must ship
    near_demands: np.ndarray
    size: np.ndarray
    by_mass: np.ndarray  # the sets of supplies, from the lightest
    shapes: np.ndarray
    low: float  # the least and the most that supply less demand can be in one piece
    high: float
    max_edges: int
    fewest_pieces: int  # layouts with fewer are not listed
    levels: np.ndarray
    clusters: np.ndarray
    sums: np.ndarray
    counts: np.ndarray
    allowed: np.ndarray  # for each layout found, the demands of each supply's piece
    pieces: np.ndarray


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
    """Move this level on to its next fit among the vertices that are left. False if there is none."""
    levels = t.levels
    shape, cursor = levels[depth, SHAPE], levels[depth, CURSOR]
    while shape < len(t.shapes):
        t.counts[WORK] += 1
        if _may_take(t, depth, shape):
            supplies, cursor = _next_supplies(t, depth, shape, cursor)
            if supplies != NO_SET:
                levels[depth, SHAPE], levels[depth, CURSOR] = shape, cursor
                levels[depth, SUPPLIES], levels[depth, DEMANDS] = supplies, t.shapes[shape, MEMBERS]
                t.counts[WORK] += WORK_OF_A_PIECE
                return True
        shape, cursor = shape + 1, UNSTARTED
    return False


@inlined
def _may_take(t: Lister, depth: int, shape: int) -> bool:
    """Are this shape's demands all left, is the pivot among them, and are there edges enough?"""
    demands, left = t.shapes[shape, MEMBERS], t.levels[depth, DEMANDS_LEFT]
    if not demands & t.levels[depth, PIVOT] or demands & ~left:
        return False
    edges = t.levels[depth, EDGES] + t.shapes[shape, FEWEST_EDGES]
    if t.low >= 0:  # every other demand must be filled too
        edges += t.size[left & ~demands]
    return edges <= t.max_edges


@inlined
def _next_supplies(t: Lister, depth: int, shape: int, cursor: int) -> tuple[int, int]:
    """The next set of supplies that fits this shape, and the cursor after it.

    It goes through the shorter of two lists: the sets that the graphs allow, or the sets of the right mass.
    """
    demands = t.shapes[shape, MEMBERS]
    needed, free = _supplies_for(t, depth, demands)
    first, end = t.shapes[shape, FIRST_FIT], t.shapes[shape, END_OF_FITS]
    allowed_sets = 1 << t.size[free]
    t.counts[WORK] += depth
    if cursor == UNSTARTED:
        t.counts[WORK] += min(end - first, allowed_sets)
    if needed == NO_SET:
        return NO_SET, cursor
    if allowed_sets < end - first:
        while cursor:  # it runs down through the subsets of `free`
            cursor = free if cursor == UNSTARTED else (cursor - 1) & free
            if _fits(t, t.supply_mass[cursor | needed] - t.demand_mass[demands]):
                return cursor | needed, cursor
    else:
        for place in range(max(cursor, first), end):
            if t.by_mass[place] & ~free == needed:
                return t.by_mass[place], place + 1
    return NO_SET, cursor


@inlined
def _supplies_for(t: Lister, depth: int, demands: int) -> tuple[int, int]:
    """The supplies that a piece on these demands must hold (NO_SET if it cannot be), and the others that it may.

    A supply next to an earlier piece cannot go here unless the demands touch too, and must if nothing else does.
    """
    needed, barred = 0, 0
    for earlier in range(depth):
        border = _demands_next_to(t, earlier, depth)
        neighbours = _supplies_next_to(t, earlier, depth)
        if not border & demands:
            barred |= neighbours
        if not border & ~demands:
            needed |= neighbours
    free = t.levels[depth, SUPPLIES_LEFT] & ~needed & ~barred
    if needed & barred:
        return NO_SET, free
    return needed, free


@inlined
def _demands_next_to(t: Lister, earlier: int, depth: int) -> int:
    """Of those left at `depth`, the ones next to an earlier piece."""
    return t.near_demands[t.levels[earlier, DEMANDS]] & t.levels[depth, DEMANDS_LEFT]


@inlined
def _supplies_next_to(t: Lister, earlier: int, depth: int) -> int:
    return t.near_supplies[t.levels[earlier, SUPPLIES]] & t.levels[depth, SUPPLIES_LEFT]


@inlined
def _take_piece(t: Lister, depth: int) -> bool:
    """Fill in the next level. False if the edges or the masses cannot come out right."""
    levels = t.levels
    supplies, demands = levels[depth, SUPPLIES], levels[depth, DEMANDS]
    if not supplies and t.size[demands] > 1:
        return False  # idle demands are a piece each
    supplies_left = levels[depth, SUPPLIES_LEFT] & ~supplies
    demands_left = levels[depth, DEMANDS_LEFT] & ~demands
    edges_of_a_tree = t.size[supplies] + t.size[demands] - 1
    edges = levels[depth, EDGES] + max(edges_of_a_tree, t.shapes[levels[depth, SHAPE], FEWEST_EDGES])
    levels[depth + 1, SUPPLIES_LEFT], levels[depth + 1, DEMANDS_LEFT] = supplies_left, demands_left
    levels[depth + 1, EDGES] = edges
    levels[depth + 1, SHAPE], levels[depth + 1, CURSOR] = 0, UNSTARTED
    return edges <= t.max_edges and _fits(t, t.supply_mass[supplies_left] - t.demand_mass[demands_left])


@inlined
def _lowest(members: int) -> int:
    """The set of the lowest member alone."""
    return members & -members


@inlined
def _reached(near: Any, start: int, inside: int) -> int:
    before = 0
    while start != before:
        start, before = (start | near[start]) & inside, start
    return start


@inner
def _rest_may_fit(t: Lister, depth: int) -> bool:
    """Each connected cluster of the supplies left goes whole to one cluster of the demands left, and these must fit.

    Sets the pivot, in the smallest cluster of demands.
    """
    t.counts[WORK] += WORK_OF_LOOKING_AHEAD
    clusters = _list_clusters(t, depth)
    if clusters < 0:
        return False
    demands = smallest = t.levels[depth, DEMANDS_LEFT]
    while demands:
        home = _reached(t.near_demands, _lowest(demands), demands)
        demands &= ~home
        if t.size[home] < t.size[smallest]:
            smallest = home
        if not _can_fill(t, clusters, home):
            return False
    t.levels[depth, PIVOT] = _most_crowded(t, depth, smallest)
    return True


@inlined
def _list_clusters(t: Lister, depth: int) -> int:
    """Fill `clusters`, and return how many there are; or −1 if one has nowhere to go."""
    levels, count = t.levels, 0
    supplies = levels[depth, SUPPLIES_LEFT]
    while supplies:
        cluster = _reached(t.near_supplies, _lowest(supplies), supplies)
        supplies &= ~cluster
        homes = levels[depth, DEMANDS_LEFT]
        for earlier in range(depth):
            if t.near_supplies[cluster] & levels[earlier, SUPPLIES]:
                border = t.near_demands[levels[earlier, DEMANDS]] & homes
                homes = _reached(t.near_demands, border, homes)
        if not homes:
            return -1
        t.clusters[count, CLUSTER], t.clusters[count, HOMES] = cluster, homes
        count += 1
    return count


@inlined
def _most_crowded(t: Lister, depth: int, demands: int) -> int:
    """Of these demands, the one on which the supplies next to earlier pieces press hardest."""
    pivot, most = 0, -1.0
    while demands:
        demand, pressure = _lowest(demands), 0.0
        demands &= ~demand
        for earlier in range(depth):
            border = _demands_next_to(t, earlier, depth)
            if border & demand:
                waiting = t.size[_supplies_next_to(t, earlier, depth)]
                pressure += (waiting + 0.1) / t.size[border]
        if pressure > most:
            pivot, most = demand, pressure
    return pivot


@inlined
def _can_fill(t: Lister, clusters: int, home: int) -> bool:
    """Does some choice of the clusters that may go to `home`, with those that must, fit it? In doubt, yes."""
    sums, choices, certain = t.sums, 1, 0
    sums[0] = -t.demand_mass[home]
    for k in range(clusters):
        cluster, homes = t.clusters[k, CLUSTER], t.clusters[k, HOMES]
        if homes == home and t.near_supplies[cluster]:  # one without neighbours may be a supply that idles
            certain |= cluster
        elif homes & home:
            if choices == 1 << MOST_UNDECIDED:
                return True
            for choice in range(choices):
                sums[choices + choice] = sums[choice] + t.supply_mass[cluster]
            choices *= 2
    t.counts[WORK] += choices
    for choice in range(choices):  # noqa: SIM110 (Numba has no generator expressions)
        if _fits(t, sums[choice] + t.supply_mass[certain]):
            return True
    return False


@inlined
def _record(t: Lister, depth: int) -> None:
    """List a finished layout, if it has pieces enough. Any supplies that are still left idle, and are a piece each."""
    levels, found = t.levels, t.counts[FOUND]
    pieces = depth + t.size[levels[depth, SUPPLIES_LEFT]]
    if pieces < t.fewest_pieces:
        return
    t.pieces[found] = pieces
    for i in range(t.allowed.shape[1]):
        t.allowed[found, i] = 0
        for piece in range(depth):
            if levels[piece, SUPPLIES] >> i & 1:
                t.allowed[found, i] = levels[piece, DEMANDS]
    t.counts[FOUND] += 1
