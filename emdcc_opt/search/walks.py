"""What can be reached in the two graphs.

These are compiled, and so cannot be those of `numerics`.
"""

from ..jit.bits import get, lowest, none, rest
from ..jit.decorators import inlined, inner
from .state import Set, State


@inlined
def neighbourhood(table: Set, members: Set) -> Set:
    near = none(table)
    while members:
        near |= get(table, lowest(members))
        members = rest(members)
    return near


@inlined
def flood(table: Set, start: Set, inside: Set) -> Set:
    """What can be reached from `start` through `inside`."""
    seen = frontier = start
    while frontier and inside & ~seen:
        frontier = neighbourhood(table, frontier) & inside & ~seen
        seen |= frontier
    return seen


@inlined
def first_piece(table: Set, members: Set) -> Set:
    return flood(table, members & ~rest(members), members)


@inlined
def _next_for(s: State, i: int, members: Set) -> Set:
    """Where the image of supply `i` can go on to from `members`."""
    forced = get(s.forced, i)
    return neighbourhood(s.spare_around, members) | (neighbourhood(s.around, members & forced) & forced)


@inner
def flood_for(s: State, i: int, start: Set, inside: Set) -> Set:
    """What the image of supply `i` can reach from `start` through `inside`."""
    seen = frontier = start
    while frontier and inside & ~seen:
        frontier = _next_for(s, i, frontier) & inside & ~seen
        seen |= frontier
    return seen


@inner
def exits_for(s: State, i: int, piece: Set, goal: Set) -> Set:
    """The demands through which the image of supply `i` can leave `piece` for `goal`."""
    outside = get(s.allowed, i) & ~piece
    rim = _next_for(s, i, piece) & outside
    return rim & (goal | _next_for(s, i, flood_for(s, i, goal & ~rim, outside & ~rim)))


@inner
def separator(s: State, piece: Set, goal: Set, inside: Set) -> Set:
    """The neighbours of `piece` through which a path in `inside` can leave it for `goal`."""
    rim = neighbourhood(s.around, piece) & inside & ~piece
    return rim & neighbourhood(s.around, flood(s.around, goal, inside & ~piece & ~rim))
