"""Check an emdcc certificate in exact arithmetic. This file needs nothing but Python's standard library.

A certificate states a question, a plan, and a tree that splits all supports by whether they hold some pair. The
plan bounds the optimum from one side. Each leaf shows that no admissible plan below it beats the claimed bound on
the other. docs/certificates.md gives the format and the reasons. Exit status: 0 valid, 1 not valid, 2 no certificate.
"""

import argparse
import gzip
import json
import math
import os
import re
import sys
import zlib
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from itertools import islice
from operator import mul
from typing import Any, NamedTuple

FORMAT, VERSION = "emdcc-certificate", 2  # whatever holds in version 1 holds in 2
MAX_BYTES, MAX_PAIRS, MAX_DIGITS = 2**27, 65_536, 2_000
WHOLE_BYTES, CHUNK_BYTES = 2**23, 2**20  # a file of the first size is read in runs of the second
TREE_BY_LINES = re.compile(rb'\n  "tree": \[\r?\n(?=\[")')
AS_WRITTEN = "give the file as it was written"
EVERY_SET_UP_TO = 32  # vertices with mass
MANY_SETS = 1000  # that nearly fit; past this, they are not looked at one by one
MOST_FITS = 2**16  # that are listed
GAP = Fraction(1, 10**6)  # between the two bounds of an optimum
NEAR = Fraction(1, 10**9)  # the most that `used` may move a number
FIT = 10**12  # the solvers take measured sums as equal if they agree to one part in this many
NEVER = 1e30  # in an instance, a cost this large forbids its pair
# For each metric: the field that it reads, and the relative error of computing it in floats.
METRICS = {"euclidean": ("coords", 1e-12), "energy": ("energy", 1e-12), "lrmsd": ("coords", 1e-10)}
SAME_SHAPE = 1e-14  # a least RMSD below this share of the structures' radius is 0
COORDINATE_NOISE = 1e-13  # of the coordinates' size: how far floats can get a tiny least RMSD wrong
PRECISE = Context(prec=120)

GENERAL_POSITION, EQUAL_TOTALS, AS_STATED = "general position", "equal totals", "the numbers as stated"
MOVED_MASSES, MOVED_COSTS = "moved masses", "moved costs"
MOVED_LIMITS = {"budget": "a moved budget", "min_flow": "a moved minimum flow"}
OTHER_LIMITS = {"max_edges": "another edge bound", "budget": "another budget"}
MEANINGS = {
    GENERAL_POSITION: "no plan rests on some supplies that exactly fill some demands",
    EQUAL_TOTALS: "the totals are meant to be equal, so the larger side is scaled down",
    AS_STATED: "the last digits count, so sums that agree only to 12 digits are not equal",
    MOVED_MASSES: "the proof is about the masses used, and the answer for the instance's own may differ",
    MOVED_COSTS: "the proof is about its own costs, of which some tiny ones differ from the metric's",
    MOVED_LIMITS["budget"]: "the proof is about the budget above, which differs in its last digits",
    MOVED_LIMITS["min_flow"]: "the proof is about the minimum flow above, which differs in its last digits",
    OTHER_LIMITS["max_edges"]: "the proof is about the edge bound above, and the instance has its own",
    OTHER_LIMITS["budget"]: "the proof is about the budget above, and the instance has its own",
}
KEYS = ("instance", "problem", "parameters", "used", "assumes", "claim", "plan", "limit", "tree")
BRANCHES = ("in", "out", "apart")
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
    if type(value) is float and 0 <= value < math.inf:  # the quick way, for the many costs
        return Fraction(Decimal(repr(value)))
    above, _, below = str(value).partition("/")
    parts = Decimal(above), Decimal(below or 1)
    digits = max(len(part.as_tuple().digits) + abs(part.adjusted()) for part in parts)
    require(digits <= MAX_DIGITS, f"has a number past the limit of {MAX_DIGITS:,} digits", Refused)
    require(min(parts) >= 0, "a number is negative")
    return Fraction(parts[0]) / Fraction(parts[1])


def optional(value: Any) -> Fraction | None:
    return None if value is None else exact(value)


def as_read(value: Any) -> Fraction:
    """What a number in an instance or a flag stands for: the shortest decimal of its float."""
    return exact(float(exact(value)))


def is_long(number: Fraction) -> bool:
    """Has it over 12 digits, as a measurement does? An integer below 10¹⁵ is a count."""
    is_count = number.denominator == 1 and number < 10**15
    return not is_count and Fraction(f"{float(number):.11e}") != number


def index(value: Any, size: int) -> int:
    require(type(value) is int and 0 <= value < size, "it names a vertex that does not exist")
    return value


def common_denominator(numbers: Iterable[Fraction]) -> int:
    common = 1
    for denominator in {number.denominator for number in numbers}:
        if (common := math.lcm(common, denominator)) > 10**MAX_DIGITS:
            raise Refused(f"has a common denominator past the limit of {MAX_DIGITS:,} digits")
    return common


