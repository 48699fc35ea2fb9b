"""Check an emdcc certificate in exact arithmetic. This file needs nothing but Python's standard library.

A certificate states a question, a plan, and a tree that splits all supports by whether they hold some pair. The
plan bounds the optimum from one side. Each leaf shows that no admissible plan below it beats the claimed bound on
the other. docs/certificates.md gives the format and the reasons. Exit status: 0 valid, 1 not valid, 2 no certificate.
"""

import argparse
import gzip
import json
import math
import sys
import zlib
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

FORMAT, VERSION = "emdcc-certificate", 1
MAX_BYTES, MAX_PAIRS, MAX_DIGITS = 2**27, 65_536, 2_000
EVERY_SET_UP_TO = 32  # vertices with mass
GAP, NEAR = Fraction(1, 10**6), Fraction(1, 10**9)
GENERAL_POSITION, EQUAL_TOTALS = "general position", "equal totals"
MEANINGS = {
    GENERAL_POSITION: "no plan rests on some supplies that exactly fill some demands",
    EQUAL_TOTALS: "the totals are meant to be equal, so the larger side is scaled down",
}
KEYS = ("instance", "problem", "parameters", "used", "assumes", "claim", "plan", "limit", "tree")
ROLES, LIMITS = ("supply", "demand"), ("budget", "min_flow")
MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)
Sets = list[set[int]]
OnProgress = Callable[[int, int], None] | None


class Refused(Exception):
    """The file is no certificate, or is past a limit."""


class Failed(Exception):
    """The proof does not hold."""


def require(condition: object, otherwise: str, kind: type[Exception] = Failed) -> None:
    if not condition:
        raise kind(otherwise)


def exact(value: Any) -> Fraction:
    """A number of zero or more, as it is written: an integer, a decimal, or the text of a fraction."""
    require(type(value) in (int, float, Decimal, str), "a number is missing")
    above, _, below = str(value).partition("/")
    parts = Decimal(above), Decimal(below or 1)
    digits = max(len(part.as_tuple().digits) + abs(part.adjusted()) for part in parts)
    require(digits <= MAX_DIGITS, f"has a number past the limit of {MAX_DIGITS:,} digits", Refused)
    require(min(parts) >= 0, "a number is negative")
    return Fraction(parts[0]) / Fraction(parts[1])


def optional(value: Any) -> Fraction | None:
    return None if value is None else exact(value)


def index(value: Any, size: int) -> int:
    require(type(value) is int and 0 <= value < size, "it names a vertex that does not exist")
    return value


def common_denominator(numbers: Iterable[Fraction]) -> int:
    common = 1
    for denominator in {number.denominator for number in numbers}:
        if (common := math.lcm(common, denominator)) > 10**MAX_DIGITS:
            raise Refused(f"has a common denominator past the limit of {MAX_DIGITS:,} digits")
    return common


def distance(used: Sequence[Any], given: Sequence[Any]) -> Any:
    """The largest relative difference. None, for no limit or a forbidden pair, matches only None."""
    pairs = [(a, b) for a, b in zip(used, given, strict=True) if a != b]
    return max((math.inf if a is None or not b else abs(a - b) / b for a, b in pairs), default=0)


def count_between(ordered: list[int], least: int, most: int) -> int:
    return bisect_right(ordered, most) - bisect_left(ordered, least)


def neighbours(size: int, edges: Iterable[Sequence[int]]) -> Sets:
    around: Sets = [set() for _ in range(size)]
    for u, v in edges:
        if index(u, size) != index(v, size):
            around[u].add(v)
            around[v].add(u)
    return around


def piece(start: int, inside: set[int], around: Sets) -> set[int]:
    """What can be reached from `start` without leaving the set `inside`."""
    reached, queue = {start}, [start]
    for vertex in queue:
        for other in around[vertex]:
            if other in inside and other not in reached:
                reached.add(other)
                queue.append(other)
    return reached


