"""The node's support: its forced edges, and the undecided ones that carry flow."""

from ....jit.decorators import inlined, inner
from .options import breadth_of
from .workspace import EDGES, ENDLESS, NOTHING, Workspace, lowest, rest


@inner
def read_support(w: Workspace) -> None:
    """Fill `images`, list the undecided `edges`, and span the groups by a forest of these."""
    count = 0
    for i in range(w.n):
        w.support.images[i], free = w.node.forced[i], w.node.allowed[i] & ~w.node.forced[i]
        while free:
            j = lowest(free)
            free = rest(free)
            if w.solution.value[i * w.m + j] > NOTHING:
                w.support.images[i] |= 1 << j
                w.support.edges[count] = i * w.m + j
                count += 1
    w.node.counts[EDGES] = count
    for name in range(w.n + w.m):
        w.support.root[name], w.support.depth[name], w.support.parent_edge[name] = name, -1, -1
    for k in range(count if w.question.spans else 0):
        root = ends_of(w, w.support.edges[k])[0]
        if w.support.depth[root] < 0:
            w.support.depth[root] = 0
            while _grow_forest(w):
                pass


@inlined
def ends_of(w: Workspace, place: int) -> tuple[int, int]:
    """The groups that a pair joins."""
    i = place // w.m
    return w.node.group[i], w.node.group[w.n + place - i * w.m]


@inner
def _grow_forest(w: Workspace) -> bool:
    has_grown = False
    for k in range(w.node.counts[EDGES]):
        inner_end, outer_end = ends_of(w, w.support.edges[k])
        if w.support.depth[inner_end] < 0:
            inner_end, outer_end = outer_end, inner_end
        if w.support.depth[inner_end] >= 0 > w.support.depth[outer_end]:
            w.support.root[outer_end], w.support.depth[outer_end] = (
                w.support.root[inner_end],
                w.support.depth[inner_end] + 1,
            )
            w.support.parent[outer_end], w.support.parent_edge[outer_end] = inner_end, w.support.edges[k]
            has_grown = True
    return has_grown


@inlined
def closes_cycle(w: Workspace, place: int) -> bool:
    """With the forest. It is only asked where supports span."""
    one, other = ends_of(w, place)
    return (
        w.question.spans
        and w.support.root[one] == w.support.root[other]
        and place not in (w.support.parent_edge[one], w.support.parent_edge[other])
    )


@inner
def walk_cycle(w: Workspace, place: int) -> tuple[float, float, int]:
    """Of the other undecided edges on the cycle that a pair closes: the least loss, their breadth, and the firmest."""
    one, other = ends_of(w, place)
    least, breadth, most, firmest = ENDLESS, 0.0, -1.0, -1
    while one != other:
        if w.support.depth[one] < w.support.depth[other]:
            one, other = other, one
        edge, one = w.support.parent_edge[one], w.support.parent[one]
        loss = w.losses.loss[w.losses.down[edge]]
        least, breadth = min(least, loss), breadth + breadth_of(w, loss)
        if loss > most:
            most, firmest = loss, edge
    return least, breadth, firmest
