"""Small parts of the tree in which to look for plans: a few neighbouring supplies are free, and the rest keep to a guide."""

from collections.abc import Iterable

import numpy as np

from ...numerics.graphs import outward
from ...plan import Pair
from .branching import Node
from .form import Form

FEWEST_FREE, MOST_FREE = 3, 8  # supplies


class Neighbourhoods:
    """`lp_edges` are those of the root's LP, which obey the user's rows where a guide may not."""

    def __init__(self, form: Form, lp_edges: np.ndarray, seed: int) -> None:
        self.form, self.lp_edges, self.random = form, lp_edges, np.random.default_rng(seed)

    def around(self, guide: Iterable[Pair]) -> Node:
        form, kept = self.form, np.zeros_like(self.lp_edges)
        for pair in guide:
            kept[pair] = True
        # Plans lose where they differ from the LP.
        weight = (kept != self.lp_edges).sum(axis=1) + 0.3
        centres = self.random.choice(form.n, self.random.integers(1, 3), p=weight / weight.sum()).tolist()
        nearest = centres + [i for i, _ in outward(centres, form.question.instance.supply.neighbours)]
        size = self.random.integers(FEWEST_FREE, MOST_FREE + 1)
        is_open = kept | self.lp_edges | form.required
        is_open[[i for i in nearest if self.random.random() < 0.8][:size]] = True
        return Node.root(form, is_open)
