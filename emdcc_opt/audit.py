"""Check an emdcc certificate in exact arithmetic. This file needs nothing but Python's standard library.

    python audit.py proof.json [instance.json] [--json]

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
from functools import cached_property
from typing import Any

FORMAT, VERSION = "emdcc-certificate", 1
MAX_BYTES, MAX_PAIRS, MAX_DIGITS = 2**28, 65_536, 2_000
EVERY_SET_UP_TO = 32  # vertices with mass
GAP, NEAR = Fraction(1, 10**6), Fraction(1, 10**9)
GENERAL_POSITION, EQUAL_TOTALS = "general position", "equal totals"
LIMITS = ("budget", "min_flow")
MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
Sets = list[set[int]]  # a set of demands for each supply


class Refused(Exception):
    """The file is no certificate, or is past a limit."""


class Failed(Exception):
    """The proof does not hold."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Failed(otherwise)


def exact(value: Any) -> Fraction:
    """A number of zero or more, as it is written: an integer, a decimal, or the text of a fraction."""
    require(type(value) in (int, float, Decimal, str), "a number is missing")
    above, _, below = str(value).partition("/")
    parts = Decimal(above), Decimal(below or 1)
    if any(len(part.as_tuple().digits) + abs(part.adjusted()) > MAX_DIGITS for part in parts):
        raise Refused(f"has a number past the limit of {MAX_DIGITS:,} digits")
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
        if (common := math.lcm(common, denominator)).bit_length() > 4 * MAX_DIGITS:
            raise Refused(
                f"has fractions whose common denominator is past the limit of {MAX_DIGITS:,} digits"
            )
    return common


def neighbours(side: Any) -> Sets:
    around: Sets = [set() for _ in side["mass"]]
    for u, v in side["edges"]:
        if index(u, len(around)) != index(v, len(around)):
            around[u].add(v)
            around[v].add(u)
    return around


def piece(start: int, inside: Any, around: Sets) -> set[int]:
    """What can be reached from `start` without leaving the set `inside`."""
    reached, queue = {start}, [start]
    for vertex in queue:
        fresh = (around[vertex] & inside) - reached
        reached |= fresh
        queue += fresh
    return reached


def pieces(vertices: Iterable[int], around: Sets) -> Sets:
    left, found = set(vertices), []
    while left:
        found.append(piece(min(left), left, around))
        left -= found[-1]
    return found


def distance(used: Sequence[Any], given: Sequence[Any]) -> Any:
    """The largest relative difference. None, for no limit or a forbidden pair, matches only None."""
    pairs = [(a, b) for a, b in zip(used, given, strict=True) if a != b]
    return max((math.inf if a is None or not b else abs(a - b) / b for a, b in pairs), default=0)


