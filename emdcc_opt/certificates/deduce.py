"""Decide the pairs whose other choice the auditor can refute without prices."""

from collections import defaultdict
from functools import lru_cache
from itertools import permutations

from ..audit import ExactQuestion
from ..numerics.bit_graphs import REMEMBERED, BitGraph, mask_of, members
from ..valuation.network import left_after
from .node import EDGES, OVERFULL, ProofNode, Step, pairs_of


def _alike(q: ExactQuestion) -> list[int]:
    """For each demand, the others that the question cannot tell from it."""
    classes = defaultdict(list)
    for j, column in enumerate(zip(*q.cost)):
        classes[q.mass[q.n + j], column].append(j)
    alike = [0] * q.m
    for j, k in (pair for own in classes.values() for pair in permutations(own, 2)):
        alike[j] |= (q.around[j] - {k} == q.around[k] - {j}) << k
    return alike


class Deductions:
    def __init__(self, question: ExactQuestion) -> None:
        self.q = question
        self.supplies = BitGraph(list(map(mask_of, question.adjacent)))
        self.demands = BitGraph(list(map(mask_of, question.around)))
        self.must_ship = [
            bool(mass) and used_up for mass, used_up in zip(question.mass[: question.n], question.used_up)
        ]
        self.weight = lru_cache(REMEMBERED)(lambda mask: sum(question.mass[v] for v in members(mask)))
        self.excess = lru_cache(REMEMBERED)(lambda mask: sum(question.excess[v] for v in members(mask)))
        self.alike = _alike(question)
        self.limits_edges = question.max_edges < sum(map(len, question.usable))

    def apply(self, node: ProofNode) -> Step | None:
        """A leaf, if the node holds no admissible plan."""
        while True:
            if node.counted != node.edges:
                node.counted = node.edges
                if leaf := self._least_flows(node) or self._count(node):
                    return leaf
            if not node.dirty or self.q.problem == "emd":
                return None
            i = members(node.dirty)[0]
            node.dirty &= ~(1 << i)
            if leaf := self._one_image(node, i) or self._neighbours(node, i):
                return leaf

    def pieces_for(self, node: ProofNode, i: int, inside: int) -> tuple[int, ...]:
        """The pieces of `inside`, of which the image of supply i can lie in only one."""
        if not node.onward:
            return self.demands.pieces(inside)
        around, onward, chosen, found = self.demands.around, node.onward, node.chosen[i], []
        while inside:
            piece = fresh = inside & -inside
            while fresh and piece != inside:
                reached = 0
                for j in members(fresh):
                    reached |= onward[j]
                for j in members(fresh & chosen):
                    reached |= around[j] & chosen
                fresh = reached & inside & ~piece
                piece |= fresh
            found.append(piece)
            inside &= ~piece
        return tuple(found)

    def touching(self, node: ProofNode, i: int, seeds: int, inside: int) -> int:
        """Those of the pieces for supply i that hold a seed."""
        return sum(piece for piece in self.pieces_for(node, i, inside) if piece & seeds)

    def exits(self, node: ProofNode, i: int, piece: int, goal: int) -> int:
        """The demands through which the image of supply i can leave `piece` for `goal`."""
        outside = node.open[i] & ~piece
        rim = self.demands.near(piece) & outside
        return rim & (goal | self.demands.near(self.touching(node, i, goal, outside & ~rim)))

    def _least_flows(self, node: ProofNode) -> Step | None:
        q = self.q
        if not q.least:
            return None
        chosen = pairs_of(node.chosen)
        left = left_after(q.mass, q.n, chosen, q.least)
        affordable = (
            None
            if q.budget is None
            else q.budget * q.mass_scale * q.cost_scale // q.least - sum(q.cost[i][j] for i, j in chosen)
        )
        if min(left) < 0 or (affordable or 0) < 0:
            return OVERFULL
        full = mask_of(j for j in range(q.m) if left[q.n + j] < q.least)
        for i, costs in enumerate(q.cost):
            dear = (
                0
                if affordable is None
                else mask_of(j for j in members(node.open[i]) if costs[j] > affordable)
            )
            node.rule_out(i, -1 if left[i] < q.least else full | dear, OVERFULL)
        return None

    def _count(self, node: ProofNode) -> Step | None:
        q, spare = self.q, self.q.max_edges - node.edges
        node.spare_cycles = spare
        if spare < 0:
            return EDGES
        if not self.limits_edges or q.maximises:
            return None if spare else self._last_edge(node)
        groups = self._groups(node)
        most = self._most_pieces(node, groups)
        node.spare_cycles = spare - len(groups) + most
        if node.spare_cycles < 0:
            return EDGES
        if not node.spare_cycles:
            self._cut_edges_within(node, groups)
        for group in () if node.spare_cycles else groups:
            for i in members(group & ((1 << q.n) - 1)):
                node.rule_out(i, group >> q.n, EDGES)
        return None if most == 1 else self._count_wanting(node, spare)

    def _most_pieces(self, node: ProofNode, groups: list[int]) -> int:
        if self.q.most_pieces == 1:
            return 1
        fits = self.q.fits if node.fits is None else node.fits
        for group in groups if fits else ():
            if group.bit_count() > 1:
                fits = [fit for fit in fits if fit & group in (0, group)]
        node.fits = fits
        return self.q.pieces_from(list(map(self.excess, groups)), len(fits))

    def _cut_edges_within(self, node: ProofNode, groups: list[int]) -> None:
        """With no cycle to spare, an image cannot grow from one demand of a group to another."""
        before = node.onward or self.demands.around
        onward, changed = list(before), 0
        for group in groups:
            demands = group >> self.q.n
            for j in members(demands):
                if onward[j] & demands:
                    onward[j] &= ~demands
                    changed |= 1 << j
        if changed:
            node.onward = onward
            node.dirty |= mask_of(i for i, row in enumerate(node.open) if (row & changed).bit_count() > 1)

    def _last_edge(self, node: ProofNode) -> Step | None:
        """No pair can be added. Prices say that in one step, so only a broken image needs pairs ruled out."""
        shipping = [i for i, image in enumerate(node.chosen) if image]
        groups: list[tuple[int, ...]] = [(i,) for i in shipping]
        groups += [(i, k) for i in shipping for k in members(self.supplies.around[i]) if k < i]
        for group in groups if self.q.maximises else ():
            parts = self.demands.pieces(node.chosen[group[0]] | node.chosen[group[-1]])
            if len(parts) > 1:
                for i in group:
                    node.rule_out(i, self.demands.near(parts[0]), EDGES)
                return "disconnected", group
        for i in range(0 if self.q.maximises else self.q.n):
            node.rule_out(i, -1, EDGES)
        return None

    def _groups(self, node: ProofNode) -> list[int]:
        """The pieces that the chosen pairs make of the vertices with mass."""
        n = self.q.n
        groups: list[int] = []
        covered = 0
        for i, row in enumerate(node.chosen):
            if row:
                group = 1 << i | row << n
                if group & covered:
                    group |= sum(other for other in groups if other & group)
                    groups = [other for other in groups if not other & group]
                groups.append(group)
                covered |= group
        return groups + [1 << v for v in self.q.massive if not covered >> v & 1]

    def _count_wanting(self, node: ProofNode, spare: int) -> Step | None:
        q, n = self.q, self.q.n
        partners = [row << n for row in node.chosen] + [0] * q.m
        for i, j in pairs_of(node.chosen):
            partners[n + j] |= 1 << i
        shared = mask_of(v for v, own in enumerate(partners) if own & (own - 1))
        wanting = mask_of(
            v
            for v in q.massive
            if q.used_up[v] and self.weight(partners[v]) - bool(partners[v] & shared) < q.mass[v]
        )
        demands = wanting >> n
        counts = wanting.bit_count() - demands.bit_count(), demands.bit_count()
        if max(counts) > spare:
            return EDGES
        for i in range(n if max(counts) == spare else 0):
            if counts[0] == spare and not wanting >> i & 1:
                node.rule_out(i, -1, EDGES)
            elif counts[1] == spare:
                node.rule_out(i, ~demands, EDGES)
        return None

    def _one_image(self, node: ProofNode, i: int) -> Step | None:
        """An image lies within one piece of the open demands, and that must have room for it."""
        chosen, leaf = node.chosen[i], ("disconnected", (i,))
        for piece in self.pieces_for(node, i, node.open[i]):
            if chosen & ~piece or (self.must_ship[i] and self.weight(piece << self.q.n) < self.q.mass[i]):
                if chosen & piece:
                    return leaf
                node.rule_out(i, piece, leaf)
        parts = self.demands.pieces(chosen)
        for part in parts if len(parts) > 1 else ():
            if _force_if_alone(node, i, self.exits(node, i, part, chosen & ~part), leaf):
                break
        return None

    def _neighbours(self, node: ProofNode, i: int) -> Step | None:
        """If i ships, a neighbour ships only into pieces that meet or touch the demands open to i."""
        if not (node.chosen[i] or self.must_ship[i]):
            return None
        near = self.demands.near(node.open[i])
        for k in members(self.supplies.around[i]):
            if node.counted != node.edges:  # the groups must be counted again first
                node.dirty |= 1 << i
                break
            if not node.open[k] & ~near:
                continue
            chosen, leaf = node.chosen[k], ("disconnected", (i, k))
            if far := node.open[k] & ~self.touching(node, k, near, node.open[k]):
                if far & chosen:
                    return ("disconnected", (k,)) if chosen & ~far else leaf
                node.rule_out(k, far, ("disconnected", (k,)) if chosen else leaf)
            if chosen and not chosen & near:
                _force_if_alone(node, k, self.exits(node, k, chosen, node.open[k] & near), leaf)
            elif not chosen and self.must_ship[k]:
                _force_if_alone(node, k, node.open[k] & near, leaf)
        return None


def _force_if_alone(node: ProofNode, i: int, demands: int, leaf_without_it: Step) -> bool:
    if is_alone := demands.bit_count() == 1:
        node.rule_in(i, demands.bit_length() - 1, leaf_without_it)
    return is_alone
