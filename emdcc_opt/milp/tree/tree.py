"""The whole tree, with a share of its work for neighbourhoods."""

from functools import cached_property
from typing import Any

import numpy as np

from ...plan import support_of
from ..handler import ConstraintHandler
from .branching import Node
from .explore import Exploration
from .neighbourhoods import MOST_FREE, Neighbourhoods
from .node.workspace import NOTHING, SLACK
from .processor import NodeProcessor

NODES_BEFORE_NEIGHBOURHOODS, NODES_OF_A_NEIGHBOURHOOD = 300, 150
NEIGHBOURHOOD_SHARE = 0.3  # of the tree's nodes; three times that without a plan
PATIENCE = 3000  # nodes in neighbourhoods that find nothing


class Tree:
    def __init__(self, handler: ConstraintHandler[Any]) -> None:
        self.handler, self.run, self.guides = handler, handler.run, handler.guides
        handler.rescale()
        self.scale, self.processor = handler.scale, NodeProcessor(handler)
        self.whole = Exploration(self.processor, Node.root(self.processor.form), with_cuts=True)
        self.in_neighbourhoods = self.in_neighbourhoods_at_best = 0

    @property
    def nodes(self) -> int:
        return self.whole.nodes + self.in_neighbourhoods

    @property
    def is_outdated(self) -> bool:
        """Once the objective is scaled anew, its bounds mean nothing."""
        return self.handler.scale != self.scale

    @property
    def is_far_ahead(self) -> bool:
        """Of any MILP solver. So it is where it counts cycles, and has no other integers to cope with."""
        form = self.processor.form
        counts_cycles = form.spans and (form.toll > 0 or form.spare < form.n)
        return counts_cycles and not form.is_priced and not form.is_whole.any()

    def costs_under_the_rows(self, stress: float) -> np.ndarray:
        """Of a unit of flow on each pair, with the rows charged at `stress` times their dual prices at the root.

        Plans that are cheap at these costs tend to obey a user's rows. A pair that the root fills to a cap is forbidden.
        """
        lp, form, root = self.processor.lp, self.processor.form, self.processor.root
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
        """One dive, or one neighbourhood."""
        handler, whole = self.handler, self.whole
        self.run.poll()
        if whole.is_finished:
            return handler.exhausted()
        handler.note_bound(whole.bound)
        if self._is_neighbourhood_due():
            self._try_a_neighbourhood()
        else:
            whole.dive()

    def _is_neighbourhood_due(self) -> bool:
        run, nodes = self.run, self.whole.nodes
        if self.handler.seeks_attainment or not run.settings.warm_start or self.processor.form.n < MOST_FREE:
            return False
        due = NEIGHBOURHOOD_SHARE * (nodes - NODES_BEFORE_NEIGHBOURHOODS)
        if run.best is None:
            return bool(self.guides) and self.in_neighbourhoods < 3 * due
        return self.in_neighbourhoods < min(due, self.in_neighbourhoods_at_best + PATIENCE + nodes // 32)

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        form, root = self.processor.form, self.processor.root
        assert root is not None
        flows = form.by_pair((self.processor.lp.to_model @ root.values)[form.flows])
        return Neighbourhoods(form, flows > NOTHING, self.run.settings.seed)

    def _try_a_neighbourhood(self) -> None:
        best = self.run.best
        guide = support_of(best.plan) if best else self.guides[self.in_neighbourhoods % len(self.guides)]
        neighbourhood = Exploration(self.processor, self._neighbourhoods.around(guide), with_cuts=False)
        while neighbourhood.nodes < NODES_OF_A_NEIGHBOURHOOD and not neighbourhood.is_finished:
            neighbourhood.dive()
        self.in_neighbourhoods += neighbourhood.nodes + 1
        if self.run.best is not best:
            self.in_neighbourhoods_at_best = self.in_neighbourhoods
