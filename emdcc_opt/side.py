"""One of the two graphs of an instance."""

from collections.abc import Hashable, Sequence
from copy import deepcopy
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from .errors import InputError, brief
from .values import validate
from .values.alignment import aligned, aligned_to_rows, as_pandas, is_pandas, own_labels
from .values.documents import json_label, json_numbers, json_object
from .values.edges import adjacency_edges, distinct_edges, edge_ends, lowest_on_each, with_like_axes

SIDE_KEYS = ("mass", "edges", "labels", "coords", "energy")
DESCRIPTIVE_KEYS = ("saddle", "source")  # no solver reads these


class Side:
    """A graph with a mass on each vertex. Vertices are numbered from 0.

    Each argument but `adjacency` becomes a read-only attribute. A pandas Series or DataFrame is matched to
    `labels` by its index, and gives the labels if there are none.

    Args:
        mass: A number, zero or more, for each vertex.
        edges: Pairs of indices or of labels, or a networkx graph's `edges`. Directions, weights, loops and
            repeats are dropped.
        labels: Your own name for each vertex.
        coords: A point, or a list of atoms' positions, for each vertex.
        energy: An energy for each vertex.
        adjacency: A matrix from NumPy, SciPy or pandas, in place of `edges`.
        saddle: An energy for each of `edges`.
        source: A dict that says where the side came from.

    Raises:
        InputError: An argument is wrong. The message names it, and gives the remedy.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.Side([1, 2, 3], [("a", "b"), ("b", "c")], labels=["a", "b", "c"]).edges.tolist()
        [[0, 1], [1, 2]]
    """

    saddle: np.ndarray | None = None
    source: dict[str, Any] | None = None

    def __init__(
        self,
        mass: Any,
        edges: Any = (),
        labels: Any = None,
        coords: Any = None,
        energy: Any = None,
        *,
        adjacency: Any = None,
        saddle: Any = None,
        source: Any = None,
    ) -> None:
        mass, coords, energy, adjacency = map(as_pandas, (mass, coords, energy, adjacency))
        if labels is None:
            self.labels = _own_labels(mass, with_like_axes(adjacency), coords, energy)
        else:
            self.labels = _clean_labels(labels)

        def by_vertex(values: Any, place: str) -> Any:
            beside = aligned_to_rows(values, labels)
            return aligned(values, place, self.labels) if beside is None else beside

        self.mass = validate.vector(by_vertex(mass, "mass"), "mass")
        size = len(self.mass)
        if size == 0:
            raise InputError("mass is empty; each side needs at least one vertex")
        in_range = (self.mass >= 0) & (self.mass <= validate.LARGEST)
        validate.require(in_range, self.mass, "mass", "give a number from 0 to 1e100")
        if self.labels is not None and len(self.labels) != size:
            raise InputError(f"labels has {len(self.labels)} entries; it needs {size}, one per vertex")
        coords, energy = by_vertex(coords, "coords"), by_vertex(energy, "energy")
        ends = edge_ends(() if edges is None and adjacency is not None else edges, size, self.labels)
        self.edges = distinct_edges(ends, size)
        if saddle is not None:
            beside = aligned_to_rows(saddle, edges)
            saddle = saddle if beside is None else beside
            self.saddle = lowest_on_each(ends, _energies(saddle, "saddle", len(ends), "edge"), size)
        if source is not None:
            self.source = json_object(source, "source")
        if adjacency is not None:
            if saddle is not None:
                raise InputError("saddle follows the order of edges; give those in place of adjacency")
            if len(self.edges):
                raise InputError("both edges and adjacency are given; keep one")
            self.edges = adjacency_edges(adjacency, size, self.labels)
        self.coords = None if coords is None else _clean_coords(coords, size)
        self.energy = None if energy is None else _energies(energy, "energy", size, "vertex")
        for array in (self.mass, self.edges, self.coords, self.energy, self.saddle):
            if array is not None:
                array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.mass)

    def label(self, vertex: int) -> Hashable:
        """Look up your own name for a vertex.

        Args:
            vertex: Its index.

        Returns:
            Its label, or the index if the side has no labels.
        """
        return vertex if self.labels is None else self.labels[vertex]

    def graph(self) -> nx.Graph:
        """A new networkx graph on the vertex indices."""
        graph = nx.empty_graph(len(self))
        graph.add_edges_from(self.edges.tolist())
        return graph

    @cached_property
    def neighbours(self) -> tuple[frozenset[int], ...]:
        """The neighbours of each vertex."""
        lists: list[list[int]] = [[] for _ in range(len(self))]
        for u, v in self.edges.tolist():
            lists[u].append(v)
            lists[v].append(u)
        return tuple(map(frozenset, lists))