class Question:
    """The question, with masses as integer multiples of 1 / `mass_scale`, and costs of 1 / `cost_scale`.

    Where both sides share one list, the supplies are 0 … n − 1 and the demands n … n + m − 1.
    """

    def __init__(self, certificate: Any) -> None:
        instance, rules, used = certificate["instance"], certificate["parameters"], certificate["used"]
        self.n, self.m = n, m = len(instance["supply"]["mass"]), len(instance["demand"]["mass"])
        if n * m > MAX_PAIRS:
            raise Refused(f"has {n} x {m} vertices, which is past the limit of {MAX_PAIRS:,} pairs")
        self.problem, self.connectivity = certificate["problem"], rules["connectivity"]
        require(n and m and [len(row) for row in instance["cost"]] == [m] * n, "the costs are not n x m")
        require(
            self.problem in ("emd", "cc", "ccc") and self.connectivity in ("pairwise", "full"),
            "it is of no known kind",
        )
        self.maximises = self.problem == "ccc"
        self.adjacent, self.around = neighbours(instance["supply"]), neighbours(instance["demand"])
        self.max_edges = n * m if rules["max_edges"] is None else math.floor(exact(rules["max_edges"]))
        self.assumes = [GENERAL_POSITION] * (GENERAL_POSITION in certificate["assumes"])
        masses = self._masses(instance, used, rules["normalize"])
        costs = [optional(cost) for row in instance["cost"] for cost in row]
        self.budget, least = stated = [optional(used.get(key, rules[key])) for key in LIMITS]
        require(
            distance(stated, [optional(rules[key]) for key in LIMITS]) <= NEAR,
            "the limits used are not those given",
        )
        require(self.maximises or self.budget is None, "only ccc has a budget")
        self.min_flow = least or Fraction(0)
        self.mass_scale = common_denominator([*masses, self.min_flow])
        self.cost_scale = common_denominator(cost for cost in costs if cost is not None)
        self.mass, self.least = (
            [int(mass * self.mass_scale) for mass in masses],
            int(self.min_flow * self.mass_scale),
        )
        self.cost = [
            [int((cost or 0) * self.cost_scale) for cost in costs[i * m : i * m + m]] for i in range(n)
        ]
        self.usable = [
            {
                j
                for j in range(m)
                if masses[i]
                and masses[n + j]
                and costs[i * m + j] is not None
                and not (self.budget == 0 and self.cost[i][j])
            }
            for i in range(n)
        ]
        self.surplus = sum(self.mass[:n]) - sum(self.mass[n:])
        self.massive = [vertex for vertex in range(n + m) if self.mass[vertex]]
        self.used_up = [
            not self.maximises and (self.surplus <= 0 if v < n else self.surplus >= 0) for v in range(n + m)
        ]
        # What each vertex adds to the excess of a piece. The whole has an excess of |surplus|.
        self.excess = [mass if (v < n) == (self.surplus >= 0) else -mass for v, mass in enumerate(self.mass)]

    def _masses(self, instance: Any, used: Any, normalize: Any) -> list[Fraction]:
        """The masses used may differ from those given by rounding, and by making nearly equal totals equal."""
        given = [[exact(mass) for mass in instance[role]["mass"]] for role in ("supply", "demand")]
        is_measured = any(
            Fraction(f"{float(x):.11e}") != x and (x.denominator > 1 or x >= 10**15)
            for side in given
            for x in side
        )
        common_denominator(given[0] + given[1])
        if normalize:
            given = [[mass / total for mass in side] for side, total in zip(given, map(sum, given))]
        stated = [
            [exact(mass) for mass in used[role]] if role in used else side
            for role, side in zip(("supply", "demand"), given)
        ]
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
            require(
                j in self.usable[i] and flow > 0 and flow >= self.least,
                f"pair ({i}, {j}) is forbidden, or carries too little",
            )
            images[i].add(j)
            moved[i] += flow
            moved[self.n + j] += flow
        for vertex, mass in enumerate(self.mass):
            name = f"supply {vertex}" if vertex < self.n else f"demand {vertex - self.n}"
            require(
                moved[vertex] == mass if self.used_up[vertex] else moved[vertex] <= mass,
                f"the flows at {name} do not fit its mass",
            )
        spent = Fraction(
            sum(self.cost[i][j] * flow for (i, j), flow in flows.items()), self.mass_scale * self.cost_scale
        )
        require(self.budget is None or spent <= self.budget, "it is over budget")
        for group in self._groups(images) if must_connect and self.problem != "emd" else ():
            require(
                len(pieces(set().union(*(images[i] for i in group)), self.around)) <= 1,
                f"the image of supplies {group} is not connected",
            )
        return Fraction(sum(flows.values()), self.mass_scale) if self.maximises else spent, images

    def _groups(self, images: Sets) -> Iterable[list[int]]:
        """Vertices and edges; and for `full`, any two supplies that touch one piece of idle ones."""
        yield from ([i, k] for i in range(self.n) for k in {i} | self.adjacent[i] if i <= k)
        for idle in (
            pieces((i for i in range(self.n) if not images[i]), self.adjacent)
            if self.connectivity == "full"
            else ()
        ):
            rim = set().union(*(self.adjacent[i] for i in idle)) - idle
            yield from ([i, k] for i in rim for k in rim if i < k)

    @cached_property
    def most_pieces(self) -> int:
        """A bound on the pieces of a full plan's support. Each piece has an excess from 0 to |surplus|."""
        room, excess = abs(self.surplus), [self.excess[vertex] for vertex in self.massive]
        if len(excess) > EVERY_SET_UP_TO:
            if room:
                return len(excess)
            # An excess of 0 makes a piece's mass a multiple of each side's own unit.
            by_units = sum(self.mass[: self.n]) // math.lcm(
                math.gcd(*self.mass[: self.n]), math.gcd(*self.mass[self.n :])
            )
            return 1 if GENERAL_POSITION in self.assumes else by_units
        halves = [[0], [0]]
        for k, amount in enumerate(excess):
            halves[k % 2] += [total + amount for total in halves[k % 2]]
        sums = sorted(halves[1])
        fitting = sum(bisect_right(sums, room - total) - bisect_left(sums, -total) for total in halves[0])
        return 1 if fitting <= 2 else len(excess)  # the empty set and the whole always fit

    def pieces_from(self, excesses: list[int]) -> int:
        """A bound on the pieces that groups with these excesses can form."""
        room = abs(self.surplus)
        low, high = [e for e in excesses if e < 0], [e for e in excesses if e > room]
        # A piece has a group that fits alone; or else a low and a high one, which fit together or need a third.
        twos = min(
            sum(any(0 <= a + b <= room for b in other) for a in own)
            for own, other in ((low, high), (high, low))
        )
        rest = len(low) + len(high)
        return len(excesses) - rest + min(len(low), len(high), twos + (rest - 2 * twos) // 3)


class Node:
    """The admissible plans whose support has every `chosen` pair, and no pair that is not `open`.

    Each method named `closed_by_…` says whether that reason shows that none of them beats the claim.
    """

    def __init__(self, question: Question, claim: Fraction | float) -> None:
        self.q, self.claim = question, claim  # a least cost, minus a most flow, or infinity for "no plan"
        self.open: Sets = [set(row) for row in question.usable]
        self.chosen: Sets = [set() for _ in range(question.n)]
        self.prices: Sequence[Any] = ()

    def _partners(self, pairs: Sets) -> Sets:
        """The pairs as a graph on both sides."""
        n = self.q.n
        partners: Sets = [{n + j for j in row} for row in pairs] + [set() for _ in range(self.q.m)]
        for i, row in enumerate(pairs):
            for j in row:
                partners[n + j].add(i)
        return partners

    def _left(self) -> tuple[list[int], int]:
        """What each vertex has left once every chosen pair carries the minimum flow, and the cost of that."""
        q = self.q
        if not q.least:
            return q.mass, 0
        spent = q.least * sum(q.cost[i][j] for i, row in enumerate(self.chosen) for j in row)
        return [mass - q.least * len(own) for mass, own in zip(q.mass, self._partners(self.chosen))], spent

    def closed_by_overfull(self) -> bool:
        q, (left, spent) = self.q, self._left()
        return min(left) < 0 or (q.budget is not None and spent > q.budget * q.mass_scale * q.cost_scale)

    def closed_by_bound(self, *prices: Any) -> bool:
        self.prices = prices or self.prices  # a leaf without prices takes the last ones given
        return self.bound(*self.prices) >= self.claim

    def bound(
        self, scale: int, on_demands: list[int], on_budget: int = 0, on_edges: int = 0
    ) -> Fraction | float:
        """Lagrange's bound. With the other limits priced, each supply fills its cheapest pairs on its own."""
        q, n, (left, spent) = self.q, self.q.n, self._left()
        require(
            all(type(x) is int for x in (scale, *on_demands, on_budget, on_edges)), "a price is no integer"
        )
        require(scale > 0 and len(on_demands) == q.m, "it needs a positive scale and a price for each demand")
        if min(left) < 0:
            return math.inf
        on_budget, on_edges = max(on_budget, 0) * (q.budget is not None), max(on_edges, 0)
        # Every rate is multiplied by scale * cost_scale * whole, which makes it an integer.
        whole = math.lcm(*(q.mass[vertex] for vertex in q.massive)) if on_edges else 1
        one, edges = q.cost_scale * whole, sum(map(len, self.chosen))
        price = [(p if q.used_up[n + j] else min(p, 0)) * one for j, p in enumerate(on_demands)]
        per_cost, per_flow = (on_budget + scale * (not q.maximises)) * whole, -scale * one * q.maximises
        per_edge = on_edges * one * q.mass_scale
        toll = [per_edge // (mass or 1) for mass in q.mass]  # a pair uses at least flow / mass of an edge
        total = per_cost * spent + per_flow * q.least * edges - per_edge * (q.max_edges - edges)
        total += sum(p * amount for p, amount in zip(price, left[n:]))
        for i, (cost, chosen, amount) in enumerate(zip(q.cost, self.chosen, left)):
            rates = [
                (
                    per_cost * cost[j]
                    + per_flow
                    - price[j]
                    + (max(toll[i], toll[n + j]) if on_edges and j not in chosen else 0),
                    j,
                )
                for j in self.open[i]
            ]
            for rate, j in sorted(rates):
                if not amount or (rate >= 0 and not q.used_up[i]):
                    break
                flow = min(amount, left[n + j])
                total, amount = total + rate * flow, amount - flow
            if amount and q.used_up[i]:
                return math.inf
        return Fraction(total, scale * one * q.mass_scale) - on_budget * (q.budget or Fraction(0)) / scale

    def _room_for(self, members: Any) -> tuple[int, bool]:
        """For a set on the lighter side: what its open partners have to spare, and whether an outsider uses one."""
        q, left, is_supply = self.q, self._left()[0], self.q.surplus <= 0
        require(not q.maximises, "ccc need not ship everything")
        inside = {index(v, q.n) if is_supply else q.n + index(v, q.m) for v in members}
        partners, users = self._partners(self.open), self._partners(self.chosen)
        reached = set().union(*(partners[vertex] for vertex in inside))
        return sum(left[v] for v in reached) - sum(left[v] for v in inside), any(
            users[v] - inside for v in reached
        )

    def closed_by_short(self, members: Any) -> bool:
        return self._room_for(members)[0] < 0 or self.closed_by_overfull()

    def closed_by_ghost(self, members: Any) -> bool:
        spare, is_shared = self._room_for(members)
        return spare <= 0 and is_shared and not self.q.least

    def closed_by_disconnected(self, members: Any) -> bool:
        q, group = self.q, {index(i, self.q.n) for i in members}
        is_bound = q.problem != "emd" and (len(group) <= 2 or q.connectivity == "full")
        require(
            is_bound and len(pieces(group, q.adjacent)) == 1, "the image of that group need not be connected"
        )
        chosen = set().union(*(self.chosen[i] for i in group))
        if not chosen:
            return False
        image = piece(
            min(chosen), set().union(*(self.open[i] for i in group)), q.around
        )  # holds the true one
        cramped = (
            q.used_up[i] and sum(q.mass[q.n + j] for j in image & self.open[i]) < q.mass[i] for i in group
        )
        return not chosen <= image or any(cramped)

    def closed_by_edges(self) -> bool:
        q, partners = self.q, self._partners(self.chosen)
        spare = q.max_edges - sum(map(len, self.chosen))
        if spare < 0 or q.maximises:
            return spare < 0
        groups = pieces(q.massive, partners)  # each further edge joins at most two of them
        if len(groups) - q.most_pieces > spare:
            return True
        if len(groups) - q.pieces_from([sum(q.excess[v] for v in group) for group in groups]) > spare:
            return True
        # A vertex needs another edge if its partners are too light, or just heavy enough and shared.
        wanting = Counter(
            v < q.n
            for v in q.massive
            if q.used_up[v]
            and sum(q.mass[w] for w in partners[v]) - any(len(partners[w]) > 1 for w in partners[v])
            < q.mass[v]
        )
        return max(wanting.values(), default=0) > spare


def walk(node: Node, tree: Any, progress: Callable[[int, int], None]) -> Counter[str]:
    """Visit the tree, which is listed depth first. Count its leaves by kind."""
    path: list[
        tuple[int, int, bool, bool]
    ] = []  # a pair, whether it is in, and whether this is the second child
    leaves: Counter[str] = Counter()

    def decide(i: int, j: int, is_in: bool, is_second: bool) -> None:
        path.append((i, j, is_in, is_second))
        node.chosen[i].add(j) if is_in else node.open[i].remove(j)

    for number, step in enumerate(tree):
        try:
            require(path or not number, "the tree was already complete")
            kind, *given = step
            if kind in ("in", "out"):
                i, j = given
                require(
                    index(j, node.q.m) in node.open[index(i, node.q.n)] and j not in node.chosen[i],
                    "that pair is already decided",
                )
                decide(i, j, kind == "in", False)
                continue
            require(getattr(node, f"closed_by_{kind}")(*given), "that reason does not close the leaf")
        except (Failed, *MALFORMED) as error:
            raise Failed(
                f"step {number}, {step!a:.60}: {error if isinstance(error, Failed) else 'it is malformed'}"
            ) from None
        leaves[kind] += 1
        if leaves[kind] % 100 == 0:
            progress(number, len(tree))
        while path:
            i, j, is_in, is_second = path.pop()
            node.chosen[i].remove(j) if is_in else node.open[i].add(j)
            if not is_second:
                decide(i, j, not is_in, True)
                break
    require(leaves and not path, f"step {len(tree)} is missing: the tree ends before it covers every case")
    return leaves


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
        bounds = {
            name: None if value is None else float(value)
            for name, value in (("lower", self.lower), ("upper", self.upper))
        }
        return {
            "valid": self.valid,
            "status": self.status,
            **bounds,
            "assumes": self.assumes,
            "failure": self.failure,
        }

    def summary(self) -> str:
        return "\n".join(
            [*self.lines, "The proof is valid." if self.valid else f"The proof FAILS at {self.failure}."]
        )

    __str__ = summary


def audit(
    certificate: Any,
    instance: Any = None,
    costs: Any = None,
    progress: Callable[[int, int], None] = lambda *_: None,
) -> Verdict:
    """Check a certificate and, with `instance`, that it is about that one. `costs` are those of its metric."""
    if not isinstance(certificate, dict) or certificate.get("format") != FORMAT:
        raise Refused(f"is not a file of format {FORMAT}; give one that emdcc certify wrote")
    if certificate.get("version") != VERSION:
        raise Refused(
            f"has version {certificate.get('version')!a:.20}, and this auditor reads version {VERSION}; get a newer one"
        )
    lines: list[str] = []
    place = "the question"
    try:
        q = Question(certificate)
        lines += describe(q, certificate)
        if instance is not None:
            place = "the instance"
            require_same(certificate["instance"], instance, costs)
            lines.append("It is about the instance that you gave.")
        place, value = "the plan", None
        if certificate["plan"] is not None:
            value, images = q.value(certificate["plan"], must_connect=True)
            if certificate["limit"] is not None:  # every mixture of the two has the plan's support
                place = "the limit plan"
                value, inside = q.value(certificate["limit"], must_connect=False)
                require(all(a <= b for a, b in zip(inside, images)), "it has a pair that the plan lacks")
                require(
                    not q.least or inside == images, "it leaves a pair of the plan below the minimum flow"
                )
        place, claim = "the claim", certificate["claim"]
        status, lower, upper = claim["status"], optional(claim["lower"]), optional(claim["upper"])
        sign, reached, bound = (-1, lower, upper) if q.maximises else (1, upper, lower)
        require(status == status_of(reached, bound), "its status does not follow from its bounds")
        require(
            reached is None or (value is not None and sign * value <= sign * reached),
            "no plan is as good as it says",
        )
        require(all(x is None or x < 1e300 for x in (lower, upper)), "its bounds are too large to print")
        if GENERAL_POSITION in q.assumes and len(q.massive) <= EVERY_SET_UP_TO:
            require(q.most_pieces == 1, "it assumes general position, but some masses fit")
            q.assumes.remove(GENERAL_POSITION)
        place = "the tree"
        leaves = walk(Node(q, math.inf if bound is None else sign * bound), certificate["tree"], progress)
        require(reached is None or sign * (bound or 0) <= sign * reached, "its own plan beats its bound")
    except (Failed, *MALFORMED) as error:
        return Verdict(
            False,
            failure=f"{place}: {error if isinstance(error, Failed) else 'it is malformed'}",
            lines=lines,
        )
    lines += conclude(q, status, lower, upper, certificate["limit"] is None)
    lines.append(
        f"Checked: {'the plan, and ' * (value is not None)}a tree whose leaves are "
        + ", ".join(f"{count:,} {kind}" for kind, count in leaves.most_common())
        + "."
    )
    return Verdict(True, status, lower, upper, q.assumes, None, lines)


def status_of(reached: Fraction | None, bound: Fraction | None) -> str | None:
    if bound is None:
        return "infeasible" if reached is None else None
    return (
        "unknown" if reached is None else "optimal" if abs(reached - bound) <= GAP * reached else "feasible"
    )


def require_same(own: Any, instance: Any, costs: Any) -> None:
    for role in ("supply", "demand"):
        require(
            list(map(float, map(exact, own[role]["mass"]))) == list(map(float, instance[role]["mass"])),
            f"the masses of the {role} differ",
        )
        require(neighbours(own[role]) == neighbours(instance[role]), f"the edges of the {role} differ")
    metric = instance["cost"].strip().lower() if isinstance(instance["cost"], str) else None
    if costs is None and metric in ("euclidean", "energy"):
        ends = (instance[role]["energy" if metric == "energy" else "coords"] for role in ("supply", "demand"))
        first, second = ([list(map(float, x if isinstance(x, list) else [x])) for x in side] for side in ends)
        costs = [[math.dist(a, b) for b in second] for a in first]
    if costs is None and metric:
        raise Refused(
            f"its instance has the cost {metric!a:.20}, which this file alone cannot compute; use emdcc audit"
        )
    rows = costs if metric else instance["cost"]
    given = [None if x is None or float(x) >= 1e30 else float(x) for row in rows for x in row]
    stated = [x if x is None else float(exact(x)) for row in own["cost"] for x in row]
    require(distance(stated, given) <= (NEAR if metric else 0), "the costs differ")


def in_words(number: Fraction) -> str:
    is_short = number.denominator < 10**6 and Fraction(f"{float(number):.12g}") != number
    return f"{number}" if is_short else f"{float(number):.12g}"


def describe(q: Question, certificate: Any) -> list[str]:
    rules = [f"at most {q.max_edges} edges"] * (q.max_edges < q.n * q.m)
    rules += [] if q.budget is None else [f"a cost of at most {in_words(q.budget)}"]
    rules += [f"at least {in_words(q.min_flow)} on each edge"] * bool(q.least)
    rules += [f"{q.connectivity} connectivity" if q.problem != "emd" else "no rule of connectivity"]
    goal = "the most flow" if q.maximises else "the least cost of a full flow"
    lines = [
        f"Instance: {certificate['instance'].get('name', 'unnamed')!r:.80}, with {q.n} supplies and {q.m} demands."
    ]
    lines.append(f"Question ({q.problem}): {goal}, with {', '.join(rules)}.")
    lines += ["Each side is scaled to a total of 1."] * bool(certificate["parameters"]["normalize"])
    lines.append(
        f"The masses used differ from the instance's by at most a relative {float(q.moved):.1e}."
        if q.moved
        else "The masses are exactly the instance's."
    )
    return lines + [
        f"The {key} used is within a relative 1e-9 of that given."
        for key in LIMITS
        if key in certificate["used"]
    ]


def conclude(
    q: Question, status: str, lower: Fraction | None, upper: Fraction | None, is_reached: bool
) -> list[str]:
    ends = [f"at {word} {in_words(x)}" for word, x in (("least", lower), ("most", upper)) if x is not None]
    proved = f"the optimum is {' and '.join(ends)}" if ends else "no admissible plan exists"
    if lower is not None and lower == upper:
        proved = f"the optimum is exactly {in_words(lower)}"
    more = {
        "optimal": " The plan reaches that."
        if is_reached
        else " Plans come arbitrarily close; whether one reaches it is not part of the proof.",
        "feasible": " The bounds do not meet, so this is no proof of an optimum.",
        "unknown": " No plan is given, and there may be none.",
    }
    meanings = {
        GENERAL_POSITION: "no plan rests on some supplies that exactly fill some demands",
        EQUAL_TOTALS: "the totals are meant to be equal, so the larger side is scaled down",
    }
    assumed = "; ".join(f"{name} ({meanings[name]})" for name in q.assumes) or "nothing"
    is_verified = vars(q).get("most_pieces") == 1 and GENERAL_POSITION not in q.assumes
    return [
        f"Proved ({status}): {proved}.{more.get(status, '')}",
        f"Assumed: {assumed}." + " General position is verified." * is_verified,
    ]


def load(path: Any) -> Any:
    """The JSON in a file, which may be compressed by gzip. Decimals stay exact."""

    def distinct(items: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(items)) < len(items):
            raise Refused("has a key twice in one object; keep one")
        return dict(items)

    try:
        with open(path, "rb") as file:
            data = (gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file).read(
                MAX_BYTES + 1
            )
        if len(data) > MAX_BYTES:
            raise Refused(f"is past the limit of {MAX_BYTES >> 20} MB, unpacked")
        return json.loads(data, parse_float=Decimal, object_pairs_hook=distinct)
    except RecursionError:
        raise Refused("is nested past the limit of a few hundred levels; a certificate has five") from None
    except (OSError, EOFError, zlib.error) as error:
        raise Refused(
            f"cannot be read ({getattr(error, 'strerror', None) or 'it is damaged'}); check the path, or copy it again"
        ) from None
    except (ValueError, ArithmeticError) as error:
        raise Refused(
            f"is not valid JSON, or has a number past the limit of {MAX_DIGITS:,} digits ({error!s:.70})"
        ) from None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("proof", help="a .json or .json.gz file from emdcc certify")
    parser.add_argument("instance", nargs="?", help="an instance file that the proof must be about")
    parser.add_argument("--json", action="store_true", help="print one JSON value")
    given = parser.parse_args()
    path = given.instance
    try:
        instance = None if path is None else load(path)
        if path is not None and not (
            isinstance(instance, dict) and {"supply", "demand", "cost"} <= set(instance)
        ):
            raise Refused("is no instance file; give one with supply, demand and cost")
        verdict = audit(load(path := given.proof), instance)
    except Refused as error:
        print(f"{path}: {error}", file=sys.stderr)
        return 2
    text, encoding = json.dumps(verdict.to_dict()) if given.json else verdict.summary(), sys.stdout.encoding
    print(text.encode(encoding, "backslashreplace").decode(encoding))
    return 0 if verdict.valid else 1


if __name__ == "__main__":
    sys.exit(main())