def pieces(vertices: Iterable[int], around: Sets) -> Sets:
    left, found = set(vertices), []
    while left:
        found.append(piece(left.pop(), left, around))
        left -= found[-1]
    return found


def union(sets: Sets, members: Iterable[int]) -> set[int]:
    return set().union(*[sets[member] for member in members])


class Question:
    """The question, with masses as integer multiples of 1 / `mass_scale`, and costs of 1 / `cost_scale`.

    Where both sides share one list, the supplies are 0 … n − 1 and the demands n … n + m − 1.
    """

    def __init__(self, certificate: Any) -> None:
        instance, rules, used = certificate["instance"], certificate["parameters"], certificate["used"]
        self.n, self.m = n, m = len(instance["supply"]["mass"]), len(instance["demand"]["mass"])
        require(n * m <= MAX_PAIRS, f"is past the limit of {MAX_PAIRS:,} pairs, at {n} x {m}", Refused)
        require(n and m and [len(row) for row in instance["cost"]] == [m] * n, "the costs are not n x m")
        self.problem, self.connectivity = certificate["problem"], rules["connectivity"]
        require(self.problem in ("emd", "cc", "ccc"), "the problem is not emd, cc or ccc")
        require(self.connectivity in ("pairwise", "full"), "the connectivity is not pairwise or full")
        self.maximises = self.problem == "ccc"
        self.adjacent = neighbours(n, instance["supply"]["edges"])
        self.around = neighbours(m, instance["demand"]["edges"])
        self.max_edges = n * m if rules["max_edges"] is None else math.floor(exact(rules["max_edges"]))
        self.budget, least = limits = [optional(used.get(key, rules[key])) for key in LIMITS]
        asked = [optional(rules[key]) for key in LIMITS]
        require(distance(limits, asked) <= NEAR, "the limits used are not those given")
        require(self.maximises or self.budget is None, "only ccc has a budget")
        self.assumes = [GENERAL_POSITION] * (GENERAL_POSITION in certificate["assumes"])
        masses, self.min_flow = self._masses(instance, used, rules["normalize"]), least or Fraction(0)
        self.mass_scale = common_denominator([*masses, self.min_flow])
        *self.mass, self.least = [int(mass * self.mass_scale) for mass in (*masses, self.min_flow)]
        costs = [[optional(cost) for cost in row] for row in instance["cost"]]
        self.cost_scale = common_denominator(cost for row in costs for cost in row if cost)
        self.cost = [[int((cost or 0) * self.cost_scale) for cost in row] for row in costs]
        allowed = [{j for j, c in enumerate(row) if c == 0 or (c and self.budget != 0)} for row in costs]
        self.usable = [{j for j in allowed[i] if masses[i] and masses[n + j]} for i in range(n)]
        self.surplus = surplus = sum(self.mass[:n]) - sum(self.mass[n:])
        self.massive = [v for v in range(n + m) if self.mass[v]]
        is_lighter = [surplus <= 0] * n + [surplus >= 0] * m
        self.used_up = [own and not self.maximises for own in is_lighter]
        # What each vertex adds to the excess of a piece. The whole has an excess of |surplus|.
        self.excess = [mass if (v < n) == (surplus >= 0) else -mass for v, mass in enumerate(self.mass)]

    def _masses(self, instance: Any, used: Any, normalize: Any) -> list[Fraction]:
        """The masses used may differ from those given by rounding, and by making nearly equal totals equal."""
        given = [list(map(exact, instance[role]["mass"])) for role in ROLES]
        common_denominator(both := given[0] + given[1])
        is_measured = any(Fraction(f"{float(x):.11e}") != x for x in both if x % 1 or x >= 10**15)
        if normalize:
            given = [[mass / total for mass in side] for side, total in zip(given, map(sum, given))]
        stated = [list(map(exact, used[role])) if role in used else own for role, own in zip(ROLES, given)]
        common_denominator(stated[0] + stated[1])
        self.moved = max(map(distance, stated, given))
        low, high = sorted(map(sum, given))
        if 0 < high - low <= high * GAP * (1 + GAP) and sum(stated[0]) == sum(stated[1]):
            given = [[mass * low / total for mass in side] for side, total in zip(given, map(sum, given))]
            self.assumes += [EQUAL_TOTALS] * (not is_measured or (high - low) * 10**12 > high)
        require(
            max(map(distance, stated, given)) <= NEAR * is_measured, "the masses used are not those given"
        )
        return stated[0] + stated[1]

    def value(self, rows: Any, must_connect: bool) -> tuple[Fraction, Sets]:
        """The objective of a plan, and its images. It fails unless the plan is admissible."""
        flows = {(index(i, self.n), index(j, self.m)): exact(flow) * self.mass_scale for i, j, flow in rows}
        common_denominator(flows.values())
        require(len(flows) == len(rows) <= self.max_edges, "it repeats a pair, or has more than M edges")
        images: Sets = [set() for _ in range(self.n)]
        moved = [Fraction(0)] * (self.n + self.m)
        for (i, j), flow in flows.items():
            require(j in self.usable[i], f"pair ({i}, {j}) can carry nothing")
            require(flow > 0 and flow >= self.least, f"pair ({i}, {j}) carries too little")
            images[i].add(j)
            moved[i] += flow
            moved[self.n + j] += flow
        for v, mass in enumerate(self.mass):
            name = f"supply {v}" if v < self.n else f"demand {v - self.n}"
            require(mass * self.used_up[v] <= moved[v] <= mass, f"the flows at {name} do not fit its mass")
        spent = sum(self.cost[i][j] * flow for (i, j), flow in flows.items())
        spent = Fraction(spent, self.mass_scale * self.cost_scale)
        require(self.budget is None or spent <= self.budget, "it is over budget")
        for group in self._groups(images) if must_connect and self.problem != "emd" else ():
            image = union(images, group)
            require(len(pieces(image, self.around)) <= 1, f"the image of supplies {group} is not connected")
        return Fraction(sum(flows.values()), self.mass_scale) if self.maximises else spent, images

    def _groups(self, images: Sets) -> Iterable[list[int]]:
        """Vertices and edges; and for `full`, any two supplies that touch one piece of idle ones."""
        yield from ([i, k] for i in range(self.n) for k in {i} | self.adjacent[i] if i <= k)
        if self.connectivity == "full":
            for idle in pieces((i for i in range(self.n) if not images[i]), self.adjacent):
                rim = union(self.adjacent, idle) - idle
                yield from ([i, k] for i in rim for k in rim if i < k)

    @cached_property
    def most_pieces(self) -> int:
        """A bound on the pieces of a full plan's support. Each piece has an excess from 0 to |surplus|."""
        room, excess = abs(self.surplus), [self.excess[v] for v in self.massive]
        if len(excess) > EVERY_SET_UP_TO:
            if room or GENERAL_POSITION in self.assumes:
                return len(excess) if room else 1
            # An excess of 0 makes a piece's mass a multiple of each side's own unit.
            supply, demand = self.mass[: self.n], self.mass[self.n :]
            return sum(supply) // math.lcm(math.gcd(*supply), math.gcd(*demand))
        halves = [[0], [0]]
        for k, amount in enumerate(excess):
            halves[k % 2] += [total + amount for total in halves[k % 2]]
        sums = sorted(halves[1])
        fitting = sum(count_between(sums, -total, room - total) for total in halves[0])
        return 1 if fitting <= 2 else len(excess)  # the empty set and the whole always fit

    def pieces_from(self, excesses: list[int]) -> int:
        """A bound on the pieces that groups with these excesses can form."""
        room = abs(self.surplus)
        low, high = sorted(e for e in excesses if e < 0), sorted(e for e in excesses if e > room)
        # A piece has a group that fits alone; or else a low and a high one, which fit together or need a third.
        ways = (low, high), (high, low)
        twos = min(sum(count_between(other, -e, room - e) > 0 for e in own) for own, other in ways)
        rest = len(low) + len(high)
        return len(excesses) - rest + min(len(low), len(high), twos + (rest - 2 * twos) // 3)


class Prices:
    """Lagrange's bound. With the other limits priced, each supply fills its cheapest pairs on its own.

    Amounts are integer multiples of 1 / `unit`. Rounding a toll down can only lower the bound.
    """

    def __init__(self, q: Question, scale: int, prices: Any, on_budget: int = 0, on_edges: int = 0) -> None:
        require({type(x) for x in (scale, *prices, on_budget, on_edges)} == {int}, "a price is no integer")
        require(scale > 0 and len(prices) == q.m, "it needs a positive scale and a price for each demand")
        on_budget, on_edges = max(on_budget, 0) * (q.budget is not None), max(on_edges, 0)
        fine = reduce(lambda a, b: min(math.lcm(a, b or 1), 2**64), q.mass, 1) if on_edges else 1
        budget = on_budget * (q.budget or Fraction(0))
        fine *= budget.denominator
        one = q.cost_scale * fine
        self.q, self.unit, self.per_edge = q, scale * one * q.mass_scale, on_edges * one * q.mass_scale
        self.per_cost = (on_budget + scale * (not q.maximises)) * fine
        self.per_flow = -scale * one * q.maximises
        self.price = [(p if q.used_up[q.n + j] else min(p, 0)) * one for j, p in enumerate(prices)]
        self.toll = [self.per_edge // (mass or 1) for mass in q.mass]  # flow / mass is at most one edge
        self.fixed = sum(p * mass for p, mass in zip(self.price, q.mass[q.n :])) - self.per_edge * q.max_edges
        self.fixed -= int(budget * one) * q.mass_scale
        self.terms: list[int | None] = [None] * q.n  # each supply's, kept until one of its pairs is decided

    def total(self, node: "Node") -> int | None:
        """None if some supply cannot ship what it must."""
        self.terms = [self._term(i, node) if term is None else term for i, term in enumerate(self.terms)]
        return None if None in self.terms else self.fixed + sum(filter(None, self.terms))

    def _term(self, i: int, node: "Node") -> int | None:
        q, chosen, amount, toll = self.q, node.chosen[i], node.left[i], self.toll
        rates = {j: self.per_cost * q.cost[i][j] + self.per_flow - self.price[j] for j in node.open[i]}
        total = sum(self.per_edge + q.least * rates[j] for j in chosen)
        for j in node.open[i] - chosen if self.per_edge else ():
            rates[j] += max(toll[i], toll[q.n + j])
        for j in sorted(rates, key=rates.__getitem__):
            if amount <= 0 or (rates[j] >= 0 and not q.used_up[i]):
                break
            flow = min(amount, node.left[q.n + j])
            total, amount = total + rates[j] * flow, amount - flow
        return None if amount > 0 and q.used_up[i] else total


class Node:
    """The admissible plans whose support has every `chosen` pair, and no pair that is not `open`.

    Each method named `closed_by_…` says whether that reason shows that none of them beats the claim.
    """

    def __init__(self, q: Question, claim: Fraction | None) -> None:
        self.q, self.claim = q, claim  # a least cost, minus a most flow, or None for "no plan"
        self.open: Sets = [set(row) for row in q.usable]
        self.chosen: Sets = [set() for _ in range(q.n)]
        self.partners: Sets = [set() for _ in q.mass]  # the chosen pairs, as a graph on both sides
        self.left = list(q.mass)  # once every chosen pair carries the minimum flow
        # After each choice, the groups that the chosen pairs make, each with its excess.
        self.groups = [{frozenset([v]): q.excess[v] for v in q.massive}]
        self.wanting = {v for v in q.massive if q.used_up[v]}
        self.prices = Prices(q, 1, [0] * q.m)

    def toggle(self, i: int, demands: set[int], is_in: bool) -> None:
        """Choose or exclude these pairs. A second call undoes the first, once all later ones are undone."""
        q, partners = self.q, self.partners
        (self.chosen if is_in else self.open)[i] ^= demands
        self.prices.terms[i] = None
        for ends in ({i, q.n + j} for j in demands if is_in):
            for v in ends:
                partners[v] ^= ends - {v}
                self.left[v] = q.mass[v] - q.least * len(partners[v])
            if q.least:
                self.prices.terms = [None] * q.n
            if not q.maximises:
                self._regroup(ends, max(ends) in partners[i])

    def _regroup(self, ends: set[int], is_chosen: bool) -> None:
        q, partners, groups = self.q, self.partners, dict(self.groups[-1])
        if is_chosen:
            joined = [group for group in groups if not ends.isdisjoint(group)]
            excess = sum(map(groups.pop, joined))
            self.groups.append(groups | {frozenset().union(*joined): excess})
        else:
            self.groups.pop()
        # A vertex wants another edge if its partners are too light, or just heavy enough and shared.
        for v in ends | union(partners, ends):
            offered = sum(q.mass[w] for w in partners[v]) - any(len(partners[w]) > 1 for w in partners[v])
            (self.wanting.add if q.used_up[v] and offered < q.mass[v] else self.wanting.discard)(v)

    def are_twins(self, j: int, k: int) -> bool:
        """Does exchanging these two demands leave the question and the node as they are?"""
        q, rows = self.q, zip(self.q.cost, self.open, self.chosen)
        is_alike = q.mass[q.n + j] == q.mass[q.n + k] and q.around[j] - {k} == q.around[k] - {j}
        return is_alike and all((c[j], j in a, j in b) == (c[k], k in a, k in b) for c, a, b in rows)

    def closed_by_overfull(self) -> bool:
        q, spent = self.q, sum(self.q.cost[i][j] for i, row in enumerate(self.chosen) for j in row)
        return min(self.left) < 0 or (q.budget is not None and q.min_flow * spent > q.budget * q.cost_scale)

    def closed_by_bound(self, *given: Any) -> bool:
        if given:  # a leaf without prices takes the last ones given
            self.prices = Prices(self.q, *given)
        if min(self.left) < 0 or (total := self.prices.total(self)) is None:
            return True
        claim = self.claim
        return claim is not None and total * claim.denominator >= claim.numerator * self.prices.unit

    def _room_for(self, members: Any) -> tuple[int, bool]:
        """For a set on the lighter side: what its open partners have to spare, and whether an outsider uses one."""
        q, n = self.q, self.q.n
        require(not q.maximises, "ccc need not ship everything")
        if q.surplus <= 0:
            inside = {index(i, n) for i in members}
            reached = {n + j for j in union(self.open, inside)}
        else:
            demands = {index(j, q.m) for j in members}
            inside, reached = {n + j for j in demands}, {i for i in range(n) if self.open[i] & demands}
        spare = sum(self.left[v] for v in reached) - sum(self.left[v] for v in inside)
        return spare, not union(self.partners, reached) <= inside

    def closed_by_short(self, members: Any) -> bool:
        return self._room_for(members)[0] < 0 or min(self.left) < 0

    def closed_by_ghost(self, members: Any) -> bool:
        spare, is_shared = self._room_for(members)
        return spare <= 0 and is_shared and not self.q.least

    def closed_by_disconnected(self, members: Any) -> bool:
        q, group = self.q, {index(i, self.q.n) for i in members}
        is_bound = q.problem != "emd" and (len(group) <= 2 or q.connectivity == "full")
        require(is_bound and len(pieces(group, q.adjacent)) == 1, "that group's image need not be connected")
        if not (chosen := union(self.chosen, group)):
            return False
        image = piece(min(chosen), union(self.open, group), q.around)  # it holds the true one
        room = {i: sum(q.mass[q.n + j] for j in image & self.open[i]) for i in group if q.used_up[i]}
        return not chosen <= image or any(room[i] < q.mass[i] for i in room)

    def closed_by_edges(self) -> bool:
        q, spare = self.q, self.q.max_edges - sum(map(len, self.chosen))
        if spare < 0 or q.maximises:
            return spare < 0
        if any(len([v for v in self.wanting if (v < q.n) == side]) > spare for side in (True, False)):
            return True
        excesses = list(self.groups[-1].values())  # each further edge joins at most two groups
        return len(excesses) - q.most_pieces > spare or len(excesses) - q.pieces_from(excesses) > spare


def walk(node: Node, tree: Any, progress: OnProgress) -> Counter[str]:
    """Visit the tree, which is listed depth first. Count its leaves by kind."""
    path: list[tuple[int, list[Any]]] = []  # each branch's supply, and its children that are not yet closed
    leaves: Counter[str] = Counter()
    for number, step in enumerate(tree):
        try:
            require(path or not number, "the tree was already complete")
            kind, *given = step
            if kind in ("in", "out"):
                i, j, *twins = index(given[0], node.q.n), *(index(j, node.q.m) for j in given[1:])
                require(j in node.open[i] and j not in node.chosen[i], "that pair is already decided")
                require(not twins or all(node.are_twins(j, k) for k in twins), "those demands are no twins")
                path.append((i, [({j}, True), ({j, *twins}, False)][:: 1 if kind == "in" else -1]))
                node.toggle(i, *path[-1][1][0])
                continue
            require(getattr(node, f"closed_by_{kind}")(*given), "that reason does not close the leaf")
        except (Failed, *MALFORMED) as error:
            raise Failed(f"step {number}, {json.dumps(step, default=str):.60}: {reason(error)}") from None
        leaves[kind] += 1
        if progress and leaves[kind] % 100 == 0:
            progress(number, len(tree))
        while path:
            i, children = path[-1]
            node.toggle(i, *children.pop(0))
            if children:
                node.toggle(i, *children[0])
                break
            path.pop()
    require(leaves and not path, f"step {len(tree)} is missing: the tree ends before it covers every case")
    return leaves


def reason(error: BaseException) -> str:
    return str(error) if isinstance(error, Failed) else "it is malformed"


def status_of(reached: Fraction | None, bound: Fraction | None) -> str | None:
    if bound is None or reached is None:
        return "unknown" if bound is not None else "infeasible" if reached is None else None
    return "optimal" if abs(reached - bound) <= GAP * reached else "feasible"


def plan_value(q: Question, plan: Any, limit: Any) -> Fraction:
    """With a limit, every mixture of the two has the plan's support, so plans come close to the limit's value."""
    value, images = q.value(plan, must_connect=True)
    if limit is not None:
        value, inside = q.value(limit, must_connect=False)
        require(all(a <= b for a, b in zip(inside, images)), "its limit has a pair that it lacks")
        require(not q.least or inside == images, "its limit leaves a pair below the minimum flow")
    return value


def require_same(own: Any, other: Any, costs: Any) -> None:
    """Numbers are compared as the floats that the solver reads. `costs` are those of the instance's metric."""
    for role, a, b in ((role, own[role], other[role]) for role in ROLES):
        masses = [float(exact(x)) for x in a["mass"]]
        require(masses == list(map(float, b["mass"])), f"the {role} masses differ")
        graphs = [neighbours(len(masses), side["edges"]) for side in (a, b)]
        require(graphs[0] == graphs[1], f"the {role} graphs differ")
    metric = other["cost"].strip().lower() if isinstance(other["cost"], str) else None
    if metric and costs is None:
        key = {"euclidean": "coords", "energy": "energy"}.get(metric)
        require(key, f"only emdcc audit can compare it with an instance of cost {metric!a:.20}", Refused)
        first, second = ([x if isinstance(x, list) else [x] for x in other[role][key]] for role in ROLES)
        costs = [[math.dist(a, b) for b in second] for a in first]
    given = [x for row in (costs if metric else other["cost"]) for x in row]
    given = [None if x is None or float(x) >= 1e30 else float(x) for x in given]
    stated = [x if x is None else float(exact(x)) for row in own["cost"] for x in row]
    require(distance(stated, given) <= (NEAR if metric else 0), "the costs differ")


@dataclass(frozen=True)
class Verdict:
    """What an audit found. The optimum lies from `lower` to `upper`; None is no bound."""

    valid: bool
    status: str | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    assumes: list[str] = field(default_factory=list)
    failure: str | None = None
    lines: list[str] = field(default_factory=list, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            key: float(x) if isinstance(x, Fraction) else x for key, x in vars(self).items() if key != "lines"
        }

    def summary(self) -> str:
        last = "The proof is valid." if self.valid else f"The proof FAILS at {self.failure}."
        return "\n".join([*self.lines, last])

    __str__ = summary


def audit(certificate: Any, instance: Any = None, costs: Any = None, progress: OnProgress = None) -> Verdict:
    """Check a certificate and, with `instance`, that it is about that one."""
    is_one = isinstance(certificate, dict) and certificate.get("format") == FORMAT
    require(is_one, f"is not a file of format {FORMAT}; give one that emdcc certify wrote", Refused)
    version = certificate.get("version")
    require(version == VERSION, f"has version {version!a:.20}, not {VERSION}; get a newer auditor", Refused)
    for key in KEYS:
        require(key in certificate, f'has no "{key}", so it is no whole certificate; make it again', Refused)
    lines: list[str] = []
    try:
        place = "the question"
        q = Question(certificate)
        lines += describe(q, certificate)
        if instance is not None:
            place = "the instance"
            require_same(certificate["instance"], instance, costs)
            lines.append("It is about the instance that you gave.")
        place, plan, limit = "the plan", certificate["plan"], certificate["limit"]
        value = None if plan is None else plan_value(q, plan, limit)
        place = "the claim"
        claim = certificate["claim"]
        status, lower, upper = claim["status"], optional(claim["lower"]), optional(claim["upper"])
        sign, reached, bound = (-1, lower, upper) if q.maximises else (1, upper, lower)
        require(status and status == status_of(reached, bound), "its status does not follow from its bounds")
        best = math.inf if value is None else sign * value
        require(reached is None or best <= sign * reached, "no plan is as good as it says")
        require((math.inf if bound is None else sign * bound) <= best, "its own plan beats its bound")
        require(max(lower or 0, upper or 0) < 1e300, "its bounds are too large to print")
        if GENERAL_POSITION in q.assumes and len(q.massive) <= EVERY_SET_UP_TO:
            require(q.most_pieces == 1, "it assumes general position, but some masses fit")
            q.assumes.remove(GENERAL_POSITION)
        place = "the tree"
        leaves = walk(Node(q, None if bound is None else sign * bound), certificate["tree"], progress)
    except (Failed, *MALFORMED) as error:
        return Verdict(False, failure=f"{place}: {reason(error)}", lines=lines)
    lines += conclude(q, status, lower, upper, limit is None)
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in leaves.most_common())
    lines.append(f"Checked: {'the plan, and ' * (value is not None)}a tree whose leaves are {kinds}.")
    return Verdict(True, status, lower, upper, q.assumes, None, lines)


def in_words(number: Fraction) -> str:
    is_short = number.denominator < 10**6 and Fraction(f"{float(number):.12g}") != number
    return f"{number}" if is_short else f"{float(number):.12g}"


def describe(q: Question, certificate: Any) -> Iterable[str]:
    name = certificate["instance"].get("name", "unnamed")
    yield f"Instance: {name!r:.80}, with {q.n} supplies and {q.m} demands."
    rules = [f"at most {q.max_edges} edges"] * (q.max_edges < q.n * q.m)
    rules += [] if q.budget is None else [f"a cost of at most {in_words(q.budget)}"]
    rules += [f"at least {in_words(q.min_flow)} on each edge"] * bool(q.least)
    rules += [f"{q.connectivity} connectivity" if q.problem != "emd" else "no rule of connectivity"]
    goal = "the most flow" if q.maximises else "the least cost of a full flow"
    yield f"Question ({q.problem}): {goal}, with {', '.join(rules)}."
    yield from ["Each side is scaled to a total of 1."] * bool(certificate["parameters"]["normalize"])
    moved = f"within a relative {float(q.moved):.1e} of" if q.moved else "exactly"
    yield f"The masses used are {moved} the instance's."
    for key in (key for key in LIMITS if key in certificate["used"]):
        yield f"The {key} used is within a relative 1e-9 of that given."


def conclude(q: Question, status: str, lower: Any, upper: Any, is_reached: bool) -> Iterable[str]:
    ends = [f"at {word} {in_words(x)}" for word, x in (("least", lower), ("most", upper)) if x is not None]
    ends = [f"exactly {in_words(lower)}"] if ends and lower == upper else ends
    more = {
        "optimal": " The plan reaches that." if is_reached else " Plans come arbitrarily close to that.",
        "feasible": " The bounds do not meet, so this is no proof of an optimum.",
        "unknown": " No plan is given, and there may be none.",
    }
    proved = f"the optimum is {' and '.join(ends)}" if ends else "no admissible plan exists"
    yield f"Proved ({status}): {proved}.{more.get(status, '')}"
    assumed = "; ".join(f"{name} ({MEANINGS[name]})" for name in q.assumes) or "nothing"
    is_verified = vars(q).get("most_pieces") == 1 and GENERAL_POSITION not in q.assumes
    yield f"Assumed: {assumed}." + " General position is verified." * is_verified


def load(path: Any) -> Any:
    """The JSON in a file, which may be compressed by gzip. Decimals stay exact."""

    def distinct(items: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(items)) == len(items), "has a key twice in one object; keep one", Refused)
        return dict(items)

    try:
        with open(path, "rb") as file:
            is_packed = file.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=file) if is_packed else file).read(MAX_BYTES + 1)
        require(len(data) <= MAX_BYTES, f"is past the limit of {MAX_BYTES >> 20} MB, unpacked", Refused)
        return json.loads(data, parse_float=Decimal, object_pairs_hook=distinct)
    except RecursionError:
        raise Refused("is nested past the limit of about 1,000 levels; a certificate has five") from None
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or "it is damaged"
        raise Refused(f"cannot be read ({cause}); check the path, or copy it again") from None
    except (ValueError, ArithmeticError) as error:
        raise Refused(f"is not valid JSON ({error!s:.70}); give the file as it was written") from None


def load_instance(path: Any) -> Any:
    instance = load(path)
    try:
        for role in ROLES:
            neighbours(len(list(map(float, instance[role]["mass"]))), instance[role]["edges"])
        return {key: instance[key] for key in (*ROLES, "cost")}
    except (Failed, *MALFORMED):
        raise Refused("is no instance file in its plain form; emdcc audit reads the other forms") from None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("proof", help="a .json or .json.gz file from emdcc certify")
    parser.add_argument("instance", nargs="?", help="an instance file that the proof must be about")
    parser.add_argument("--json", action="store_true", help="print one JSON value")
    given = parser.parse_args()
    try:
        instance = None if (path := given.instance) is None else load_instance(path)
        verdict = audit(load(path := given.proof), instance)
    except Refused as error:
        print(f"{path}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    text, encoding = json.dumps(verdict.to_dict()) if given.json else verdict.summary(), sys.stdout.encoding
    print(text.encode(encoding, "backslashreplace").decode(encoding))
    return 0 if verdict.valid else 1


if __name__ == "__main__":
    sys.exit(main())
