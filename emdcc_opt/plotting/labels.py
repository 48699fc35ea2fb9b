"""Labels that never collide. Their places are settled as the picture is drawn, when its true size is known."""

from collections.abc import Iterable, Sequence
from typing import Any
from unicodedata import east_asian_width

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from ..side import Side
from .figure import INK, literal

MOST_LABELS = 120
LONGEST_LABEL = 16
Direction = tuple[int, int]
AROUND = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))


class Labels(Artist):
    """Each label takes the first free place beside its point, in the order of adding. Without one, it is left out."""

    zorder = 0  # so that it has its turn before any text is drawn

    def __init__(self, ax: Axes, directions: Sequence[Direction] = AROUND) -> None:
        super().__init__()
        self.ax, self.directions = ax, directions
        self.texts: list[tuple[Any, float]] = []
        self.discs = np.zeros((0, 3))  # to keep clear of: x and y as data, and a radius in points
        self.set_in_layout(False)
        ax.add_artist(self)

    def add(self, label: object, point: Iterable[float], gap: float = 2.0, **style: Any) -> None:
        x, y = point
        style = {"fontsize": 7.5, "color": INK, **style}
        text = self.ax.annotate(
            literal(label, LONGEST_LABEL),
            (x, y),
            (0, 0),
            textcoords="offset points",
            zorder=9,
            annotation_clip=False,
            **style,
        )
        if len(self.directions) > 1:
            text.set(in_layout=False, path_effects=[withStroke(linewidth=1.8, foreground="white")])
        _point(text, self.directions[0], gap)
        self.texts.append((text, gap))

    def draw(self, renderer: Any) -> None:
        point = renderer.points_to_pixels(1.0)
        centres, radii = self.ax.transData.transform(self.discs[:, :2]), 0.8 * point * self.discs[:, 2:]
        taken = np.hstack([centres - radii, centres + radii])
        ours = {text for text, _ in self.texts}
        taken = np.vstack(
            [taken, *(text.get_window_extent(renderer).extents for text in self.ax.texts if text not in ours)]
        )
        for text, gap in self.texts:
            text.set_visible(True)
            for direction in self.directions:
                _point(text, direction, gap)
                box = (
                    text.get_window_extent(renderer)
                    .padded((1.2 if len(self.directions) > 1 else 0.2) * point, 0.2 * point)
                    .extents
                )
                if not ((taken[:, :2] < box[2:]) & (taken[:, 2:] > box[:2])).all(axis=1).any():
                    taken = np.vstack([taken, box])
                    break
            else:
                text.set_visible(False)


def _point(text: Any, direction: Direction, gap: float) -> None:
    across, up = direction
    reach = gap * (0.85 if across and up else 1.0)
    text.xyann = across * reach, up * reach
    text.set(ha=("center", "left", "right")[across], va=("center", "bottom", "top")[up])


def worth_a_label(side: Side, first: Iterable[int] = (), most: int = MOST_LABELS) -> list[int]:
    """The vertices by falling mass, after those named."""
    heaviest = np.argsort(-side.mass, kind="stable").tolist()
    urgent = set(first)
    return sorted(heaviest, key=lambda vertex: vertex not in urgent)[:most]


def longest_label(side: Side) -> int:
    """In the widths of a digit."""
    shown = (str(side.label(vertex))[:LONGEST_LABEL] for vertex in worth_a_label(side))
    return max(sum(1 + (east_asian_width(letter) in "WF") for letter in text) for text in shown)
