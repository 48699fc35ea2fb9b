"""Look at one node: solve its LP if that is needed, and bring a support that seems admissible before the constraint handler."""

from typing import Any, NamedTuple

import numpy as np

from ...jit.either import CompiledOrPlain
from ..handler import ConstraintHandler
from ..program import Move
from .branching import Branch, Node
from .form import Form
from .lp import NO_VERTEX, Basis, Lp, LpFailed, Vertex
from .node.look import look
from .node.workspace import (
    CHANGED,
    CLOSED,
    EDGE,
    INTEGER,
    IS_BROKEN,
    LP_BOUND,
    NEEDS_LP,
    NO_CUTOFF,
    NODE_BOUND,
    OPTIONS,
    ROOM,
    SLACK,
)
from .setup import new_workspace

NODE_WORK, COLUMN_WORK = 1e-4, 4e-7  # of a look at a node or of an LP, and for each column


class NodeResult(NamedTuple):
    """An open node."""

    node: Node
    vertex: Vertex
    basis: Basis | None
    lp_bound: float
    bound: float
    room: float  # the largest gain that matters
    branches: list[Branch]  # the most promising first


class NodeProcessor:
    def __init__(self, handler: ConstraintHandler[Any]) -> None:
        self.handler, self.form = handler, Form(handler)
        self.lp = Lp(self.form)
        self.node_work = NODE_WORK + COLUMN_WORK * self.lp.width
        self.workspace = new_workspace(self.lp)
        self.rows = self.form.matrix(self.form.rows)
        self.loaded: Vertex | None = None  # the solution at which HiGHS stands
        self.root: Vertex | None = None  # the first solution
        sample = self.workspace, *Node.root(self.form), *NO_VERTEX, 0.0
        self.code = CompiledOrPlain(handler.run, "the tree of milp", look, sample)

    def look_at(self, node: Node, vertex: Vertex, basis: Basis | None) -> NodeResult | None:
        """None if nothing in the node is of interest. `vertex` and `basis` are from a wider node."""
        workspace, cutoff, is_fresh = self.workspace, min(self.handler.cutoff, NO_CUTOFF), False
        self.handler.run.spend(self.node_work)
        while (outcome := self.code(workspace, *node, *vertex, cutoff)) == NEEDS_LP:
            changed = workspace.node.changed[: workspace.node.counts[CHANGED]]
            if is_fresh and not len(changed):
                raise LpFailed("its solution is out of bounds")
            self.handler.run.count("lps")
            self.handler.run.spend(self.node_work)
            start = None if vertex is self.loaded else basis
            self.loaded = self.lp.solve(
                changed, workspace.node.lower[changed], workspace.node.upper[changed], start
            )
            if self.loaded is None:
                return None
            vertex, is_fresh = self.loaded, True
            self.root = self.root or vertex
        if outcome == CLOSED:
            return None
        real, count = workspace.node.reals.tolist(), workspace.node.counts[OPTIONS]
        listed = sorted(
            zip(
                workspace.branching.option_real[:count].tolist(), workspace.branching.option[:count].tolist()
            ),
            reverse=True,
        )
        branches = [Branch(kind, at, value, (off, on)) for (_, off, on), (kind, at, value) in listed]
        if not workspace.node.counts[IS_BROKEN]:
            branches = self._judge(node, vertex, real[NODE_BOUND], branches)
        if not branches:
            return None
        basis = self.lp.basis() if is_fresh else basis
        return NodeResult(node, vertex, basis, real[LP_BOUND], real[NODE_BOUND], real[ROOM], branches)

    def renew(self) -> None:
        """After the LP's rows have changed."""
        self.workspace = new_workspace(self.lp)._replace(branching=self.workspace.branching)

    def _judge(self, node: Node, vertex: Vertex, bound: float, branches: list[Branch]) -> list[Branch]:
        """The support is connected, and the integers are whole. `branches` are there if the LP counted some edge short."""
        handler, form = self.handler, self.form
        values = self.lp.to_model @ vertex.values
        values[form.edges] = self.workspace.support.images[form.places // form.m] >> form.places % form.m & 1
        if branches and not self._is_better_solution(values):
            return branches
        choice = handler.choice(values)
        cuts = handler.violated_cuts(choice)
        if bound >= handler.cutoff or handler.is_done:
            return []
        return branches or self._branches_past(node, values, cuts or [handler.to_improve(choice)])

    def _is_better_solution(self, values: np.ndarray) -> bool:
        form, sums, count = self.form, self.rows @ values, len(self.form.rows)
        holds = (sums >= self.lp.row_lower[:count] - SLACK) & (sums <= self.lp.row_upper[:count] + SLACK)
        return bool(holds.all() and values @ form.whole_cost < self.handler.cutoff)

    def _branches_past(self, node: Node, values: np.ndarray, cuts: list[Any]) -> list[Branch]:
        """One branch on the cut with the fewest ways past it, or none if it has no way."""
        violated = [ways for cut in cuts if (ways := self.handler.ways_past(cut, values)) is not None]
        if not violated:
            raise LpFailed("its solution is neither a plan nor cut off")
        ways = min(([move for move in ways if self._is_open(node, move)] for ways in violated), key=len)
        if not ways:
            return []
        form, move = self.form, min(ways, key=self._price_of)
        if (place := int(form.place_of[move.column])) >= 0:
            return [Branch(EDGE, place)]
        own = int(np.searchsorted(form.own, move.column))
        return [Branch(INTEGER, own, min(move.value, move.value + move.way))]

    def _price_of(self, move: Move) -> float:
        """Edges that may go come first, and then the pairs that are cheapest to use."""
        place = self.form.place_of[move.column]
        return float(self.workspace.solution.price[place]) if place >= 0 and move.way > 0 else -1.0

    def _is_open(self, node: Node, move: Move) -> bool:
        form, wanted = self.form, move.value + move.way
        if (place := int(form.place_of[move.column])) >= 0:
            i, j = divmod(place, form.m)
            return bool(node.sets[1, i] >> j & 1 <= wanted <= node.sets[0, i] >> j & 1)
        lower, upper = node.ranges[:, np.searchsorted(form.own, move.column)]
        return bool(lower <= wanted <= upper)