def side_to_dict(side: Side) -> dict[str, Any]:
    data: dict[str, Any] = {"mass": json_numbers(side.mass), "edges": side.edges.tolist()}
    if side.labels is not None:
        labels = [json_label(label) for label in side.labels]
        distinct = len(set(map(repr, labels))) == len(labels)
        data["labels"] = labels if distinct else [f"{label} #{k}" for k, label in enumerate(labels)]
    arrays = {key: getattr(side, key) for key in ("coords", "energy", "saddle")}
    data.update({key: values.tolist() for key, values in arrays.items() if values is not None})
    return data if side.source is None else {**data, "source": deepcopy(side.source)}


def with_masses(side: Side, mass: np.ndarray) -> Side:
    return Side(
        mass, side.edges, side.labels, side.coords, side.energy, saddle=side.saddle, source=side.source
    )


def _energies(given: Any, place: str, count: int, owner: str) -> np.ndarray:
    values = validate.vector(given, place)
    if len(values) != count:
        raise InputError(f"{place} has {len(values)} entries; it needs {count}, one per {owner}")
    validate.require(abs(values) <= validate.LARGEST, values, place, "give a finite number")
    return values


def _own_labels(mass: Any, *others: Any) -> tuple[Hashable, ...] | None:
    """The index of the first argument that has one, with a name for each vertex."""
    found = [names for names in map(own_labels, (mass, *others)) if names is not None]
    found = [names for names in found if hasattr(mass, "__len__") and len(names) == len(mass)]
    found.sort(key=lambda names: all(isinstance(name, int) for name in names))  # these may be row numbers
    return _clean_labels(found[0]) if found else None


def _clean_labels(labels: Any) -> tuple[Hashable, ...]:
    names = [
        hashable_label(label) for label in validate.in_order(validate.unmasked(labels, "labels"), "labels")
    ]
    first: dict[Hashable, int] = {}
    for k, name in enumerate(names):
        try:
            earlier = first.setdefault(name, k)
        except TypeError:
            raise InputError(f"labels[{k}] is {brief(name)}; give a text or a number") from None
        if earlier != k:
            raise InputError(f"labels[{k}] repeats {brief(name)}; give each vertex its own label")
    return tuple(names)


def hashable_label(label: Any) -> Any:
    if isinstance(label, list):  # how JSON stores a tuple
        return tuple(map(hashable_label, label))
    return label.item() if isinstance(label, np.generic) else label


def _clean_coords(coords: Any, size: int) -> np.ndarray:
    if hasattr(coords, "toarray"):
        coords = coords.toarray()
    elif is_pandas(coords) and coords.ndim == 2:
        coords = coords.to_numpy()
    if isinstance(coords, np.ndarray) and coords.ndim > 0 and coords.size:
        coords = coords.reshape(len(coords), -1)
    else:
        coords = [_flat(point, f"coords[{k}]") for k, point in enumerate(validate.listed(coords, "coords"))]
    points = validate.matrix(coords, "coords", size, None)
    if points.shape[1] == 0:
        raise InputError("coords[0] is empty; give each vertex at least one coordinate")
    validate.require(abs(points) <= validate.LARGEST, points, "coords", "give a finite number")
    return points


def _flat(point: Any, place: str) -> Sequence[Any]:
    """A point, a lone number, or a list of atoms, as one list of coordinates."""
    entries = [point] if validate.is_number(point) else validate.listed(point, place)
    if entries and all(isinstance(atom, list | tuple | np.ndarray) for atom in entries):
        return [x for atom in entries for x in validate.listed(atom, place)]
    return entries
