"""The whole tree, with a share of its work for windows."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np

from ...plan import Pair, support_of
from ..referee import Referee
from .branching import Node
from .explore import Exploration
from .node.desk import NOTHING, SLACK
from .sight import Onlooker
from .windows import MOST_FREE, Windows

NODES_BEFORE_WINDOWS, NODES_OF_A_WINDOW = 300, 150
WINDOW_SHARE = 0.3  # of the tree's nodes; three times that without a plan
PATIENCE = 3000  # nodes in windows that find nothing


class Tree:
    """`guides` are supports that may be close to good plans."""

    def __init__(self, referee: Referee[Any], guides: list[Collection[Pair]]) -> None:
        self.referee, self.run, self.guides = referee, referee.run, guides
        referee.rescale()
        self.scale, self.onlooker = referee.scale, Onlooker(referee)
        self.whole = Exploration(self.onlooker, Node.root(self.onlooker.form), with_cuts=True)
        self.in_windows = self.in_windows_at_best = 0

    @property
    def nodes(self) -> int:
        return self.whole.nodes + self.in_windows

    @property
    def is_outdated(self) -> bool:
        """Once the objective is scaled anew, its bounds mean nothing."""
        return self.referee.scale != self.scale

    @property
    def is_far_ahead(self) -> bool:
        """Of any MILP solver. So it is where it counts cycles, and has no other integers to cope with."""
        form = self.onlooker.form
        counts_cycles = form.spans and (form.toll > 0 or form.spare < form.n)
        return counts_cycles and not form.is_priced and not form.is_whole.any()

    def costs_under_the_rows(self, stress: float) -> np.ndarray:
        """Of a unit of flow on each pair, with the rows charged at `stress` times their dual prices at the root.

        Plans that are cheap at these costs tend to obey a user's rows. A pair that the root fills to a cap is forbidden.
        """
        lp, form, root = self.onlooker.lp, self.onlooker.form, self.onlooker.root
        assert root is not None
        stated = len(form.rows)
        charged = (lp.cost - stress * (root.duals[:stated] @ lp.matrix[:stated]))[: lp.pairs]
        is_full = form.is_capped & (root.values[: lp.pairs].reshape(form.most.shape) > form.most - SLACK)
        is_open = form.allowed & (form.required | ~is_full)
        return np.divide(
            charged.reshape(form.unit.shape),
            form.unit,
            out=np.full(form.unit.shape, np.inf),
            where=is_open,
        )

    def advance(self) -> None:
        """One dive, or one window."""
        referee, whole = self.referee, self.whole
        self.run.poll()
        if whole.is_finished:
            return referee.exhausted()
        referee.note_bound(whole.bound)
        if self._is_window_due():
            self._try_a_window()
        else:
            whole.dive()

    def _is_window_due(self) -> bool:
        run, nodes = self.run, self.whole.nodes
        if self.referee.seeks_attainment or not run.settings.warm_start or self.onlooker.form.n < MOST_FREE:
            return False
        due = WINDOW_SHARE * (nodes - NODES_BEFORE_WINDOWS)
        if run.best is None:
            return bool(self.guides) and self.in_windows < 3 * due
        return self.in_windows < min(due, self.in_windows_at_best + PATIENCE + nodes // 32)

    @cached_property
    def _windows(self) -> Windows:
        form, root = self.onlooker.form, self.onlooker.root
        assert root is not None
        flows = form.by_pair((self.onlooker.lp.to_model @ root.values)[form.flows])
        return Windows(form, flows > NOTHING, self.run.settings.seed)

    def _try_a_window(self) -> None:
        best = self.run.best
        guide = support_of(best.plan) if best else self.guides[self.in_windows % len(self.guides)]
        window = Exploration(self.onlooker, self._windows.around(guide), with_cuts=False)
        while window.nodes < NODES_OF_A_WINDOW and not window.is_finished:
            window.dive()
        self.in_windows += window.nodes + 1
        if self.run.best is not best:
            self.in_windows_at_best = self.in_windows
