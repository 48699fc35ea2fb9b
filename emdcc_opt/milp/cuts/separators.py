"""Separator cuts, which enforce connectivity."""

from collections.abc import Iterable, Iterator, Set
from itertools import combinations
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ...core.question import Question
from ...cuts.separators import separators_toward
from ...numerics.graphs import boundary, flood, outward, pieces
from ...plan import Pair
from ..transport import Transport


class SeparatorCut(NamedTuple):
    """If `first` and `second` are edges and all of `idle` is idle, one of their supplies ships into `separator`.

    `separator` separates `near`, which holds the demand of `first`, from `far`, which holds that of `second`.
    """

    first: Pair
    second: Pair
    separator: frozenset[int]
    near: frozenset[int]
    far: frozenset[int]
    idle: tuple[int, ...] = ()

    def applies_to(self, question: Question) -> bool:
        return bool(question.usable[self.first] and question.usable[self.second])

    def rows(self, transport: Transport, strengthen: bool) -> Iterator[Any]:
        """z_ij + z_lk − 1 ≤ Σ_separator (z_is + z_ls) + Σ_idle z, then the same with flow shares for the two ends."""
        (i, _), (l, _) = self.first, self.second
        everywhere = range(transport.question.shape[1])
        excuse = pyo.quicksum(
            [*transport.edges({i, l}, sorted(self.separator)), *transport.edges(self.idle, everywhere)]
        )
        first, second = transport.active[self.first], transport.active[self.second]
        yield first + second - 1 <= excuse
        if strengthen:
            near, far = _share(transport, i, self.near), _share(transport, l, self.far)
            yield first + far - 1 <= excuse
            yield near + second - 1 <= excuse
            if i != l:
                yield near + far - 1 <= excuse


def separator_cuts(question: Question, support: Iterable[Pair]) -> Iterator[SeparatorCut]:
    supply, around = question.instance.supply, question.instance.demand.neighbours
    image: list[set[int]] = [set() for _ in range(len(supply))]
    for i, j in support:
        image[i].add(j)
    groups: list[tuple[int, int, tuple[int, ...]]] = [(i, i, ()) for i in range(len(supply))]
    groups += [(i, l, ()) for i, l in supply.edges.tolist() if image[i] and image[l]]
    if question.connectivity == "full":
        groups += _pairs_joined_by_idle_paths(question, image)
    for i, l, idle in groups:
        joint = image[i] | image[l]
        parts = pieces(joint, around) if len(joint) > 1 else []
        for one, other in ((a, b) for a in parts for b in parts if a is not b):
            # A piece that only one of the two ships to is cut off by that vertex's own cut.
            if one & image[i] and other & image[l] and (i != l or min(one) < min(other)):
                first, second = (i, min(one & image[i])), (l, min(other & image[l]))
                for separator, near, far in _separators(question, one, other):
                    yield SeparatorCut(first, second, separator, near, far, idle)


def _share(transport: Transport, i: int, region: Set[int]) -> Any:
    """F(i, region) / min(X_i, Y(region)): at most 1, and 0 unless `i` ships into the region."""
    question = transport.question
    pairs = [(i, j) for j in question.targets[i] if j in region]
    most = min(question.supply[i], sum(transport.capacity[pair] for pair in pairs))
    return transport.amount(pairs, most * (1 + transport.room)) if most else 0


def _separators(
    question: Question, one: set[int], other: set[int]
) -> set[tuple[frozenset[int], frozenset[int], frozenset[int]]]:
    """The minimal separator that hugs each of two pieces, with what lies on either side of it."""
    around = question.instance.demand.neighbours
    everything = set(range(len(around)))
    found = set()
    for hugged, opposite in ((one, other), (other, one)):
        separator = next(separators_toward(hugged, opposite, around))
        near = flood(one, around, everything - separator)
        found.add((frozenset(separator), frozenset(near), frozenset(everything - separator - near)))
    return found


def _pairs_joined_by_idle_paths(
    question: Question, image: list[set[int]]
) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    adjacent = question.instance.supply.neighbours
    for piece in pieces((i for i, targets in enumerate(image) if not targets), adjacent):
        rim = sorted(boundary(piece, adjacent))
        paths: dict[int, dict[int, tuple[int, ...]]] = {}
        for i in rim:
            paths[i] = {i: ()}
            for vertex, parent in outward([i], adjacent, piece):
                paths[i][vertex] = (*paths[i][parent], vertex)
        for i, l in combinations(rim, 2):
            if l not in adjacent[i]:
                yield i, l, min((paths[i][k] for k in adjacent[l] & piece), key=len)
