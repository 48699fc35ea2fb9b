"""Find what is wrong with a node's support, and choose a pair to branch on. It affects speed, and never the proof."""

import math
from collections.abc import Iterator
from itertools import combinations

from ..numerics.bit_graphs import mask_of, members
from ..plan import Pair
from .deduce import Deductions
from .node import EDGES, ProofNode, Step

LEAST_GAIN = 0.01  # of the room; keeps a child that gains nothing from cancelling the other
FADE, UNTRIED = 0.98, (0.0, 0.0)
# A group, and two pieces of its image: its first member's and its last's.
Broken = tuple[tuple[int, ...], int, int]
# For a branch, or for all that go the same way: how much more it gained than expected, and how often it was taken.
Lessons = dict[tuple[int, ...], tuple[float, float]]


class Branching:
    """Violations with few ways out come first. Gains are shares of the node's room."""

    def __init__(self, rules: Deductions, lessons: Lessons) -> None:
        self.rules, self.q = rules, rules.q
        self.power = 1 if rules.q.maximises else 8  # how strongly few ways out count
        self.lessons = dict(lessons)

    def learn(self, node: ProofNode, bound: float) -> None:
        """Note how much more than expected the branch to this node raised the bound."""
        if node.lesson:
            i, j, is_in, expected, ceiling = node.lesson
            surprise = max(0.0, min(bound, ceiling) - expected)
            for key, fade in (((i, j, is_in), FADE), ((is_in,), 1.0)):
                total, trials = self.lessons.get(key, UNTRIED)
                self.lessons[key] = total * fade + surprise, trials * fade + 1
            node.lesson = None

    def _usual(self, pair: Pair, is_in: bool) -> float:
        own, overall = self.lessons.get((*pair, is_in), UNTRIED), self.lessons.get((is_in,), UNTRIED)
        return (own[0] + overall[0] / (overall[1] + 1)) / (own[1] + 1)

    def examine(self, node: ProofNode, support: list[int]) -> Step | None:
        """Fill `options` with each branch's rank and gains. Return a leaf if some violation has no way out."""
        self.node, lp = node, node.lp
        self.options: dict[Pair, tuple[float, float, float]] = {}
        self.entries: dict[Pair, float] = {}
        for group, one, other in self._broken(support):
            if not self._join(group, one, other):
                return "disconnected", group
        if node.edges + len(lp.losses) > self.q.max_edges:
            if not (loose := lp.crowded(node)):
                return EDGES
            size = sum(self._size(self._loss(pair)) for pair in loose) + (
                0 if self.q.maximises else node.spare_cycles
            )
            for pair, gain in loose.items():
                self._offer(pair, size, gain / lp.room)
        for pair in lp.thin() if self.q.least else ():
            self._offer(pair, 1 + self._size(self._loss(pair)), 0.0)
        if trouble := lp.blocked(node):
            if not trouble[0]:
                return trouble[1]
            gains = {pair: self._entry(pair) for pair in trouble[0]}
            self._offer(
                max(gains, key=gains.__getitem__), sum(map(self._size, gains.values())), max(gains.values())
            )
        return None

    def _broken(self, support: list[int]) -> Iterator[Broken]:
        supplies, demands, whole, found = self.rules.supplies, self.rules.demands, 0, False
        for i, image in enumerate(support if self.q.problem != "emd" else ()):
            if len(parts := demands.pieces(image)) > 1:
                found = True
                yield from (((i,), parts[0], part) for part in parts[1:])
            elif parts:
                near = demands.near(image)
                for k in members(supplies.around[i] & whole):
                    if not near & support[k]:
                        found = True
                        yield (i, k), image, support[k]
                whole |= 1 << i
        if not found and self.q.connectivity == "full":
            for idle in supplies.pieces(mask_of(i for i, image in enumerate(support) if not image)):
                for i, k in combinations(members(supplies.near(idle) & whole), 2):
                    if not demands.near(support[i]) & support[k]:
                        yield supplies.path(k, i, idle), support[i], support[k]

    def _loss(self, pair: Pair | None) -> float:
        return 1.0 if pair is None else min(1.0, self.node.lp.losses.get(pair, 0.0) / self.node.lp.room)

    def _entry(self, pair: Pair) -> float:
        if pair not in self.entries:
            node = self.node
            self.entries[pair] = min(1.0, node.lp.entry(*pair, not node.spare_cycles) / node.lp.room)
        return self.entries[pair]

    @staticmethod
    def _size(gain: float) -> float:
        """The expected size of a child's tree, relative to its parent's."""
        return (1.0 - gain) ** 4

    def _firmest(self, i: int, piece: int) -> Pair | None:
        """The pair into `piece` that costs most to lose, or None if one is chosen."""
        if piece & self.node.chosen[i]:
            return None
        return max(((i, j) for j in members(piece)), key=self.node.lp.losses.__getitem__)

    def _join(self, group: tuple[int, ...], one: int, other: int) -> bool:
        """Either piece must go, or a pair must come into a wall between them. Say if any of that is possible."""
        allowed, graph, inside = self.node.open, self.rules.demands, 0
        for i in group:
            inside |= allowed[i]
        first, second = self._firmest(group[0], one), self._firmest(group[-1], other)
        walls = []
        for wall in (graph.wall(one, other, inside), graph.wall(other, one, inside)):
            gains = {(i, j): self._entry((i, j)) for i in group for j in members(wall & allowed[i])}
            walls.append((sum(map(self._size, gains.values())), wall.bit_count(), gains))
        least = max(min(gains.values(), default=1.0) for _, _, gains in walls)
        size, _, gains = min(walls, key=lambda wall: wall[:2])
        losses = self._loss(first), self._loss(second)
        size += sum(map(self._size, losses))
        if gains and (not (first or second) or (first and second and min(wall[1] for wall in walls) <= 1)):
            self._offer(max(gains, key=gains.__getitem__), size, least)
        for pair, rival in ((first, losses[1]), (second, losses[0])):
            if pair:
                self._offer(pair, size, min(least, rival))
        return bool(gains or first or second)

    def _offer(self, pair: Pair, size: float, if_in: float) -> None:
        if_out, room = self._loss(pair), self.node.lp.room
        worth = math.prod(
            min(1.0, gain + self._usual(pair, is_in) / room) + LEAST_GAIN
            for gain, is_in in ((if_out, False), (if_in, True))
        )
        rank = worth / (size + 0.1) ** self.power
        if pair not in self.options or rank > self.options[pair][0]:
            self.options[pair] = rank, if_out, min(if_in, 1.0)