def in_units(number: Fraction, scale: int) -> int:
    return number.numerator * (scale // number.denominator)


def distance(used: Sequence[Any], given: Sequence[Any]) -> Any:
    """The largest relative difference. None, for no limit or a forbidden pair, matches only None."""
    pairs = [(a, b) for a, b in zip(used, given, strict=True) if a != b]
    return max((math.inf if a is None or not b else abs(a - b) / b for a, b in pairs), default=0)


def count_between(ordered: list[int], least: int, most: int) -> int:
    return bisect_right(ordered, most) - bisect_left(ordered, least)


def sums_of_halves(amounts: Sequence[int]) -> list[list[int]]:
    """Two sorted lists. The sum of each set of the amounts is one from the first plus one from the second."""
    halves = [[0], [0]]
    for k, amount in enumerate(amounts):
        half = halves[k % 2]
        half += [total + amount for total in half]
        half.sort()
    return halves


@lru_cache(maxsize=8)
def count_sets(amounts: tuple[int, ...], most: int) -> int:
    """How many sets of these amounts sum to at most `most`."""
    first, second = sums_of_halves(amounts)
    return sum(bisect_right(second, most - total) for total in first)


def near_multiples(amounts: Sequence[int], step: int, reach: int) -> Iterable[int]:
    """The sums of those sets of the amounts that miss a multiple of `step` by 1 to `reach`."""
    first, second = sums_of_halves(amounts)
    second.sort(key=lambda total: total % step)
    rests = [total % step for total in second]
    windows = [(1, reach), (step - reach, step - 1), (step + 1, step + reach), (2 * step - reach, 2 * step)]
    for total in first:
        for low, high in windows:
            start, stop = bisect_left(rests, low - total % step), bisect_right(rests, high - total % step)
            yield from (total + second[k] for k in range(start, stop))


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


class ExactCosts(NamedTuple):
    """The costs as integer multiples of 1 / `scale`, and each supply's pairs that are not forbidden."""

    scale: int
    rows: list[list[int]]
    allowed: Sets

    @classmethod
    def of(cls, matrix: Any) -> "ExactCosts":
        costs = [[optional(cost) for cost in row] for row in matrix]
        scale = common_denominator(cost for row in costs for cost in row if cost)
        rows = [[in_units(cost or Fraction(0), scale) for cost in row] for row in costs]
        return cls(scale, rows, [{j for j, cost in enumerate(row) if cost is not None} for row in costs])


class ExactQuestion:
    """The question, with masses as integer multiples of 1 / `mass_scale`, and costs of 1 / `cost_scale`.

    Where both sides share one list, the supplies are 0 … n − 1 and the demands n … n + m − 1. The writer of
    certificates, who tries several sets of masses, gives the `costs` that it has already read.
    """

    def __init__(self, certificate: Any, costs: ExactCosts | None = None) -> None:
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
        for key, limit in zip(LIMITS, limits):
            if limit is not None and limit != as_read(rules[key]):
                self.assumes.append(MOVED_LIMITS[key])
        self.mass_scale = common_denominator([*masses, self.min_flow])
        *self.mass, self.least = [int(mass * self.mass_scale) for mass in (*masses, self.min_flow)]
        self.cost_scale, self.cost, allowed = costs or ExactCosts.of(instance["cost"])
        if self.budget == 0:
            allowed = [{j for j in own if not row[j]} for own, row in zip(allowed, self.cost)]
        self.usable = [{j for j in allowed[i] if self.mass[i] and self.mass[n + j]} for i in range(n)]
        self.surplus = surplus = sum(self.mass[:n]) - sum(self.mass[n:])
        self.massive = [v for v in range(n + m) if self.mass[v]]
        is_lighter = [surplus <= 0] * n + [surplus >= 0] * m
        self.used_up = [own and not self.maximises for own in is_lighter]
        # What each vertex adds to the excess of a piece. The whole has an excess of |surplus|.
        self.excess = [mass if (v < n) == (surplus >= 0) else -mass for v, mass in enumerate(self.mass)]

    def _masses(self, instance: Any, used: Any, normalize: Any) -> list[Fraction]:
        """The masses used may differ a little from those given. Each such change is named as an assumption."""
        given = [list(map(exact, instance[role]["mass"])) for role in ROLES]
        common_denominator(given[0] + given[1])
        self.is_measured = any(map(is_long, given[0] + given[1]))
        if normalize:
            given = [[mass / total for mass in side] for side, total in zip(given, map(sum, given))]
        stated = [list(map(exact, used[role])) if role in used else own for role, own in zip(ROLES, given)]
        common_denominator(stated[0] + stated[1])
        self.moved = max(map(distance, stated, given))
        low, high = sorted(map(sum, given))
        scaled = given
        if 0 < high - low <= high * GAP * (1 + GAP) and sum(stated[0]) == sum(stated[1]):
            scaled = [[mass * low / total for mass in side] for side, total in zip(given, map(sum, given))]
            if not self.is_measured or (high - low) * FIT > high:
                self.assumes.append(EQUAL_TOTALS)
                given = scaled
        allowed = NEAR if self.is_measured else 0
        require(max(map(distance, stated, scaled)) <= allowed, "the masses used are not those given")
        if stated != given:
            self.assumes.append(MOVED_MASSES)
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
        room, excess = abs(self.surplus), tuple(self.excess[v] for v in self.massive)
        if len(excess) > EVERY_SET_UP_TO:
            if room or GENERAL_POSITION in self.assumes:
                return len(excess) if room else 1
            # An excess of 0 makes a piece's mass a multiple of each side's own unit.
            supply, demand = self.mass[: self.n], self.mass[self.n :]
            return sum(supply) // math.lcm(math.gcd(*supply), math.gcd(*demand))
        fitting = count_sets(excess, room) - count_sets(excess, -1)
        return 1 if fitting <= 2 else len(excess)  # the empty set and the whole always fit

    @cached_property
    def fits(self) -> list[int]:
        """Every set of vertices with an excess from 0 to |surplus|, as bits. Nothing, if there are too many."""
        room, excess = abs(self.surplus), tuple(self.excess[v] for v in self.massive)
        if len(excess) > EVERY_SET_UP_TO or count_sets(excess, room) - count_sets(excess, -1) > MOST_FITS:
            return []
        first, second = halves = [(0, 0)], [(0, 0)]
        for k, v in enumerate(self.massive):
            halves[k % 2].extend([(total + self.excess[v], bits | 1 << v) for total, bits in halves[k % 2]])
        second.sort()
        found = []
        for total, bits in first:
            start, stop = bisect_left(second, (-total,)), bisect_left(second, (room - total + 1,))
            found += [bits | more for _, more in second[start:stop]]
        return found

    def assumptions(self, bound: Fraction | None, has_exact_costs: bool = True) -> list[str]:
        """All that a proof of `bound` takes on trust. A bound of None is "no plan"."""
        return self.assumes + [AS_STATED] * self._rests_on_last_digits(bound, has_exact_costs)

    def _rests_on_last_digits(self, bound: Fraction | None, has_exact_costs: bool) -> bool:
        """The tree knows no tolerance. Could a plan that needs the solvers' 10⁻¹² contradict it?"""
        if bound == 0 and not self.maximises:
            return False
        is_measured = self.is_measured or is_long(self.min_flow)
        can_nearly_fit = is_measured and math.gcd(*self.mass, self.least) * FIT <= 2 * sum(self.mass)
        if self.least and self.budget:  # the minimum flows may cost the budget, but for rounding
            costs = {Fraction(cost, self.cost_scale) for row in self.cost for cost in row}
            return is_measured or not has_exact_costs or any(map(is_long, {self.budget, *costs}))
        if not can_nearly_fit:
            return False
        if self.maximises and not self.least:  # a plan that is scaled down a little fits any masses nearby
            return False

        def could_matter(mass: int) -> bool:
            """Could so much mass, sent the dearest way, change the cost by more than the gap?"""
            most = mass * len(self.mass) * max(map(max, self.cost))
            return bound is not None and most > GAP * bound * self.mass_scale * self.cost_scale

        total, surplus = sum(self.mass), abs(self.surplus)
        has_every_pair = sum(map(len, self.usable)) == self.n * self.m
        if self.problem == "emd" and not self.least and has_every_pair and not could_matter(total // FIT):
            return False
        totals_nearly_fit = 0 < surplus * FIT <= total
        if totals_nearly_fit and not self.maximises and could_matter(surplus):
            return True
        if len(self.massive) > EVERY_SET_UP_TO:
            return bool(self.least) or GENERAL_POSITION not in self.assumes
        return self._near_fits() > totals_nearly_fit

    def _near_fits(self) -> int:
        """How many sets have supplies and demands that agree to 10⁻¹² but not exactly, up to whole minimum flows."""
        excess = tuple(self.excess[v] for v in self.massive)
        if self.least:
            near = list(islice(near_multiples(excess, self.least, 2 * sum(self.mass) // FIT), MANY_SETS))
            reachable = [total for total in near if abs(total) <= (self.max_edges + 1) * self.least]
            return len(near if len(near) == MANY_SETS else reachable)
        lowered = tuple(amount * FIT - abs(amount) for amount in excess)
        raised = tuple(amount * FIT + abs(amount) for amount in excess)
        close = count_sets(lowered, 0) - count_sets(raised, -1)
        equal = count_sets(excess, 0) - count_sets(excess, -1)
        return close - equal

    def pieces_from(self, excesses: list[int], fits: int) -> int:
        """A bound on the pieces that groups with these excesses can form. `fits` counts their unions that fit, or is 0."""
        most = self.most_pieces
        if fits:  # each of the 2^K unions of K pieces fits
            most = min(most, fits.bit_length() - 1)
        return 1 if most == 1 else min(most, self._pieces_by_size(excesses))

    def _pieces_by_size(self, excesses: list[int]) -> int:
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

    def __init__(
        self, q: ExactQuestion, scale: int, prices: Any, on_budget: int = 0, on_edges: int = 0
    ) -> None:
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
        self.last_rate = [0] * q.n  # at which each supply's mass ran out, in that term

    def rate(self, i: int, j: int) -> int:
        return self.per_cost * self.q.cost[i][j] + self.per_flow - self.price[j]

    def least_rise(self, i: int, j: int, node: "Node") -> int:
        """Of the last total, without a minimum flow, if (i, j) is chosen: flow there saves at most the last rate."""
        most_flow = min(node.left[i], node.left[self.q.n + j])
        return self.per_edge + min(0, self.rate(i, j) - self.last_rate[i]) * most_flow

    def total(self, node: "Node") -> int | None:
        """None if some supply cannot ship what it must."""
        self.terms = [self._term(i, node) if term is None else term for i, term in enumerate(self.terms)]
        return None if None in self.terms else self.fixed + sum(filter(None, self.terms))

    def _term(self, i: int, node: "Node") -> int | None:
        q, chosen, amount, toll = self.q, node.chosen[i], node.left[i], self.toll
        rates = {j: self.rate(i, j) for j in node.open[i]}
        total = sum(self.per_edge + q.least * rates[j] for j in chosen)
        for j in node.open[i] - chosen if self.per_edge else ():
            rates[j] += max(toll[i], toll[q.n + j])
        self.last_rate[i] = 0
        for j in sorted(rates, key=rates.__getitem__):
            if amount <= 0 or (rates[j] >= 0 and not q.used_up[i]):
                break
            flow = min(amount, node.left[q.n + j])
            total, amount = total + rates[j] * flow, amount - flow
            self.last_rate[i] = 0 if amount else rates[j]
        return None if amount > 0 and q.used_up[i] else total


class Node:
    """The admissible plans whose support has every `chosen` pair, and no pair that is not `open`.

    Each method named `closed_by_…` says whether that reason shows that none of them beats the claim.
    """

    def __init__(self, q: ExactQuestion, claim: Fraction | None) -> None:
        self.q, self.claim = q, claim  # a least cost, minus a most flow, or None for "no plan"
        self.open: Sets = [set(row) for row in q.usable]
        self.chosen: Sets = [set() for _ in range(q.n)]
        self.partners: Sets = [set() for _ in q.mass]  # the chosen pairs, as a graph on both sides
        self.left = list(q.mass)  # once every chosen pair carries the minimum flow
        # After each choice, the groups that the chosen pairs make, each with its excess.
        self.groups = [{frozenset([v]): q.excess[v] for v in q.massive}]
        # For the first of those: spare cycles, and fitting unions.
        self.counts: list[tuple[int, list[int]]] = []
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
        if is_chosen:
            groups = dict(self.groups[-1])
            joined = [group for group in groups if not ends.isdisjoint(group)]
            groups[frozenset().union(*joined)] = sum(map(groups.pop, joined))
            self.groups.append(groups)
        else:
            self.groups.pop()
            del self.counts[len(self.groups) :]

    def cycles_to_spare(self) -> int:
        """How many further pairs may join a group to itself. What held with fewer chosen pairs holds still."""
        q = self.q
        for chosen in range(len(self.counts), len(self.groups)):
            spare, fits = self.counts[-1] if chosen else (q.max_edges, q.fits if q.most_pieces > 1 else [])
            groups = self.groups[chosen]
            if fits and chosen:
                newest = sum(1 << v for v in next(reversed(groups)))
                fits = [fit for fit in fits if fit & newest in (0, newest)]
            most_pieces = q.pieces_from(list(groups.values()), len(fits))
            joins = len(groups) - most_pieces  # each pair makes at most one
            self.counts.append((min(spare, q.max_edges - chosen - joins), fits))
        return self.counts[-1][0]

    def _wanting(self) -> Sets:
        """The supplies, and the demands, whose partners are too light, or just heavy enough and shared."""
        q, partners, wanting = self.q, self.partners, set()
        for v in q.massive:
            if q.used_up[v]:
                offered = sum([q.mass[w] for w in partners[v]])
                is_shared = offered == q.mass[v] and any(len(partners[w]) > 1 for w in partners[v])
                if offered < q.mass[v] or is_shared:
                    wanting.add(v)
        return [{v for v in wanting if v < q.n}, {v - q.n for v in wanting if v >= q.n}]

    def reach(self, i: int, starts: set[int]) -> set[int]:
        """The demands that the image of supply i can hold, if it holds one of `starts`."""
        q, chosen, unseen = self.q, self.chosen[i], self.open[i] - starts
        may_close_cycles = q.maximises or self.cycles_to_spare() > 0
        groups = [] if may_close_cycles else [own for own in self.groups[-1] if len(own) > 1]
        reached = list(starts)
        for j in reached:
            onward = q.around[j] & unseen
            for group in groups if onward else ():
                if q.n + j in group:  # a second demand of one group closes a cycle, unless both are chosen
                    onward = {k for k in onward if q.n + k not in group or {j, k} <= chosen}
            reached += onward
            unseen -= onward
        return set(reached)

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

    def _bound_together(self, members: Any) -> set[int]:
        q, group = self.q, {index(i, self.q.n) for i in members}
        is_bound = q.problem != "emd" and (len(group) <= 2 or q.connectivity == "full")
        require(is_bound and len(pieces(group, q.adjacent)) == 1, "that group's image need not be connected")
        return group

    def _ships(self, i: int) -> bool:
        return bool(self.chosen[i] or (self.q.used_up[i] and self.q.mass[i]))

    def _range(self, i: int) -> set[int]:
        """A set that holds the image of supply i."""
        return self.reach(i, {min(self.chosen[i])}) if self.chosen[i] else self.open[i]

    def _near(self, demands: set[int]) -> set[int]:
        return demands | union(self.q.around, demands)

    def closed_by_disconnected(self, members: Any) -> bool:
        q, group = self.q, self._bound_together(members)
        if len(group) == 2 and all(map(self._ships, group)):
            one, other = map(self._range, group)
            if other.isdisjoint(self._near(one)):
                return True
        if not (chosen := union(self.chosen, group)):
            return False
        if len(group) == 1:
            image = self._range(min(group))
        else:
            image = piece(min(chosen), union(self.open, group), q.around)
        room = {i: sum(q.mass[q.n + j] for j in image & self.open[i]) for i in group if q.used_up[i]}
        return not chosen <= image or any(room[i] < q.mass[i] for i in room)

    def closed_by_edges(self) -> bool:
        if self._spare_pairs() < 0 or self.q.maximises:
            return self._spare_pairs() < 0
        return self.cycles_to_spare() < 0 or max(map(len, self._wanting())) > self._spare_pairs()

    def _spare_pairs(self) -> int:
        return self.q.max_edges - sum(map(len, self.chosen))

    def drop(self, i: int, listed: Any, kind: str, *given: Any) -> set[int]:
        """The demands, each of which would let this leaf close the node if supply i chose it."""
        demands = {index(j, self.q.m) for j in listed}
        require(demands and demands <= self.open[i] - self.chosen[i], "it must name pairs that are undecided")
        if kind == "bound" and given:
            self.prices, given = Prices(self.q, *given), ()
        # These rules cover many pairs at once, and only save time. What they leave in doubt is tried pair by pair.
        in_doubt = getattr(self, f"_left_by_{kind}", lambda *_: demands)(i, demands, *given)
        for j in in_doubt:
            self.toggle(i, {j}, True)
            require(getattr(self, f"closed_by_{kind}")(*given), f"that reason does not close pair ({i}, {j})")
            self.toggle(i, {j}, True)
        return demands

    def _left_by_edges(self, i: int, demands: set[int]) -> set[int]:
        if self.q.maximises:
            return demands
        if self.cycles_to_spare() <= 0:
            own = next(group for group in self.groups[-1] if i in group)
            demands = {j for j in demands if self.q.n + j not in own}
        if not demands:
            return demands
        supplies, wanting = self._wanting()  # a pair that serves none of them may leave one too few
        if len(supplies) >= self._spare_pairs() and i not in supplies:
            return set()
        return demands & wanting if len(wanting) >= self._spare_pairs() else demands

    def _left_by_disconnected(self, i: int, demands: set[int], members: Any) -> set[int]:
        group = self._bound_together(members)
        if i in group and len(group) == 2 and self._ships(other := min(group - {i})):
            return demands & self.reach(i, self.open[i] & self._near(self.open[other]))
        return demands & self._range(i)

    def _left_by_bound(self, i: int, demands: set[int]) -> set[int]:
        if self.q.least or self.claim is None or (total := self.prices.total(self)) is None:
            return demands
        gap = math.ceil(self.claim * self.prices.unit) - total
        return {j for j in demands if self.prices.least_rise(i, j, self) < gap}

    def children(self, kind: str, i: int, j: int, *others: int) -> list[tuple[set[int], bool]]:
        """For each child of a branch: the demands that are decided for supply i, and whether they are chosen."""
        require(j in self.open[i] and j not in self.chosen[i], "that pair is already decided")
        if kind == "apart":
            side = {j, *others}
            require(self.q.problem != "emd" and not self.chosen[i], "that image cannot be kept to one side")
            require(side < self.open[i] and self.reach(i, side) == side, "those demands are not apart")
            return [(side, False), (self.open[i] - side, False)]
        require(not others or all(self.are_twins(j, k) for k in others), "those demands are no twins")
        return [({j}, True), ({j, *others}, False)][:: 1 if kind == "in" else -1]


def walk(node: Node, tree: Any, progress: OnProgress) -> Counter[str]:
    """Visit the tree, which is listed depth first. Count its leaves by kind."""
    path: list[tuple[int, list[Any]]] = []  # each branch's supply, and its children that are not yet closed
    leaves: Counter[str] = Counter()
    for number, step in enumerate(tree):
        if progress and number % 100 == 99:
            progress(number, len(tree))
        try:
            require(path or not number, "the tree was already complete")
            kind, *given = step
            if kind in BRANCHES:
                i, demands = index(given[0], node.q.n), [index(j, node.q.m) for j in given[1:]]
                path.append((i, node.children(kind, i, *demands)))
                node.toggle(i, *path[-1][1][0])
                continue
            if kind == "drop":
                i = index(given[0], node.q.n)
                path.append((i, [(node.drop(i, *given[1:]), False)]))
                node.toggle(i, *path[-1][1][0])
                continue
            require(getattr(node, f"closed_by_{kind}")(*given), "that reason does not close the leaf")
        except (Failed, *MALFORMED) as error:
            raise Failed(f"step {number}, {json.dumps(step, default=str):.60}: {reason(error)}") from None
        leaves[kind] += 1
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


def plan_value(q: ExactQuestion, plan: Any, limit: Any) -> Fraction:
    """With a limit, every mixture of the two has the plan's support, so plans come close to the limit's value."""
    value, images = q.value(plan, must_connect=True)
    if limit is not None:
        value, inside = q.value(limit, must_connect=False)
        require(all(a <= b for a, b in zip(inside, images)), "its limit has a pair that it lacks")
        require(not q.least or inside == images, "its limit leaves a pair below the minimum flow")
    return value


class Agreement(NamedTuple):
    """How a certificate agrees with an instance. `costs` is the largest relative difference from a metric."""

    assumes: list[str]
    metric: str | None = None
    costs: float = 0.0


def with_own_numbers(certificate: Any, instance: Any) -> Any:
    """The certificate with the instance's very numbers. It fails unless they are those that it states."""
    own = dict(certificate["instance"])
    for role in ROLES:
        masses = same_numbers(own[role]["mass"], instance[role]["mass"], f"the {role} masses differ")
        graphs = [neighbours(len(masses), side["edges"]) for side in (own[role], instance[role])]
        require(graphs[0] == graphs[1], f"the {role} graphs differ")
        own[role] = {**own[role], "mass": masses}
    if not isinstance(instance["cost"], str):
        given = [[None if x is None or float(x) >= NEVER else x for x in row] for row in instance["cost"]]
        require(len(given) == len(own["cost"]), "the costs differ")
        own["cost"] = [same_numbers(*rows, "the costs differ") for rows in zip(own["cost"], given)]
    return {**certificate, "instance": own}


def same_numbers(stated: Sequence[Any], given: Sequence[Any], otherwise: str) -> list[float | None]:
    """Two JSON numbers are one if their floats are. A number in a text is exactly what it says."""
    require(len(stated) == len(given), otherwise)
    for own, other in zip(stated, given):
        if own is None or other is None:
            require(own is other, otherwise)
        elif isinstance(own, str):
            require(exact(own) == as_read(other), otherwise)
        else:
            require(float(own) == float(other), otherwise)
    return [None if number is None else float(number) for number in given]


def agreement_of(q: ExactQuestion, certificate: Any, instance: Any) -> Agreement:
    """Compare what `with_own_numbers` cannot: the instance's own limits, and the costs of its metric."""
    applies = {"max_edges": q.problem != "emd", "budget": q.maximises}
    assumes = [
        name
        for key, name in OTHER_LIMITS.items()
        if applies[key]
        and instance.get(key) is not None
        and as_read(instance[key]) != optional(certificate["parameters"][key])
    ]
    if not isinstance(instance["cost"], str):
        return Agreement(assumes)
    metric = instance["cost"].strip().lower()
    key, rounding = METRICS[metric]
    stated = [optional(cost) for row in certificate["instance"]["cost"] for cost in row]
    largest = 0.0
    with localcontext(PRECISE):
        found = metric_costs(metric, *([flat(point) for point in instance[role][key]] for role in ROLES))
        for cost, (true, noise) in zip(stated, found, strict=True):
            if cost is None or true >= NEVER:
                require(cost is None and true >= NEVER * (1 - rounding), "the costs differ")
                continue
            own = Decimal(cost.numerator) / cost.denominator
            difference = float(abs(own - true) / max(own, true)) if own != true else 0.0
            require(difference <= rounding or noise.explains(own, true), "the costs differ")
            largest = max(largest, difference)
    return Agreement(assumes + [MOVED_COSTS] * (largest > rounding), metric, largest)


class Noise(NamedTuple):
    """Floats lose the digits of a tiny least RMSD. They are off by up to `size`, and give 0 below `floor`."""

    size: float = 0.0
    floor: float = 0.0

    def explains(self, stated: Decimal, true: Decimal) -> bool:
        return abs(stated - true) < self.size and not 0 < stated < self.floor * 0.99


def flat(point: Any) -> list[float]:
    """A number, a list of them, or a list of atoms, as one list."""
    return [x for part in point for x in flat(part)] if isinstance(point, list) else [float(point)]


def metric_costs(metric: str, first: Any, second: Any) -> Iterable[tuple[Decimal, Noise]]:
    """The metric between each supply and each demand, to 20 digits or more."""
    require(len({len(point) for point in first + second}) == 1, "its points differ in length")
    scale = common_denominator(Fraction(x) for point in first + second for x in point)
    first, second = (
        [[int(Fraction(x) * scale) for x in point] for point in side] for side in (first, second)
    )
    if metric != "lrmsd":
        for a in first:
            for b in second:
                yield Decimal(sum((x - y) ** 2 for x, y in zip(a, b))).sqrt() / scale, Noise()
        return
    require(len(first[0]) % 3 == 0, "lrmsd needs x, y and z for each atom")
    atoms = len(first[0]) // 3
    unit = Decimal(atoms).sqrt() * scale  # of the root of a sum of squares
    first, second = ([Structure.of(point) for point in side] for side in (first, second))
    for a in first:
        for b in second:
            rmsd = least_squares(a, b).sqrt() / (unit * atoms)
            radius = math.sqrt((a.size + b.size) / (unit * atoms) ** 2)
            reach = math.sqrt((a.size_in_place + b.size_in_place) / unit**2)
            noise = Noise(COORDINATE_NOISE * reach, SAME_SHAPE * radius)
            yield (Decimal(0) if rmsd < noise.floor else rmsd), noise


class Structure(NamedTuple):
    """Atoms about their centre, as lists of x, y and z. These are times the count of atoms, to stay whole."""

    axes: list[list[int]]
    size: int  # their sum of squares
    size_in_place: int  # that of the coordinates as they were given

    @classmethod
    def of(cls, point: list[int]) -> "Structure":
        axes = [point[k::3] for k in range(3)]
        axes = [[len(axis) * x - total for x in axis] for axis, total in zip(axes, map(sum, axes))]
        return cls(axes, sum(dot(axis, axis) for axis in axes), dot(point, point))


def dot(a: Sequence[int], b: Sequence[int]) -> int:
    return sum(map(mul, a, b))


def least_squares(a: Structure, b: Structure) -> Decimal:
    """The least sum of squared distances between two structures, over all proper rotations.

    It is |a|² + |b|² − 2λ, where λ is the largest eigenvalue of Horn's 4 × 4 matrix. With S = aᵀb, those are the
    roots of (λ² − |S|²)² − 8·det(S)·λ − 4·|cofactors of S|². All are real, so Newton's method falls straight to λ.
    """
    s = [[dot(u, v) for v in b.axes] for u in a.axes]
    turns = ((1, 2), (2, 0), (0, 1))
    cofactors = [[s[i][k] * s[j][l] - s[i][l] * s[j][k] for k, l in turns] for i, j in turns]
    norm, cofactor_norm = (sum(dot(row, row) for row in rows) for rows in (s, cofactors))
    determinant, whole = dot(s[0], cofactors[0]), a.size + b.size

    # The same polynomial times 16, in t = |a|² + |b|² − 2λ, so that a small t loses no digits.
    rest = whole**2 - 4 * norm
    constant = rest**2 - 64 * determinant * whole - 64 * cofactor_norm
    linear, square, cubic = 64 * determinant - 4 * whole * rest, 4 * whole**2 + 2 * rest, -4 * whole
    t = Decimal(0)
    while (value := (((t + cubic) * t + square) * t + linear) * t + constant) > 0:
        step = -value / (((4 * t + 3 * cubic) * t + 2 * square) * t + linear)
        t += step
        if step <= t.scaleb(-22):
            break
    return t


@dataclass(frozen=True)
class Verdict:
    """What an audit found. `print` explains it in words.

    Attributes:
        valid: Whether every step of the proof holds.
        status: What it proves: "optimal", "feasible", "infeasible" or "unknown".
        lower: The optimum is at least this fraction. None is no bound.
        upper: The optimum is at most this fraction. None is no bound.
        assumes: What the proof takes on trust.
        failure: The step that fails, if one does.
        lines: The lines of `summary`.

    Example:
        >>> import emdcc_opt as emdcc
        >>> _ = emdcc.certify(emdcc.read("fig2"), "proof.json", max_edges=4)
        >>> emdcc.audit("proof.json").lower
        Fraction(29, 1)
    """

    valid: bool
    status: str | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    assumes: list[str] = field(default_factory=list)
    failure: str | None = None
    lines: list[str] = field(default_factory=list, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The verdict as `emdcc audit --json` prints it."""
        return {
            key: float(x) if isinstance(x, Fraction) else x for key, x in vars(self).items() if key != "lines"
        }

    def summary(self) -> str:
        """A few lines for people. The last says what was proved, and what was not."""
        failure = [] if self.valid else [f"The proof FAILS at {self.failure}. Nothing is proved."]
        return "\n".join([*self.lines, *failure])

    __str__ = summary


def audit(certificate: Any, instance: Any = None, progress: OnProgress = None) -> Verdict:
    """Check a certificate and, with `instance`, that it is about that one."""
    is_one = isinstance(certificate, dict) and certificate.get("format") == FORMAT
    require(is_one, f"is not a file of format {FORMAT}; give one that emdcc certify wrote", Refused)
    version = certificate.get("version")
    require(version in (1, VERSION), f"has version {version!a:.20}, not 1 or 2; get a newer auditor", Refused)
    for key in KEYS:
        require(key in certificate, f'has no "{key}", so it is no whole certificate; make it again', Refused)
    lines: list[str] = []
    try:
        place = "the question"
        q, agreement = ExactQuestion(certificate), Agreement([])
        lines += describe(q, certificate)
        if instance is not None:
            place = "the instance"
            certificate = with_own_numbers(certificate, instance)
            q = ExactQuestion(certificate)
            agreement = agreement_of(q, certificate, instance)
            lines = [*describe(q, certificate), in_agreement(agreement)]
        else:
            lines.append("No instance was given, so it is about the one in its own file.")
        moved = f"within a relative {share(q.moved)} of" if q.moved else "exactly"
        lines.append(f"The masses used are {moved} the instance's.")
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
        assumes = q.assumptions(bound, has_exact_costs=not agreement.costs) + agreement.assumes
    except (Failed, *MALFORMED) as error:
        return Verdict(False, failure=f"{place}: {reason(error)}", lines=lines)
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in leaves.most_common())
    lines.append(f"Checked: {'the plan, and ' * (value is not None)}a tree whose leaves are {kinds}.")
    assumed = "; ".join(f"{name} ({MEANINGS[name]})" for name in assumes) or "nothing"
    is_verified = vars(q).get("most_pieces") == 1 and not assumes
    lines.append(f"Assumed: {assumed}." + " General position is verified." * is_verified)
    lines.append(conclusion(q, status, lower, upper, limit is None, assumes))
    return Verdict(True, status, lower, upper, assumes, None, lines)


def in_full(number: Fraction) -> str:
    """With every digit, since the last one can decide a question."""
    short = repr(float(number)).removesuffix(".0")
    return short if Fraction(short) == number else str(number)


def rounded(number: Fraction, direction: Callable[[Fraction], int]) -> str:
    """To 12 digits, in the direction that keeps a bound true."""
    unit = Fraction(10) ** (Decimal(float(number)).adjusted() - 11)
    return f"{float(direction(number / unit) * unit):.12g}"


def describe(q: ExactQuestion, certificate: Any) -> Iterable[str]:
    name = certificate["instance"].get("name", "unnamed")
    yield f"Instance: {name!r:.80}, with {q.n} supplies and {q.m} demands."
    rules = [f"at most {q.max_edges} edges"] * (q.max_edges < q.n * q.m)
    rules += [] if q.budget is None else [f"a cost of at most {in_full(q.budget)}"]
    rules += [f"at least {in_full(q.min_flow)} on each edge"] * bool(q.least)
    rules += [f"{q.connectivity} connectivity" if q.problem != "emd" else "no rule of connectivity"]
    goal = "the most flow" if q.maximises else "the least cost of a full flow"
    yield f"Question ({q.problem}): {goal}, with {', '.join(rules)}."
    yield from ["Each side is scaled to a total of 1."] * bool(certificate["parameters"]["normalize"])


def share(number: Fraction | float) -> str:
    above, below = number.as_integer_ratio()
    return f"{Context(prec=2, rounding='ROUND_UP').divide(above, below):.1e}"


def in_agreement(agreement: Agreement) -> str:
    if not agreement.costs:
        return "It is about the instance that you gave."
    close = f"its costs agree with the metric {agreement.metric} to a relative {share(agreement.costs)}"
    return f"It is about the instance that you gave: {close}."


def conclusion(
    q: ExactQuestion, status: str, lower: Any, upper: Any, is_reached: bool, assumes: list[str]
) -> str:
    """What was proved, and what was not."""
    proved = f"Proved ({status})" + (f", assuming {' and '.join(assumes)}" if assumes else "")
    if status == "infeasible":
        return f"The proof is valid. {proved}: no admissible plan exists."
    if status == "unknown":
        limit = f"ships more than {rounded(upper, math.ceil)}" if q.maximises else None
        limit = limit or f"costs less than {rounded(lower, math.floor)}"
        limit += ", which is true of any instance" * (lower == 0)
        missing = "that a plan exists, or what the optimum is"
        return f"The proof is of a bound alone. {proved}: no plan {limit}. Not proved: {missing}."
    between = f"at least {rounded(lower, math.floor)} and at most {rounded(upper, math.ceil)}"
    if status == "feasible":
        missing = "The bounds do not meet, so this is no proof of an optimum."
        return f"The proof is of bounds alone. {proved}: the optimum is {between}. {missing}"
    value = f"exactly {in_full(lower)}" if lower == upper and len(in_full(lower)) < 25 else between
    how = "The plan reaches that." if is_reached else "Plans come arbitrarily close to that."
    return f"The proof is valid. {proved}: the optimum is {value}. {how}"


def parsed(text: bytes) -> Any:
    """Decimals stay exact."""

    def distinct(items: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(items)) == len(items), "has a key twice in one object; keep one", Refused)
        return dict(items)

    require(
        len(text) <= MAX_BYTES, f"is past the limit of {MAX_BYTES >> 20} MB, unpacked; {AS_WRITTEN}", Refused
    )
    return json.loads(text, parse_float=Decimal, object_pairs_hook=distinct)


@contextmanager
def opened(path: Any) -> Iterator[Any]:
    """A file of JSON, which may be compressed by gzip."""
    try:
        with open(path, "rb") as file:
            yield gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
    except RecursionError:
        raise Refused("is nested past the limit of about 1,000 levels; a certificate has five") from None
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or "it is damaged"
        raise Refused(f"cannot be read ({cause}); check the path, or copy it again") from None
    except (ValueError, ArithmeticError) as error:
        raise Refused(f"is not valid JSON ({error!s:.70}); {AS_WRITTEN}") from None


class Steps:
    """A tree that stays in its file, from `start` to the end, with one step to a line."""

    def __init__(self, path: Any, start: int) -> None:
        self.path, self.start = path, start
        with opened(path) as file:
            self.count = sum(lines.count(b'["') for lines in self._runs(file))

    def _runs(self, file: Any) -> Iterator[bytes]:
        """Runs of whole lines, each without the comma or the brackets that follow it."""
        file.seek(self.start)
        lines = b""
        while more := file.read(CHUNK_BYTES) + file.readline(MAX_BYTES):
            if more.lstrip().startswith(b'["'):  # and not just the last line
                require(not lines or lines.rstrip().endswith(b","), f"lacks a comma; {AS_WRITTEN}", Refused)
                yield lines.rstrip().removesuffix(b",")
                lines = b""
            lines += more
            require(len(lines) <= MAX_BYTES, f"has a step past the limit of {MAX_BYTES >> 20} MB", Refused)
        require(lines.rstrip().endswith(b"]}"), f"is cut short; {AS_WRITTEN}", Refused)
        yield lines.rstrip().removesuffix(b"]}")

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Any]:
        with opened(self.path) as file:
            for lines in self._runs(file):
                yield from parsed(b"[" + lines + b"]")


def load(path: Any) -> Any:
    """The JSON in a file. A large tree in the layout of emdcc certify is read only as it is checked."""
    with opened(path) as file:
        text = file.read(WHOLE_BYTES)
        if len(text) == WHOLE_BYTES and os.path.isfile(path) and (tree := TREE_BY_LINES.search(text)):
            return {**parsed(text[: tree.end()] + b"]}"), "tree": Steps(path, tree.end())}
        return parsed(text + file.read(MAX_BYTES + 1 - len(text)))


def load_instance(path: Any) -> Any:
    instance = load(path)
    try:
        for role in ROLES:
            neighbours(len(list(map(float, instance[role]["mass"]))), instance[role]["edges"])
        require(
            isinstance(instance["cost"], list) or instance["cost"].strip().lower() in METRICS, "no metric"
        )
        require(
            all(key == key.strip().lower().replace("-", "_") for key in instance), "a key could be missed"
        )
        return instance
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
