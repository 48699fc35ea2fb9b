"""The two sides to compare, from landscapes or from an instance. Of a large one, only the heaviest minima are taken."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..instance import Instance
from ..landscapes.costs import costs_between, costs_in
from ..landscapes.landscape import Landscape
from ..landscapes.pair import instance_between, most_for_the_whole
from ..landscapes.prepare import Prepared
from ..landscapes.recipe import Recipe
from ..landscapes.surface import Frames
from ..landscapes.surfaces.cells import Cells
from ..landscapes.whole import cells_between, emd_of_whole, facts_of_the_whole, is_among_heaviest
from ..side import Side
from ..values.metrics import METRICS, metric_cost

MOST_MINIMA, MOST_IF_PERMUTED = 1000, 100  # a side, for the costs
MOST_ON_PATHS = 20_000


class Sides(NamedTuple):
    instance: Instance
    graphs: list[Side]  # the instance's minima, and after them lighter ones
    names: tuple[str, str]
    own_costs: Callable[[int, np.ndarray], np.ndarray | None]  # among these vertices of side 0 or 1
    unread: list[tuple[int, float]]  # how many minima of each side were left out, and their share
    whole_emd: list[float | None] | None  # if any were left out, here or before
    surfaces: tuple[Prepared, Prepared] | None = None  # if both were merged from samples or grids
    cells: Cells | None = None
    runs: tuple[Frames, Frames] | None = None


def sides_of_landscapes(first: Prepared, second: Prepared, names: tuple[str, str], recipe: Recipe) -> Sides:
    most = MOST_MINIMA if recipe.permute == "none" else MOST_IF_PERMUTED
    is_read = [is_among_heaviest(np.asarray(own.kept.mass), most) for own in (first, second)]
    unread = [_unread(np.asarray(own.kept.mass), taken) for own, taken in zip((first, second), is_read)]
    both = [
        own if taken.all() else replace(own, kept=own.kept.only(taken).normalised())
        for own, taken in zip((first, second), is_read)
    ]
    # As a table, so that the EMD of the whole can use the same costs again.
    costs = replace(costs_between(both[0], both[1], recipe), metric=None)
    cells = cells_between(both[0], both[1], recipe)
    is_cut = any(count for count, _ in unread)
    whole = facts_of_the_whole(both, costs, cells, most if is_cut else most_for_the_whole(recipe))
    instance = instance_between(both[0], both[1], replace(recipe, max_barrier=None), costs, whole)

    def own_costs(side: int, vertices: np.ndarray) -> np.ndarray | None:
        places = costs.places(side, both[side].kept.file_rows[vertices])
        return costs.measure(places, places) if costs.ceiling else None

    graphs = [_with_lighter(_side_of(own.kept), most) for own in (first, second)]
    one, other = first.whole.frames, second.whole.frames
    runs = (one, other) if cells and one and other else None
    has_basins = all(own.diagram and own.whole.has_noise for own in both)
    surfaces = (both[0], both[1]) if cells and has_basins else None
    return Sides(instance, graphs, names, own_costs, unread, whole.get("whole_emd"), surfaces, cells, runs)


def sides_of_instance(given: Instance) -> Sides:
    instance = given._normalized
    whole = [instance.supply, instance.demand]
    is_read = [is_among_heaviest(side.mass, MOST_MINIMA) for side in whole]
    unread = [_unread(side.mass, taken) for side, taken in zip(whole, is_read)]
    whole_emd = None
    if any(count for count, _ in unread):
        masses = [side.mass for side in whole]
        whole_emd = emd_of_whole(masses, [1.0, 1.0], costs_in(instance.cost, ""), MOST_MINIMA)
        supply, demand = map(_only, whole, map(np.flatnonzero, is_read))
        instance = Instance(supply, demand, instance.cost[np.ix_(*is_read)], name=given.name)._normalized

    def own_costs(side: int, vertices: np.ndarray) -> np.ndarray | None:
        if given.metric is None:
            return None
        places = getattr((instance.supply, instance.demand)[side], METRICS[given.metric])[vertices]
        return metric_cost(given.metric, places, places)

    names = [str((side.source or {}).get("input", role)) for side, role in zip(whole, ("supply", "demand"))]
    graphs = [_with_lighter(side, MOST_MINIMA) for side in whole]
    return Sides(instance, graphs, (names[0], names[1]), own_costs, unread, whole_emd)


def _unread(mass: np.ndarray, is_read: np.ndarray) -> tuple[int, float]:
    return int(np.count_nonzero(~is_read)), float(mass[~is_read].sum() / mass.sum())


def _side_of(landscape: Landscape) -> Side:
    own = landscape.only(is_among_heaviest(np.asarray(landscape.mass), MOST_ON_PATHS))
    return Side(own.mass, own.edges, own.labels.tolist(), energy=own.energy, saddle=own.saddle)


def _with_lighter(side: Side, most: int) -> Side:
    is_read, is_on_paths = (is_among_heaviest(side.mass, count) for count in (most, MOST_ON_PATHS))
    return _only(side, np.append(np.flatnonzero(is_read), np.flatnonzero(is_on_paths & ~is_read)))


def _only(side: Side, kept: np.ndarray) -> Side:
    """These vertices, in this order."""
    place = np.full(len(side), -1)
    place[kept] = np.arange(len(kept))
    is_inside = (place[side.edges] >= 0).all(axis=1)
    labels = [side.label(vertex) for vertex in kept.tolist()]
    coords, energy = (None if values is None else values[kept] for values in (side.coords, side.energy))
    saddle = None if side.saddle is None else side.saddle[is_inside]
    edges = place[side.edges[is_inside]]
    return Side(side.mass[kept], edges, labels, coords, energy, saddle=saddle, source=side.source)
