"""What every picture of a plan shows: which edges are ghosts, which images are broken, and the words around it."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ..core.any_plan import as_plan
from ..core.ghosts import ghost_edges
from ..display.source import source_lines
from ..instance import Instance
from ..judge_plan import check
from ..plan import Plan
from ..result import Result
from ..values import validate
from ..values.choices import Connectivity
from .figure import DIM, RED, literal, title_or
from .fonts import with_fonts

MOST_GHOSTS = 25  # more crowd the picture
GHOST_STYLE: dict[str, Any] = {"colors": "#848d97", "linewidths": 0.55, "linestyles": [(0, (2, 3))]}
GHOST_KEY: dict[str, Any] = {
    "color": "#848d97",
    "lw": 0.8,
    "ls": (0, (2, 2)),
    "label": "ghost edge (next to no flow)",
}
BROKEN = "image not connected"
LETTERS_PER_INCH = 17


@dataclass(frozen=True)
class Scene:
    instance: Instance
    title: str
    plan: Plan
    ghost: np.ndarray  # for each edge of the plan
    broken: Sequence[tuple[int, ...]] = ()
    hidden: int = 0  # ghosts that were left out of `plan`
    marked: np.ndarray | None = None  # the edges to draw red, in place of those of torn supplies

    @classmethod
    def of(
        cls,
        instance: Instance,
        plan: Any,
        connectivity: Connectivity | None,
        title: str | None = None,
        ghosts: bool | None = None,
    ) -> "Scene":
        ours = literal(instance.name, 60)
        asked: Connectivity = "pairwise"
        if isinstance(plan, Result):
            ours += f": {plan.problem} by {literal(plan.method)}, {plan.status}"
            asked = plan.parameters["connectivity"]
            instance = instance._normalized if plan.parameters.get("normalize") else instance
        if plan is None or getattr(plan, "plan", plan) is None:
            return cls(instance, title_or(ours, title), Plan(), np.zeros(0, dtype=bool))
        edges = as_plan(plan, instance)
        report = check(instance, edges, "ccc", connectivity=connectivity or asked)
        ghost = ghost_edges(instance, edges, getattr(plan, "attained", None))
        measures = f"{report.edges} edges, flow {report.flow or 0:.6g}, cost {report.cost or 0:.6g}"
        ours += "\n" + (measures if len(edges) else "no plan, or one that ships nothing")
        are_drawn = ghost.sum() <= MOST_GHOSTS if ghosts is None else validate.flag(ghosts, "ghosts")
        drawn = ~ghost | are_drawn
        edges = Plan(edges.supply[drawn], edges.demand[drawn], edges.flow[drawn])
        return cls(instance, title_or(ours, title), edges, ghost[drawn], report.broken, int((~drawn).sum()))

    @property
    def torn(self) -> list[int]:
        """The supplies whose own image is not connected."""
        return [group[0] for group in self.broken if len(group) == 1]

    @property
    def is_torn(self) -> np.ndarray:
        return np.isin(self.plan.supply, self.torn)

    @property
    def parted(self) -> list[list[int]]:
        """The pairs of supplies whose joint image is not connected."""
        return [list(group) for group in self.broken if len(group) == 2]

    @property
    def parted_alone(self) -> list[list[int]]:
        """Those among them that no torn supply explains."""
        torn = set(self.torn)
        return [pair for pair in self.parted if torn.isdisjoint(pair)]

    @property
    def red_flows(self) -> np.ndarray:
        """The flows of torn supplies, unless they are so many that nothing would stand out."""
        if self.marked is not None:
            return self.marked
        return self.is_torn & (len(self.torn) <= max(5, self.instance.shape[0] // 5))

    def ring(self, ax: Axes, points: np.ndarray, areas: np.ndarray) -> None:
        """Mark the torn supplies."""
        weight = float(np.clip(6 / np.sqrt(1 + len(self.torn)), 0.5, 1.5))
        x, y = points[self.torn].T
        ax.scatter(
            x,
            y,
            s=(np.sqrt(areas[self.torn]) + 2.7 * weight) ** 2,
            facecolors="none",
            edgecolors=RED,
            linewidths=weight,
            zorder=6,
        )

    def draw_ghosts(self, ax: Axes, lines: np.ndarray) -> None:
        alpha = min(1.0, 5 / np.sqrt(1 + self.ghost.sum()))
        ax.add_collection(LineCollection(list(lines[self.ghost]), **GHOST_STYLE, alpha=alpha, zorder=0.5))

    @property
    def shares(self) -> np.ndarray:
        """Each flow over the largest."""
        return self.plan.flow / self.plan.flow.max(initial=1e-300)

    def hidden_keys(self) -> list[Line2D]:
        words = f"{self.hidden} ghost edge{'s' * (self.hidden > 1)} not drawn"
        return [Line2D([], [], ls="", label=words)] if self.hidden else []

    def keys(self) -> list[Artist]:
        ghosts = [Line2D([], [], **GHOST_KEY)] if self.ghost.any() else []
        ghosts += self.hidden_keys()
        return [
            *ghosts,
            *([Line2D([], [], color=RED, marker="o", mfc="none", label=BROKEN)] if self.broken else []),
        ]

    def frame(self, ax: Axes, keys: list[Artist], drop: float = 0.0, pad: float = 6.0) -> Axes:
        """The title above; the legend, `drop` points below the axes; and the sources under that."""
        ax.set_title(self.title, fontsize=10.5, pad=pad)
        figure = ax.get_figure(root=True)
        assert figure is not None
        anchor: Any = "axes fraction"
        if keys:
            anchor = ax.legend(
                handles=keys,
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                ncols=5,
                frameon=False,
                fontsize=8.5,
                borderaxespad=drop / 8.5,
            )
        width = int(LETTERS_PER_INCH * figure.get_figwidth() * ax.get_position(original=True).width) + 20
        sources = source_lines(self.instance.supply.source, self.instance.demand.source)
        lines = [literal(part, 999) for line in sources for part in textwrap.wrap(line, width, max_lines=3)]
        if lines:
            ax.annotate(
                "\n".join(lines), (0.5, 0), (0, -2 if keys else -4 - drop), xycoords=anchor, textcoords="offset points",
                ha="center", va="top", fontsize=7, color=DIM, annotation_clip=False,
            )  # fmt: skip
        return with_fonts(ax)
