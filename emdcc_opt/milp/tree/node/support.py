"""The node's support: its forced edges, and the undecided ones that carry flow."""

from ....jit.decorators import inlined, inner
from .options import breadth_of
from .workspace import EDGES, ENDLESS, NOTHING, Workspace, lowest, rest


@inner
def read_support(d: Workspace) -> None:
    """Fill `images`, list the undecided `edges`, and span the groups by a forest of these."""
    count = 0
    for i in range(d.n):
        d.images[i], free = d.forced[i], d.allowed[i] & ~d.forced[i]
        while free:
            j = lowest(free)
            free = rest(free)
            if d.value[i * d.m + j] > NOTHING:
                d.images[i] |= 1 << j
                d.edges[count] = i * d.m + j
                count += 1
    d.count[EDGES] = count
    for name in range(d.n + d.m):
        d.root[name], d.depth[name], d.parent_edge[name] = name, -1, -1
    for k in range(count if d.spans else 0):
        root = ends_of(d, d.edges[k])[0]
        if d.depth[root] < 0:
            d.depth[root] = 0
            while _grow_forest(d):
                pass


@inlined
def ends_of(d: Workspace, place: int) -> tuple[int, int]:
    """The groups that a pair joins."""
    i = place // d.m
    return d.group[i], d.group[d.n + place - i * d.m]


@inner
def _grow_forest(d: Workspace) -> bool:
    has_grown = False
    for k in range(d.count[EDGES]):
        inner_end, outer_end = ends_of(d, d.edges[k])
        if d.depth[inner_end] < 0:
            inner_end, outer_end = outer_end, inner_end
        if d.depth[inner_end] >= 0 > d.depth[outer_end]:
            d.root[outer_end], d.depth[outer_end] = d.root[inner_end], d.depth[inner_end] + 1
            d.parent[outer_end], d.parent_edge[outer_end] = inner_end, d.edges[k]
            has_grown = True
    return has_grown


@inlined
def closes_cycle(d: Workspace, place: int) -> bool:
    """With the forest. It is only asked where supports span."""
    one, other = ends_of(d, place)
    return (
        d.spans and d.root[one] == d.root[other] and place not in (d.parent_edge[one], d.parent_edge[other])
    )


@inner
def walk_cycle(d: Workspace, place: int) -> tuple[float, float, int]:
    """Of the other undecided edges on the cycle that a pair closes: the least loss, their breadth, and the firmest."""
    one, other = ends_of(d, place)
    least, breadth, most, firmest = ENDLESS, 0.0, -1.0, -1
    while one != other:
        if d.depth[one] < d.depth[other]:
            one, other = other, one
        edge, one = d.parent_edge[one], d.parent[one]
        loss = d.loss[d.down[edge]]
        least, breadth = min(least, loss), breadth + breadth_of(d, loss)
        if loss > most:
            most, firmest = loss, edge
    return least, breadth, firmest
