"""Bounds from a sparse program: by cuts, then by ever larger regions, and at last by the whole."""

from typing import TYPE_CHECKING

from ..component import QuestionComponent

if TYPE_CHECKING:
    from ...bounds.engine import Bounds


class Regions(QuestionComponent):
    name, label = "regions", "interval"
    may_fail = True
    bounds: "Bounds | None" = None

    def solve(self) -> None:
        from ...bounds.engine import Bounds

        self.bounds = Bounds(self.run, self.relaxation)
        for _ in self.bounds.steps():
            self.run.poll()

    @property
    def most_threads(self) -> int:
        """A batch of regions takes as long as its slowest, so half the threads are left to others."""
        is_splitting = self.bounds and self.bounds.is_splitting
        return max(1, self.run.settings.threads // 2) if is_splitting else 1
