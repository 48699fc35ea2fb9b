"""Count the cycles that a support of cc can still afford.

A support on N vertices with K pieces and c cycles has N − K + c edges, so c ≤ M − N + K. Each piece is a union of
*groups*, which are the pieces of the forced pairs, and it *fits*: its supply less its demand lies in the `window`
from 0 to the surplus. So a bound on how many fits the groups can be split into bounds the cycles.
This is compiled, and runs at every node, so it cannot be the search for fits in `numerics`.
"""

from ..jit.bits import get, lowest, none, only, put, rest, size
from ..jit.decorators import inlined, inner
from .state import MOST_FITS, Set, State
from .walks import first_piece


@inner
def count_cycles(s: State) -> int:
    """Set `cycles_left`, and return how many groups have a forced pair. They come first in `group_demands`."""
    count = 0
    cycles = 0
    for i in range(s.n):
        own = merged = get(s.forced, i)
        if own:
            kept, mass = 0, s.balance[i]
            for k in range(count):
                piece = get(s.group_demands, k)
                if piece & own:
                    merged |= piece
                    mass += s.group_excess[k]
                    cycles += size(piece & own) - 1
                else:
                    put(s.group_demands, kept, piece)
                    s.group_excess[kept] = s.group_excess[k]
                    kept += 1
            put(s.group_demands, kept, merged)
            s.group_excess[kept], count = mass, kept + 1
    groups = s.vertices - s.forced_count + cycles
    left_if_whole = s.max_edges - s.vertices + 1 - cycles
    if s.most_pieces > 1 and left_if_whole <= 0 and groups < s.groups_counted:
        s.groups_counted = groups
        _complete_groups(s, count)
        s.most_pieces = min(s.most_pieces, _pieces_by_size(s, groups))
        if s.most_pieces > 1 and groups <= s.few_groups:
            s.most_pieces = min(s.most_pieces, _pieces_by_fits(s, groups))
    s.cycles_left = left_if_whole + s.most_pieces - 1
    return count


@inlined
def _complete_groups(s: State, count: int) -> None:
    """Take off each group's demands, and make a group of every vertex that has mass and no forced pair."""
    served = none(s.forced)
    for k in range(count):
        demands = get(s.group_demands, k)
        served |= demands
        while demands:
            s.group_excess[k] += s.balance[s.n + lowest(demands)]
            demands = rest(demands)
    for node in range(s.root):
        demands = only(s.forced, node - s.n) if node >= s.n else none(s.forced)
        if s.has_mass[node] and not (demands & served if node >= s.n else get(s.forced, node)):
            put(s.group_demands, count, demands)
            s.group_excess[count] = s.balance[node]
            count += 1


@inlined
def _pieces_by_size(s: State, groups: int) -> int:
    """A piece has a group that fits alone; or else one too heavy and one too light, and a third unless these fit."""
    low, high = s.window[0], s.window[1]
    heavy = light = matched = 0
    for a in range(groups):
        light += s.group_excess[a] < low
        s.is_matched[a] = 0
    for a in range(groups):
        if s.group_excess[a] > high:
            heavy += 1
            for b in range(groups):
                if s.group_excess[b] < low and low <= s.group_excess[a] + s.group_excess[b] <= high:
                    s.is_matched[a] = s.is_matched[b] = 1
            matched += s.is_matched[a]
    twos = -matched
    for a in range(groups):
        twos += s.is_matched[a]
    twos = min(twos, matched)
    return groups - heavy - light + min(min(heavy, light), (heavy + light + twos) // 3)


@inner
def _pieces_by_fits(s: State, groups: int) -> int:
    """List every set of groups that fits, by meeting in the middle, and find the longest chain of them.

    The first k pieces of a support together fit as well, so its pieces are the steps of such a chain.
    """
    lengths = _sorted_sums(s, 0, 0, groups // 2), _sorted_sums(s, 1, groups // 2, groups)
    fits, top = 0, lengths[1] - 1
    for a in range(lengths[0]):
        while top >= 0 and s.sums[0, a] + s.sums[1, top] > s.window[1]:
            top -= 1
        b = top
        while b >= 0 and s.sums[0, a] + s.sums[1, b] >= s.window[0]:
            if fits == MOST_FITS:
                return groups
            members, place = s.summed[0, a] | s.summed[1, b], fits
            while place and s.fit[place - 1] > members:  # in this order, a set comes after its subsets
                s.fit[place] = s.fit[place - 1]
                place -= 1
            s.fit[place] = members
            fits, b = fits + 1, b - 1
    s.chain[0] = 0
    for a in range(1, fits):
        s.chain[a] = -groups
        for b in range(a):
            is_longer = s.chain[b] >= max(s.chain[a], 0) and not s.fit[b] & ~s.fit[a]
            if is_longer and _may_be_a_piece(s, s.fit[a] & ~s.fit[b]):
                s.chain[a] = s.chain[b] + 1
    return max(s.chain[fits - 1], 1) if s.fit[fits - 1] == (1 << groups) - 1 else groups


@inner
def _sorted_sums(s: State, half: int, first: int, last: int) -> int:
    """The excess of every set of these groups, in rising order. Each group doubles the list by one merge."""
    length = 1
    s.sums[half, 0], s.summed[half, 0] = 0.0, 0
    for k in range(first, last):
        without = within = length - 1
        length *= 2
        while within >= 0:
            place, grown = without + within + 1, s.sums[half, within] + s.group_excess[k]
            if without >= 0 and s.sums[half, without] > grown:
                s.sums[half, place], s.summed[half, place] = s.sums[half, without], s.summed[half, without]
                without -= 1
            else:
                s.sums[half, place], s.summed[half, place] = grown, s.summed[half, within] | 1 << k
                within -= 1
    return length


@inlined
def _may_be_a_piece(s: State, members: int) -> bool:
    """A piece fits, and its demands are connected, because they are a union of connected images that overlap."""
    demands: Set = none(s.forced)
    excess, k = 0.0, 0
    while members >> k:
        if members >> k & 1:
            demands |= get(s.group_demands, k)
            excess += s.group_excess[k]
        k += 1
    return s.window[0] <= excess <= s.window[1] and not demands & ~first_piece(s.around, demands)
