"""The judge of plans. It works from the definitions alone and shares no code with any solver."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import combinations, pairwise
from typing import Any

import networkx as nx
import numpy as np

from .core.any_plan import as_plan
from .core.question import Question
from .errors import InputError
from .instance import Instance
from .result import Report
from .side import Side

MEASURED_TOLERANCE = 1e-9  # of the total flow, on each sum
ROUNDING_TOLERANCE = 32 * 2.0**-52  # the same, for rational data
NAMES_SHOWN = 8
MOST_IDLE_VIOLATIONS = 100  # these can number n²


def judge(question: Question, plan: Any, poll: Callable[[], None] = lambda: None) -> Report:
    instance = question.instance
    try:
        edges_read = as_plan(plan, instance)
    except InputError as error:
        return Report(False, False, False, 0.0, 0.0, [str(error)])
    rows, columns, flows = edges_read.supply, edges_read.demand, edges_read.flow
    poll()
    cost = _sum((flows * np.where(flows > 0, instance.cost[rows, columns], 0)).tolist())
    flow = _sum(flows.tolist())
    poll()
    violations = list(_amount_violations(question, rows, columns, flows, cost, flow))

    poll()
    images = _Images(instance, rows, columns)
    vertices = [(i,) for i in range(len(instance.supply)) if images.broken((i,))]
    edges = [edge for edge in map(tuple, instance.supply.edges.tolist()) if images.broken(edge)]
    across_idle = images.broken_across_idle_pieces()
    broken = [*vertices, *edges, *(across_idle if question.connectivity == "full" else [])]
    if question.problem != "emd":
        violations += map(images.describe, broken)
    return Report(
        admissible=not violations,
        pairwise=not (vertices or edges),
        full=not (vertices or edges or across_idle),
        r_v=1 - len(vertices) / len(instance.supply),
        r_e=1 - len(edges) / max(1, len(instance.supply.edges)),
        violations=violations,
        cost=cost if math.isfinite(cost) else None,
        flow=flow if math.isfinite(flow) else None,
        edges=len(flows),
        broken=broken,
    )


def first_of(violations: list[str]) -> str:
    """The first violation, with a count of the others."""
    return violations[0] + (f" (and {len(violations) - 1} more)" if len(violations) > 1 else "")


def _sum(values: list[float]) -> float:
    try:
        return math.fsum(values)
    except OverflowError:
        return math.inf


def _name(side: Side, vertex: int, role: str) -> str:
    label = side.label(vertex)
    return label if isinstance(label, str) and not label.isdigit() else f"{role} {label}"


def _amount_violations(
    question: Question, rows: np.ndarray, columns: np.ndarray, flows: np.ndarray, cost: float, flow: float
) -> Iterator[str]:
    instance = question.instance
    supply, demand = instance.supply, instance.demand
    total = min(math.fsum(supply.mass), math.fsum(demand.mass))
    given = question.given_masses.under_exact_ties  # a verdict does not depend on a solver's rule for ties
    relative = ROUNDING_TOLERANCE if given.rational else MEASURED_TOLERANCE
    tolerance = relative * total
    short = question.problem != "ccc" and abs(flow - total) > tolerance
    if short:
        digits = 6 if abs(flow - total) > 1e-5 * total else 16
        missing = "flow missing" if flow < total else "too much flow"
        yield f"{missing}: ships {flow:.{digits}g} of {total:.{digits}g}"
    if question.max_edges is not None and len(flows) > question.max_edges:
        yield f"too many edges: {len(flows)}, and at most {question.max_edges} are allowed"
    if question.budget is not None and cost > question.budget * (1 + MEASURED_TOLERANCE):
        yield f"over budget: costs {cost:.12g}, and the budget is {question.budget:.12g}"

    for side, ends, role, verb, used_up in (
        (supply, rows, "supply", "ships", given.surplus <= 0),
        (demand, columns, "demand", "receives", given.surplus >= 0),
    ):
        ordered = flows[np.argsort(ends, kind="stable")]
        stops = [0, *np.bincount(ends, minlength=len(side)).cumsum().tolist()]
        for vertex, mass in enumerate(side.mass.tolist()):
            moved = math.fsum(ordered[stops[vertex] : stops[vertex + 1]].tolist())
            if moved > mass + tolerance or (moved > 0 and mass == 0):
                yield f"{_name(side, vertex, role)} {verb} {moved:.16g}, more than its mass {mass:.16g}"
            elif question.problem == "cc" and used_up and mass > 0 and moved == 0 and not short:
                yield f"{_name(side, vertex, role)} {verb} nothing, but its mass {mass:.6g} must be used up"

    def pair(k: int) -> str:
        return f"{_name(supply, int(rows[k]), 'supply')} to {_name(demand, int(columns[k]), 'demand')}"

    for k in np.flatnonzero(np.isinf(instance.cost[rows, columns])).tolist():
        yield f"{pair(k)} is a forbidden pair"
    for k in np.flatnonzero(flows < question.min_flow * (1 - max(relative, 1e-12))).tolist():
        yield f"{pair(k)} carries {flows[k]:.12g}, less than the minimum flow {question.min_flow:.12g}"


class _Images:
    """Which groups of supply vertices have an image that is connected in the demand graph."""

    def __init__(self, instance: Instance, rows: np.ndarray, columns: np.ndarray) -> None:
        self.instance = instance
        around = instance.demand.neighbours
        starts = np.searchsorted(rows, np.arange(len(instance.supply) + 1))
        self.everything = frozenset(range(len(instance.demand)))
        self.image = [
            self.everything if b - a == len(self.everything) else frozenset(columns[a:b].tolist())
            for a, b in pairwise(starts)
        ]

        @cache
        def pieces(image: frozenset[int]) -> list[list[int]]:
            if len(image) < 2:
                return [list(image)]
            left, found = set(image), []
            while left:
                piece = [left.pop()]
                for j in piece:
                    reached = left.intersection(around[j])
                    left -= reached
                    piece.extend(reached)
                found.append(sorted(piece))
            return sorted(found)

        self.pieces = pieces

    def of(self, group: Iterable[int]) -> frozenset[int]:
        images = [self.image[i] for i in group]
        return self.everything if self.everything in images else frozenset().union(*images)

    def broken(self, group: tuple[int, ...]) -> bool:
        return len(self.pieces(self.of(group))) > 1

    def broken_across_idle_pieces(self) -> list[tuple[int, ...]]:
        """Pairs that touch one connected piece of idle vertices and have a broken joint image."""
        if all(self.image) or not any(self.image):
            return []
        graph = self.instance.supply.graph()
        found: dict[tuple[int, ...], None] = {}
        for piece in nx.connected_components(graph.subgraph(i for i in graph if not self.image[i])):
            for pair in combinations(sorted(nx.node_boundary(graph, piece)), 2):
                if not graph.has_edge(*pair) and self.broken(pair):
                    found[pair] = None
                    if len(found) == MOST_IDLE_VIOLATIONS:
                        return list(found)
        return list(found)

    def describe(self, group: tuple[int, ...]) -> str:
        def braces(piece: list[int]) -> str:
            labels = [str(self.instance.demand.label(j)) for j in piece[:NAMES_SHOWN]]
            return "{" + ", ".join(labels) + (", ...}" if len(piece) > NAMES_SHOWN else "}")

        who = " and ".join(_name(self.instance.supply, i, "supply") for i in group)
        if len(group) == 2 and group[1] not in self.instance.supply.neighbours[group[0]]:
            who += ", joined through idle vertices,"
        *others, last = map(braces, self.pieces(self.of(group)))
        verb = "ships" if len(group) == 1 else "ship"
        return f"{who} {verb} to {', '.join(others[:NAMES_SHOWN])} and {last}, which are not connected"
