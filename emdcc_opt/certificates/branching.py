"""Find what is wrong with a node's support, and choose a branch. It affects speed, and never the proof."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import NamedTuple

from ..numerics.bit_graphs import mask_of, members
from ..plan import Pair
from .deduce import Deductions
from .node import EDGES, ProofNode, Step

LEAST_GAIN = 0.01  # of the room; keeps a child that gains nothing from cancelling the other
FADE, UNTRIED = 0.98, (0.0, 0.0)
# A group, and two pieces of its image: its first member's and its last's.
Broken = tuple[tuple[int, ...], int, int]
# For a branch, or for all that go the same way: how much more it gained than expected, and how often it was taken.
Pseudocosts = dict[tuple[int, ...], tuple[float, float]]


class Branch(NamedTuple):
    """Whether supply i uses pair (i, j); or, with a `side`, whether its image lies in that set, which holds j."""

    i: int
    j: int
    side: int = 0


class Option(NamedTuple):
    """A branch, with the estimated gain of each child."""

    rank: float
    branch: Branch
    if_out: float = 0.0
    if_in: float = 0.0


def _key(branch: Branch, is_in: bool) -> tuple[int, ...]:
    return branch.i, branch.j, bool(branch.side), is_in


class Branching:
    """Violations with few ways out come first. Gains are shares of the node's room."""

    def __init__(self, rules: Deductions, pseudocosts: Pseudocosts) -> None:
        self.rules, self.q = rules, rules.q
        self.power = 1 if rules.q.maximises else 4  # how strongly few ways out count
        self.pseudocosts = dict(pseudocosts)

    def _lifted_bound(self) -> float:
        """Of the node last examined, once its worst violation is mended in the cheapest way."""
        return self.node.lp.bound + self.lift * self.node.lp.room

    def expect(self, child: ProofNode, option: Option, is_in: bool) -> None:
        """Give a child of that node its branch's key, the bound that is expected, and the highest that matters."""
        own, room = self._lifted_bound(), self.node.lp.room
        gain = option.if_in if is_in else option.if_out
        child.pseudocost = _key(option.branch, is_in), own + gain * room, own + room

    def learn(self, node: ProofNode, is_closed: bool) -> None:
        """Note how much more than expected the branch to this node raised the bound."""
        if node.pseudocost:
            key, expected, ceiling = node.pseudocost
            reached = ceiling if is_closed else min(self._lifted_bound(), ceiling)
            surprise = max(0.0, reached - expected)
            for own, fade in ((key, FADE), (key[2:], 1.0)):
                total, trials = self.pseudocosts.get(own, UNTRIED)
                self.pseudocosts[own] = total * fade + surprise, trials * fade + 1
            node.pseudocost = None

    def _usual(self, branch: Branch, is_in: bool) -> float:
        key = _key(branch, is_in)
        own, overall = self.pseudocosts.get(key, UNTRIED), self.pseudocosts.get(key[2:], UNTRIED)
        return (own[0] + overall[0] / (overall[1] + 1)) / (own[1] + 1)

    def examine(self, node: ProofNode, support: list[int]) -> Step | None:
        """Fill `options` with each branch's rank and gains. Return a leaf if some violation has no way out."""
        self.node, lp = node, node.lp
        self.options: dict[Branch, Option] = {}
        self.lift = 0.0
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
        """Either piece must go, or a pair must come into a separator between them. Say if any of that is possible."""
        allowed, graph, inside = self.node.open, self.rules.demands, 0
        for i in group:
            inside |= allowed[i]
        first, second = self._firmest(group[0], one), self._firmest(group[-1], other)
        losses = self._loss(first), self._loss(second)
        if first and second and (side := self._side_apart(group, first[1], other)):
            self.lift = max(self.lift, min(losses))
            self._offer(first, sum(map(self._size, losses)), losses[1] if len(group) == 1 else 0.0, side)
            return True
        separators = []
        if len(group) == 1:
            exits = partial(self.rules.exits, self.node, group[0])
            both = exits(one, other), exits(other, one)
        else:
            both = graph.separator(one, other, inside), graph.separator(other, one, inside)
        for separator in both:
            gains = {(i, j): self._entry((i, j)) for i in group for j in members(separator & allowed[i])}
            separators.append((sum(map(self._size, gains.values())), separator.bit_count(), gains))
        least = max(min(gains.values(), default=1.0) for _, _, gains in separators)
        size, _, gains = min(separators, key=lambda separator: separator[:2])
        self.lift = max(self.lift, min(least, *losses))
        size += sum(map(self._size, losses))
        if gains and (
            not (first or second) or (first and second and min(separator[1] for separator in separators) <= 1)
        ):
            self._offer(max(gains, key=gains.__getitem__), size, least)
        for pair, other_value in ((first, losses[1]), (second, losses[0])):
            if pair:
                self._offer(pair, size, min(least, other_value))
        return bool(gains or first or second)

    def _side_apart(self, group: tuple[int, ...], j: int, other: int) -> int:
        """The piece of the first supply's open demands that holds j, if the image with `other` could not touch it."""
        rules, node, i, k = self.rules, self.node, group[0], group[-1]
        if len(group) > 2 or node.chosen[i] or (i != k and not rules.must_ship[i]):
            return 0
        side = rules.touching(node, i, 1 << j, node.open[i])
        near = side if i == k else rules.demands.near(side)
        return 0 if side == node.open[i] or near & rules.touching(node, k, other, node.open[k]) else side

    def _offer(self, pair: Pair, size: float, if_in: float, side: int = 0) -> None:
        if_out, room, branch = self._loss(pair), self.node.lp.room, Branch(*pair, side)
        worth = math.prod(
            min(1.0, gain + self._usual(branch, is_in) / room) + LEAST_GAIN
            for gain, is_in in ((if_out, False), (if_in, True))
        )
        rank = worth / (size + 0.1) ** self.power
        if branch not in self.options or rank > self.options[branch].rank:
            self.options[branch] = Option(rank, branch, if_out, min(if_in, 1.0))
