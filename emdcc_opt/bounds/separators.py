"""Cuts for connectivity. If two neighbouring supplies, or one, ship to both sides of a separator in G′, one ships into it.

    (i ships inside) + (l ships beyond) − 1 ≤ Σ over the separator (z_is + z_ls)

"Ships" is one edge z, or a flow as a share of the most that it can be. `milp` has such cuts too, for whole solutions;
these are for fractional ones.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache

import numpy as np

from ..cuts.separators import parts_beyond
from ..numerics.graphs import boundary, pieces
from .program import LIGHT, Program
from .rows import Row

LEVELS = (0.0, 0.3, 0.7)  # an inside is a piece of the demands whose edges sum to more than one of these,
FEW_DEMANDS = 8  # or any single demand of an image this small
IN_THE_WAY = -1

Image = dict[int, float]  # z, by demand
Ships = tuple[float, dict[int, float]]  # a value, and the terms that sum to it


class SeparatorCuts:
    def __init__(self, program: Program, poll: Callable[[], None]) -> None:
        self.poll = poll
        self.program, instance = program, program.question.instance
        self.around = instance.demand.neighbours
        self.groups = [(i, i) for i in range(program.n)] + [(i, l) for i, l in instance.supply.edges.tolist()]
        self.near: list[list[tuple[int, int]]] = [[] for _ in range(program.n)]
        for (i, j), k in program.near.items():
            self.near[i].append((j, k))
        self.parts_outside = lru_cache(maxsize=10**7 // program.size)(self._parts_outside)
        self.satisfied: dict[tuple[int, int], object] = {}  # what each group looked like when it had no cut

    def cuts(self, x: np.ndarray, violation: float, supplies: set[int] | None = None) -> list[Row]:
        """Those that `x` violates, among `supplies` if they are given."""
        images: dict[int, Image] = defaultdict(dict)
        for i, j, value in self.program.edges_in(x):
            images[i][j] = round(value, 6)
        rows = []
        for i, l in self.groups:
            if not (images[i] and images[l]) or (supplies is not None and not {i, l} <= supplies):
                continue
            if self.satisfied.get((i, l)) != (images[i], images[l]):
                self.poll()
                found = list(self._cuts_of(x, violation, {i: images[i], l: images[l]}))
                self.satisfied[i, l] = None if found else (images[i], images[l])
                rows += found
        return rows

    def _cuts_of(self, x: np.ndarray, violation: float, images: dict[int, Image]) -> Iterator[Row]:
        program, joint = self.program, Counter[int]()
        for image in images.values():
            joint.update(image)
        for inside in self._insides(joint):
            if not (outside := joint.keys() - inside - boundary(inside, self.around)):
                continue
            part_of, separators = self.parts_outside(inside)
            for part in {part_of[j] for j in outside}:
                separator = separators[part]
                in_separator = sum(joint[s] for s in separator)
                for i, l in zip(images, reversed(images)) if in_separator < 1 - violation else ():
                    near_side = [j for j in self._demands(i, images[i]) if j in inside]
                    far_side = [j for j in self._demands(l, images[l]) if part_of[j] == part]
                    one, other = (
                        self._ships(x, i, images[i], near_side),
                        self._ships(x, l, images[l], far_side),
                    )
                    if one[0] + other[0] - 1 - in_separator > violation:
                        usable = [(k, s) for k in images for s in separator if program.question.usable[k, s]]
                        terms = {program.edge(*pair): 1.0 for pair in usable}
                        terms.update({column: -value for column, value in (one[1] | other[1]).items()})
                        yield Row.of(terms, -1.0, i)

    def _insides(self, joint: Counter[int]) -> set[frozenset[int]]:
        found: list[Iterable[int]] = [[j] for j in joint] if len(joint) < FEW_DEMANDS else []
        for level in LEVELS:
            found += pieces((j for j, value in joint.items() if value > level), self.around)
        return set(map(frozenset, found))

    def _parts_outside(self, inside: frozenset[int]) -> tuple[np.ndarray, list[list[int]]]:
        """For each demand the number of its part, and for each part its separator."""
        parts, part_of = parts_beyond(inside, self.around), np.full(len(self.around), IN_THE_WAY, np.int32)
        for number, beyond in enumerate(parts):
            part_of[list(beyond.part)] = number
        return part_of, [sorted(beyond.separator) for beyond in parts]

    def _demands(self, i: int, image: Image) -> set[int]:
        return {j for j, _ in self.near[i]} | image.keys()

    def _ships(self, x: np.ndarray, i: int, image: Image, demands: list[int]) -> Ships:
        """The larger of two measures that are at most 1, and 0 unless `i` ships to some of `demands`."""
        program, options = self.program, []
        if used := [j for j in demands if j in image]:
            j = max(used, key=image.__getitem__)
            options.append((image[j], {program.edge(i, j): 1.0}))
        if flows := [k for j, k in self.near[i] if j in demands]:
            most = max(LIGHT, min(program.mass[i], program.capacity[flows].sum())) * (1 + 1e-10)
            options.append((x[flows].sum() / most - 1e-6, dict.fromkeys(flows, 1 / most)))
        return max(options, key=lambda option: option[0], default=(0.0, {}))
