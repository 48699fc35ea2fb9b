"""What every admissible support, or every better one, must have."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..core.question import Question
from ..plan import Pair


class Clause(NamedTuple):
    """If all of `given` are edges, then one of `needed` is. With `any_given`, one of `given` suffices."""

    given: tuple[Pair, ...]
    needed: tuple[Pair, ...]
    any_given: bool = False


class NewPairs:
    """The usable pairs that a support lacks. Supplies are nodes 0…n−1, and the demands follow."""

    def __init__(self, question: Question, support: Collection[Pair]) -> None:
        self.question, self.support = question, support

    def among(self, mask: np.ndarray) -> tuple[Pair, ...]:
        present = set(self.support)
        return tuple(
            (i, j) for i, j in np.argwhere(mask & self.question.usable).tolist() if (i, j) not in present
        )

    def leaving(self, nodes: Collection[int]) -> tuple[Pair, ...]:
        """From a supply among `nodes` to a demand that is not."""
        n, m = self.question.shape
        is_inside = np.zeros(n + m + 2, dtype=bool)  # the last two are a network's source and sink
        is_inside[list(nodes)] = True
        return self.among(np.outer(is_inside[:n], ~is_inside[n : n + m]))
