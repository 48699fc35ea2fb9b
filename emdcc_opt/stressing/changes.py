"""Random instances, and random changes to one."""

import math
from random import Random

from .draft import Draft, Graph, Space, all_edges

LARGEST = 100  # no mass, cost or coordinate is made larger than this, or than it already is
RANGES = (2, 3, 5, 9, 30)  # of the numbers in a new instance; narrow ones give ties and exact fits


def random_draft(space: Space, random: Random) -> Draft:
    while True:
        largest, density = random.choice(RANGES), random.choice([0.0, 0.0, 0.3, 1.0])
        graphs = []
        for _ in range(2):
            size = max(random.randint(1, space.max_size), random.randint(1, space.max_size))
            tree = {
                (random.choice([vertex - 1, random.randrange(vertex)]), vertex) for vertex in range(1, size)
            }
            edges = tree | {edge for edge in all_edges(size) if random.random() < density}
            points = tuple(
                (random.randint(0, 9), random.randint(0, 9)) for _ in range(size * space.has_points)
            )
            graphs.append(
                Graph(tuple(random.randint(1, largest) for _ in range(size)), frozenset(edges), points)
            )
        least, largest = random.randint(0, 1), random.choice(RANGES)
        cost = tuple(tuple(random.randint(least, largest) for _ in graphs[1].mass) for _ in graphs[0].mass)
        if draft := space.fitted(Draft((graphs[0], graphs[1]), () if space.is_euclidean else cost)):
            return draft


def random_change(draft: Draft, space: Space, random: Random) -> Draft:
    """Of one to three things. The draft itself, if nothing else that was tried lies in the space."""
    for _ in range(50):
        trial = draft
        for _ in range(random.choice([1, 1, 1, 2, 2, 3])):
            trial = random.choice(_CHANGES)(trial, random.randrange(2), random)
        if (fitted := space.fitted(trial, by_adding=random.random() < 0.5)) and fitted != draft:
            return fitted
    return draft


def _moved(value: float, others: list[float], least: int, random: Random) -> float:
    """Whole numbers stay whole."""
    others = [other for other in others if least <= other < math.inf] or [1]
    if not math.isfinite(value) or value % 1:
        return random.choice([*others, *[min(value, max(others)) * 2 ** random.gauss(0, 1)] * len(others)])
    near = [value - 1, value + 1, value // 2, value * 2, value * 4, least, random.choice(others)]
    return min(max(least, random.choice([*near, random.randint(least, LARGEST)])), max(LARGEST, *others))


def _change_mass(draft: Draft, side: int, random: Random) -> Draft:
    vertex, masses = random.randrange(draft.graphs[side].size), [*draft.graphs[0].mass, *draft.graphs[1].mass]
    old = draft.graphs[side].mass[vertex]
    return draft.with_mass(side, vertex, _moved(old, masses, int(not old % 1), random) or old)


def _change_cost(draft: Draft, side: int, random: Random) -> Draft:
    if not draft.cost:
        return _move_point(draft, side, random)
    i, j = (random.randrange(graph.size) for graph in draft.graphs)
    return draft.with_cost(
        i, j, _moved(draft.cost[i][j], [cost for row in draft.cost for cost in row], 0, random)
    )


def _move_point(draft: Draft, side: int, random: Random) -> Draft:
    if not (points := draft.graphs[side].points):
        return _toggle_edge(draft, side, random)
    vertex, axis = random.randrange(len(points)), random.randrange(len(points[0]))
    others = [point[axis] for graph in draft.graphs for point in graph.points]
    return draft.with_point(side, vertex, axis, _moved(points[vertex][axis], others, 0, random))


def _toggle_edge(draft: Draft, side: int, random: Random) -> Draft:
    graph = draft.graphs[side]
    if graph.size < 2:
        return draft
    return draft.with_graph(side, graph._replace(edges=graph.edges ^ {random.choice(all_edges(graph.size))}))


def _add_or_drop_vertex(draft: Draft, side: int, random: Random) -> Draft:
    """A new vertex begins as a copy of its one neighbour."""
    graph, vertex = draft.graphs[side], random.randrange(draft.graphs[side].size)
    if graph.size > 1 and random.random() < 0.4:
        return draft.without(side, vertex)
    beside = tuple(
        tuple(x + random.randint(0, 2) for x in point) for point in graph.points[vertex : vertex + 1]
    )
    larger = Graph(
        (*graph.mass, graph.mass[vertex]), graph.edges | {(vertex, graph.size)}, graph.points + beside
    )
    cost = (
        tuple((*row, row[vertex]) for row in draft.cost)
        if side
        else draft.cost + draft.cost[vertex : vertex + 1]
    )
    return draft._replace(cost=cost).with_graph(side, larger)


_CHANGES = (*[_change_mass] * 4, *[_change_cost] * 3, _move_point, _toggle_edge, _add_or_drop_vertex)
