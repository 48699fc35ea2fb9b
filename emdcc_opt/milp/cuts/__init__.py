"""The rows that `milp` adds to the model: some up front, and some once a support violates them."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, Protocol

from ...core.question import Question
from ...core.run import KnownCut
from ...plan import Pair
from ..transport import Transport, never
from .separators import separator_cuts
from .up_front import add_edge_counts, add_rows_for_sparse_demands


class Cut(KnownCut, Protocol):
    """A hashable inequality that every admissible support obeys, for any M and C."""

    def rows(self, transport: Transport, strengthen: bool) -> Iterator[Any]:
        """The first row must cut off the support that the cut was found for."""


# Every admissible plan obeys these, so they hold in a user's variant too.
UP_FRONT: tuple[Callable[[Transport], None], ...] = (add_edge_counts, add_rows_for_sparse_demands)
LAZY: tuple[Callable[[Question, Collection[Pair]], Iterable[Cut]], ...] = (separator_cuts,)


def violated_cuts(
    question: Question, support: Collection[Pair], poll: Callable[[], None] = never
) -> list[Cut]:
    cuts = []
    for separate in LAZY:
        for cut in separate(question, support):
            poll()  # on dense graphs, one support can violate millions
            cuts.append(cut)
    return cuts
