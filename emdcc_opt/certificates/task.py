"""Grow the proof below some open nodes for a while, on any machine, and bring it back as text."""

import json
import math
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from functools import lru_cache
from typing import Any, NamedTuple

from ..audit import ExactQuestion
from ..core.run import Stop
from ..numerics.bit_graphs import mask_of
from .branching import Pseudocosts
from .deduce import Deductions
from .goal import Goal
from .least_cost import LeastCost
from .most_flow import MostFlow
from .node import Cover, NodeLP, ProofNode, Step, as_lines
from .plans import Plans
from .tree import ProofTree

HOLE = b"\0"  # in a part's text, where the subtree of an open node belongs
LEAF_IN_A_DROP = 3  # where it starts
WORK_PER_SECOND = 300_000  # nodes × pairs, roughly. Counting work in place of time keeps a run repeatable.
PATIENCE = 2  # a worker comes back after this many times its seconds, whatever it has done


class OpenNode(NamedTuple):
    cover: Cover
    state: bytes  # in JSON: its open pairs, its chosen ones, and a hint for its LP; or nothing, for the root


class Task(NamedTuple):
    statement: bytes  # the question, in packed JSON
    goal: Goal
    pseudocosts: Pseudocosts
    nodes: list[OpenNode]  # the lowest bound first
    most_open: int
    seconds: float


class Subtree(NamedTuple):
    packed: bytes  # its steps, with holes
    size: int  # of that text, unpacked
    steps: int
    holes: list[OpenNode]


class TaskResult(NamedTuple):
    subtrees: list[Subtree]  # for as many of the first nodes as it reached
    best: Plans | None
    pseudocosts: Pseudocosts
    explored: int
    seconds: float


def packed_statement(document: dict[str, Any]) -> bytes:
    return zlib.compress(json.dumps(document).encode(), 1)


@lru_cache(maxsize=2)
def _rules_of(statement: bytes) -> Deductions:
    return Deductions(ExactQuestion(json.loads(zlib.decompress(statement))))


def run_task(task: Task) -> TaskResult:
    return work_on(task, _rules_of(task.statement), lambda: None, PATIENCE * task.seconds)


def work_on(
    task: Task, rules: Deductions, poll: Callable[[], None], most_seconds: float = math.inf
) -> TaskResult:
    """If `poll` raises Stop, it returns what it has."""
    q, goal, begun = rules.q, copy(task.goal), time.perf_counter()
    most_nodes = math.ceil(task.seconds * WORK_PER_SECOND / (q.n * q.m))
    unsolved = (MostFlow if q.maximises else LeastCost)(q, goal.is_exact)
    tree = ProofTree(rules, goal, task.pseudocosts, task.most_open, poll)
    roots: list[ProofNode] = []
    with suppress(Stop):
        while tree.nodes < most_nodes and (not roots or time.perf_counter() - begun < most_seconds):
            unbegun = task.nodes[len(roots) : len(roots) + 1]
            if tree.has_work_below(float(unbegun[0].cover.bound) if unbegun else math.inf):
                tree.dive(most_nodes - tree.nodes)
            elif unbegun:
                roots.append(_restored(unbegun[0], q, unsolved))
                tree.dive(most_nodes - tree.nodes, roots[-1])
            else:
                break
    for node in tree.waiting:
        node.steps.append(_saved(node, q))
    subtrees = [_subtree(root.steps) for root in roots]
    return TaskResult(
        subtrees, goal.best, tree.branching.pseudocosts, tree.nodes, time.perf_counter() - begun
    )


def _restored(saved: OpenNode, q: ExactQuestion, unsolved: NodeLP) -> ProofNode:
    if not saved.state:
        return ProofNode(list(map(mask_of, q.usable)), [0] * q.n, unsolved.child(), saved.cover)
    open_pairs, chosen, hint = json.loads(saved.state)
    node = ProofNode(open_pairs, chosen, unsolved.child(), saved.cover)
    node.lp.restore(node, hint)
    return node


def _saved(node: ProofNode, q: ExactQuestion) -> OpenNode:
    prices = node.lp.prices()
    own = Cover(node.exact_bound(q, prices), as_lines([prices]))
    state = json.dumps([node.open, node.chosen, node.lp.hint()], separators=(",", ":"))
    return OpenNode(own if own.bound > node.cover.bound else node.cover, state.encode())


def _subtree(nested: list[Any]) -> Subtree:
    """Prices are left out where they repeat, but never across a hole."""
    runs: list[list[Step]] = [[]]
    holes, last_prices = [], None
    for step in _depth_first(nested):
        if isinstance(step, OpenNode):
            holes.append(step)
            runs.append([])
            last_prices = None
            continue
        start = LEAF_IN_A_DROP if step[0] == "drop" else 0
        if step[start] == "bound":
            is_repeated, last_prices = step[start:] == last_prices, step[start:]
            step = step[: start + 1] if is_repeated else step
        runs[-1].append(step)
    text = HOLE.join(map(as_lines, runs))
    return Subtree(zlib.compress(text, 1), len(text) - len(holes), sum(map(len, runs)), holes)


def _depth_first(nested: list[Any]) -> Iterator[Any]:
    pending = [iter(nested)]
    while pending:
        for step in pending[-1]:
            if isinstance(step, list):
                pending.append(iter(step))
                break
            yield step
        else:
            pending.pop()
