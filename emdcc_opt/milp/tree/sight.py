"""Look at one node: solve its LP if that is needed, and bring a support that seems admissible before the referee."""

from typing import Any, NamedTuple

import numpy as np

from ...jit.either import CompiledOrPlain
from ..program import Move
from ..referee import Referee
from .branching import Branch, Node
from .form import Form
from .lp import NO_VERTEX, Lp, LpFailed, Vertex
from .node.desk import (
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
from .node.look import look
from .setup import new_desk


class Sight(NamedTuple):
    """An open node."""

    node: Node
    vertex: Vertex
    basis: Any
    lp_bound: float
    bound: float
    room: float  # the largest gain that matters
    branches: list[Branch]  # the most promising first


class Onlooker:
    def __init__(self, referee: Referee[Any]) -> None:
        self.referee, self.form = referee, Form(referee)
        self.lp = Lp(self.form)
        self.desk = new_desk(self.lp)
        self.rows = self.form.matrix(self.form.rows)
        self.loaded: Vertex | None = None  # the solution at which HiGHS stands
        self.root: Vertex | None = None  # the first solution
        sample = self.desk, *Node.root(self.form), *NO_VERTEX, 0.0
        self.code = CompiledOrPlain(referee.run, "the tree of milp", look, sample)

    def look_at(self, node: Node, vertex: Vertex, basis: Any) -> Sight | None:
        """None if nothing in the node is of interest. `vertex` and `basis` are from a wider node."""
        desk, cutoff, is_fresh = self.desk, min(self.referee.cutoff, NO_CUTOFF), False
        while (outcome := self.code(desk, *node, *vertex, cutoff)) == NEEDS_LP:
            changed = desk.changed[: desk.count[CHANGED]]
            if is_fresh and not len(changed):
                raise LpFailed("its solution is out of bounds")
            self.referee.run.count("lps")
            start = None if vertex is self.loaded else basis
            self.loaded = self.lp.solve(changed, desk.lower[changed], desk.upper[changed], start)
            if self.loaded is None:
                return None
            vertex, is_fresh = self.loaded, True
            self.root = self.root or vertex
        if outcome == CLOSED:
            return None
        real, count = desk.real.tolist(), desk.count[OPTIONS]
        listed = sorted(zip(desk.option_real[:count].tolist(), desk.option[:count].tolist()), reverse=True)
        branches = [Branch(kind, at, value, (off, on)) for (_, off, on), (kind, at, value) in listed]
        if not desk.count[IS_BROKEN]:
            branches = self._judge(node, vertex, real[NODE_BOUND], branches)
        if not branches:
            return None
        basis = self.lp.basis() if is_fresh else basis
        return Sight(node, vertex, basis, real[LP_BOUND], real[NODE_BOUND], real[ROOM], branches)

    def renew(self) -> None:
        """After the LP's rows have changed."""
        self.desk = new_desk(self.lp)._replace(experience=self.desk.experience)

    def _judge(self, node: Node, vertex: Vertex, bound: float, branches: list[Branch]) -> list[Branch]:
        """The support is connected, and the integers are whole. `branches` are there if the LP counted some edge short."""
        referee, form = self.referee, self.form
        values = self.lp.to_model @ vertex.values
        values[form.edges] = self.desk.images[form.places // form.m] >> form.places % form.m & 1
        if branches and not self._is_better_solution(values):
            return branches
        choice = referee.choice(values)
        cuts = referee.objections(choice)
        if bound >= referee.cutoff or referee.is_done:
            return []
        return branches or self._branches_past(node, values, cuts or [referee.to_improve(choice)])

    def _is_better_solution(self, values: np.ndarray) -> bool:
        form, sums, count = self.form, self.rows @ values, len(self.form.rows)
        holds = (sums >= self.lp.row_lower[:count] - SLACK) & (sums <= self.lp.row_upper[:count] + SLACK)
        return bool(holds.all() and values @ form.whole_cost < self.referee.cutoff)

    def _branches_past(self, node: Node, values: np.ndarray, cuts: list[Any]) -> list[Branch]:
        """One branch on the cut with the fewest ways past it, or none if it has no way."""
        violated = [ways for cut in cuts if (ways := self.referee.ways_past(cut, values)) is not None]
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
        return float(self.desk.price[place]) if place >= 0 and move.way > 0 else -1.0

    def _is_open(self, node: Node, move: Move) -> bool:
        form, wanted = self.form, move.value + move.way
        if (place := int(form.place_of[move.column])) >= 0:
            i, j = divmod(place, form.m)
            return bool(node.sets[1, i] >> j & 1 <= wanted <= node.sets[0, i] >> j & 1)
        lower, upper = node.ranges[:, np.searchsorted(form.own, move.column)]
        return bool(lower <= wanted <= upper)
