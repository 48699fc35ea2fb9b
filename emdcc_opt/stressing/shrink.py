"""Make a failing instance easier to read: fewer vertices and edges, and small whole numbers."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from random import Random

from .changes import random_change
from .draft import Draft, Rows, Space
from .trial import Trial

KEPT_GAP = 0.95  # of the gap that was found
LEAPS = 150  # tries at a smaller graph with other numbers, once no single step helps


def shrink(
    first: Trial, space: Space, examine: Callable[[Draft], Trial | None], random: Random
) -> Iterator[Trial]:
    """Ever simpler trials with the same fault."""
    best, seen = first, {first.draft}

    def steps(drafts: Iterator[Draft]) -> Iterator[Draft]:
        for draft, by_adding in ((draft, way) for draft in drafts for way in (False, True)):
            fitted = space.fitted(draft, by_adding)
            if fitted and fitted not in seen and fitted.bulk < best.draft.bulk:
                seen.add(fitted)
                yield fitted

    def first_that_fails(drafts: Iterator[Draft]) -> Trial | None:
        return next(
            (trial for trial in map(examine, steps(drafts)) if trial and _is_as_bad(trial, first)), None
        )

    has_shrunk = True
    while has_shrunk:
        has_shrunk = False
        for simpler in (_fewer_vertices, _fewer_edges, _rescaled, _lower_numbers):
            while trial := first_that_fails(simpler(best.draft)):
                best, has_shrunk = trial, True
                yield best
        if not has_shrunk and (trial := first_that_fails(_leaps(best.draft, space, random))):
            best, has_shrunk = trial, True
            yield best


def _is_as_bad(trial: Trial, first: Trial) -> bool:
    if trial.fault != first.fault:
        return False
    if first.fault == "gap":
        return (trial.gap or 0) >= KEPT_GAP * (first.gap or 0)
    return first.fault != "crashed" or trial.kind_of_crash == first.kind_of_crash


def _fewer_vertices(draft: Draft) -> Iterator[Draft]:
    """Long runs first, so that a large instance falls quickly."""
    length = max(graph.size for graph in draft.graphs) // 2
    while length:
        for side, graph in enumerate(draft.graphs):
            for start in range(0, graph.size - length + 1, length) if length < graph.size else ():
                smaller = draft
                for _ in range(length):
                    smaller = smaller.without(side, start)
                yield smaller
        length //= 2
    for i, j in product(*(range(graph.size * (graph.size > 1)) for graph in draft.graphs)):
        yield draft.without(0, i).without(1, j)


def _fewer_edges(draft: Draft) -> Iterator[Draft]:
    for side, graph in enumerate(draft.graphs):
        for edge in sorted(graph.edges):
            yield draft.with_graph(side, graph._replace(edges=graph.edges - {edge}))


def _rescaled(draft: Draft) -> Iterator[Draft]:
    """All numbers of one kind at once."""
    supply, demand = draft.graphs
    ranks = sorted({0, *(cost for row in draft.cost for cost in row)})
    yield draft._replace(cost=_mapped(draft.cost, ranks.index))
    for largest in (1, 2, 3, 5, 10, 20, 50, 100, 1000, 10**6):
        supplied, demanded = _rounded((supply.mass, demand.mass), largest, keeps_positive=True)
        yield draft._replace(graphs=(supply._replace(mass=supplied), demand._replace(mass=demanded)))
        yield draft._replace(cost=_rounded(draft.cost, largest))
        points, split = _rounded(supply.points + demand.points, largest), len(supply.points)
        yield draft._replace(
            graphs=(supply._replace(points=points[:split]), demand._replace(points=points[split:]))
        )


def _rounded(rows: Rows, largest: int, keeps_positive: bool = False) -> Rows:
    unit = max((abs(x) for row in rows for x in row if math.isfinite(x)), default=0) / largest or 1
    return _mapped(rows, lambda x: round(x / unit) or int(keeps_positive and x > 0))


def _mapped(rows: Rows, change: Callable[[float], float]) -> Rows:
    """A forbidden pair stays forbidden."""
    return tuple(tuple(change(x) if math.isfinite(x) else x for x in row) for row in rows)


def _lower_numbers(draft: Draft) -> Iterator[Draft]:
    for side, graph in enumerate(draft.graphs):
        for vertex, mass in enumerate(graph.mass):
            yield from (draft.with_mass(side, vertex, lower) for lower in _below(mass) if lower > 0)
        for vertex, point in enumerate(graph.points):
            for axis, value in enumerate(point):
                yield from (draft.with_point(side, vertex, axis, lower) for lower in _below(value))
    for i, row in enumerate(draft.cost):
        for j, cost in enumerate(row):
            yield from (draft.with_cost(i, j, lower) for lower in _below(cost) if lower >= 0)
    # Where two masses must stay alike, neither can fall alone.
    for (i, supply), (j, demand) in product(*(enumerate(graph.mass) for graph in draft.graphs)):
        for less in (min(supply, demand) // 2, 1):
            if 0 < less < min(supply, demand):
                yield draft.with_mass(0, i, supply - less).with_mass(1, j, demand - less)


def _below(value: float) -> list[float]:
    return [0, 1, value // 2, value * 7 // 8, math.ceil(value) - 1] if math.isfinite(value) else []


def _leaps(draft: Draft, space: Space, random: Random) -> Iterator[Draft]:
    sides = [side for side, graph in enumerate(draft.graphs) if graph.size > 1]
    for _ in range(LEAPS if sides else 0):
        side = random.choice(sides)
        yield random_change(draft.without(side, random.randrange(draft.graphs[side].size)), space, random)
