"""Two free-energy surfaces with their basins and transitions, the plan between them, and how the basins were chosen."""

from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D

from ..landscapes.coordinates import Coordinates
from ..landscapes.prepare import Prepared
from ..landscapes.surfaces.basins import Diagram
from ..networks.comparison import Comparison
from ..networks.findings import Contrast
from ..networks.lost import is_lost
from .figure import BLUE, GREEN, GREY, INK, ORANGE, RED, literal
from .matched_trees import in_percent

PIXELS, HIGHEST = 240, 12.0  # kT
REACH = 0.025  # of the picture; further from every sample it stays blank
LARGEST_AREA, WIDEST = 220.0, 6.0
LEAST_SHOWN = 1e-3  # of the population


class View(NamedTuple):
    """The first two coordinates, or the only one."""

    coordinates: Coordinates
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, both: tuple[Prepared, Prepared]) -> "View":
        surfaces = [own.whole.surface for own in both if own.whole.surface]
        points, whole = np.vstack([own.points[:, :2] for own in surfaces]), surfaces[0].coordinates
        periods, low = np.array(whole.periods[:2]), points.min(axis=0)
        high = np.where(periods > 0, low + periods, points.max(axis=0))
        return cls(Coordinates(whole.names[:2], whole.periods[:2]), low, np.where(high > low, high, low + 1))

    def frame(self, ax: Axes, height: str) -> None:
        ax.set_xlim(self.low[0], self.high[0])
        ax.set_xlabel(literal(self.coordinates.names[0], 30), fontsize=9)
        if len(self.low) > 1:
            ax.set_ylim(self.low[1], self.high[1])
            height = literal(self.coordinates.names[1], 30)
        ax.set_ylabel(height, fontsize=9)

    def ways(self, start: np.ndarray, end: np.ndarray) -> list[np.ndarray]:
        """The shorter way between two places. It is repeated with each period, so that what leaves the picture comes back in."""
        periods = (*self.coordinates.periods, 0.0)[:2]
        way = np.array([start, start + Coordinates(("", ""), periods).shortest(end - start)])
        return [way + turns for turns in product(*({0.0, -period, period} for period in periods))]


def draw_surfaces(figure: FigureBase, found: Contrast) -> None:
    assert found._surfaces
    view, panels = View.of(found._surfaces), figure.subplots(2, 3, height_ratios=(3, 2))
    places = [_places(own, view) for own in found._surfaces]
    heaviest = max(own.supply.mass.max() for own in found._comparisons)
    top = min(HIGHEST, max(_in_kt(own, own.whole.energy).max() for own in found._surfaces))
    for k, (column, colour) in enumerate(((0, BLUE), (2, GREEN))):
        own, comparison, ax = found._surfaces[k], found._comparisons[k], panels[0, column]
        _draw_surface(ax, own, view, colour, top)
        _draw_network(ax, comparison, places[k], view, colour, heaviest)
        view.frame(ax, "Free energy (kT)")
        ax.set_title(f"{'AB'[k]}: {literal(found.names[k], 36)}", color=colour, fontsize=9.5, loc="left")
        if own.diagram:
            _draw_diagram(panels[1, column], own.diagram, colour)
    _draw_plan(panels[0, 1], found._comparisons[0], places, view, heaviest)
    if found.beginnings:
        _draw_beginnings(panels[1, 1], found)
    else:
        _draw_populations(panels[1, 1], found)
    for ax in panels.flat:
        ax.tick_params(labelsize=8)
    keys = [
        Line2D([], [], color=GREY, ls="", marker="o", label="a basin; area: population"),
        Line2D([], [], color=INK, lw=1.2, label="a transition"),
        Line2D([], [], color=RED, lw=1.2, marker="o", mfc="none", label="what the other lacks"),
        Line2D([], [], color=ORANGE, lw=3, label="population that moves"),
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False, fontsize=8)


def _in_kt(own: Prepared, energy: np.ndarray | None) -> np.ndarray:
    assert energy is not None and own.whole.energy is not None
    return (energy - own.whole.energy.min()) / (own.whole.temperature or 1.0)


def _places(own: Prepared, view: View) -> np.ndarray:
    assert own.whole.surface
    points = own.whole.surface.points[own.kept.file_rows, :2]
    periods = np.array(view.coordinates.periods)
    points = np.where(periods > 0, view.low + (points - view.low) % np.where(periods > 0, periods, 1), points)
    return np.column_stack([points, _in_kt(own, own.kept.energy)])[:, :2]


def _draw_surface(ax: Axes, own: Prepared, view: View, colour: str, top: float) -> None:
    """Each pixel shows the nearest point. Past two coordinates, that is among the lowest at their places."""
    surface = own.whole.surface
    assert surface and own.kept.owner is not None
    points, energy = surface.points[:, :2], _in_kt(own, own.whole.energy)
    if len(view.low) == 1:
        order = np.argsort(points[:, 0])
        ax.plot(points[order, 0], energy[order], color=colour, lw=1, alpha=0.6)
        ax.set_ylim(-0.6, top + 0.5)
        return
    span, by_energy = view.high - view.low, np.argsort(energy, kind="stable")
    squares = np.round((points - view.low) / span * (PIXELS if surface.points.shape[1] == 2 else 1 / REACH))
    shown = by_energy[np.unique(squares[by_energy], axis=0, return_index=True)[1]]
    scaled = Coordinates(view.coordinates.names, tuple(np.array(view.coordinates.periods) / span))
    pixels = np.stack(np.meshgrid(*[(np.arange(PIXELS) + 0.5) / PIXELS] * 2), axis=-1)
    distance, nearest = scaled.tree((points[shown] - view.low) / span).query(pixels)
    reach = REACH if surface.frames else max(0.75 / len(np.unique(column)) for column in points.T)
    extent = view.low[0], view.high[0], view.low[1], view.high[1]
    heights = np.ma.masked_where(distance > reach, energy[shown][nearest])
    image = ax.imshow(
        heights, "YlGnBu_r", vmin=0, vmax=top, origin="lower", extent=extent, aspect="auto", alpha=0.6
    )
    bar = ax.figure.colorbar(image, ax=ax, location="bottom", aspect=30, pad=0.02, extend="max")
    bar.set_label("Free energy (kT)", fontsize=8)
    bar.ax.tick_params(labelsize=7.5)
    if surface.points.shape[1] > 2:
        return  # borders mean nothing in a projection
    basin = own.kept.owner[shown][nearest]
    is_border = (np.diff(basin, axis=0, append=basin[-1:]) != 0) | (np.diff(basin, append=basin[:, -1:]) != 0)
    ax.plot(*(view.low + pixels[is_border & (distance <= reach)] * span).T, ".", color=GREY, ms=0.8)


def _draw_network(
    ax: Axes, comparison: Comparison, places: np.ndarray, view: View, colour: str, heaviest: float
) -> None:
    network = comparison.supply
    is_shown, is_alone = network.mass >= LEAST_SHOWN, ~comparison.is_shared
    for ends, lost, doubtful in zip(network.edges, is_lost(comparison), network.is_doubtful):
        if is_shown[ends].all():
            for way in view.ways(*places[ends]):
                ax.plot(*way.T, color=RED if lost else INK, lw=1.1, ls=":" if doubtful else "-")
    areas = 12 + LARGEST_AREA * network.mass / heaviest
    rims = np.where(is_alone, RED, "white")[is_shown].tolist()
    x, y = places[is_shown].T
    ax.scatter(x, y, areas[is_shown], colour, edgecolors=rims, linewidths=1.3, zorder=4)


def _draw_plan(
    ax: Axes, comparison: Comparison, places: list[np.ndarray], view: View, heaviest: float
) -> None:
    """Without what stays in a basin that both have."""
    moves = [
        (i, j, flow)
        for i, j, flow in comparison.transport.relaxation.plan
        if flow >= LEAST_SHOWN and not comparison.is_alike[i, j]
    ]
    largest = max((flow for _, _, flow in moves), default=0.0)
    for i, j, flow in moves:
        width = max(0.6, WIDEST * flow / largest)
        for start, end in view.ways(places[0][i], places[1][j]):
            style = {
                "arrowstyle": "-|>",
                "color": ORANGE,
                "lw": width,
                "mutation_scale": 8 + 2 * width,
                "shrinkB": 6,
            }
            arrow = ax.annotate("", end, start, arrowprops=style, annotation_clip=False, in_layout=False)
            assert arrow.arrow_patch
            arrow.arrow_patch.set_clip_path(ax.patch)
    for network, own, colour in zip((comparison.supply, comparison.demand), places, (BLUE, GREEN)):
        is_shown = network.mass >= LEAST_SHOWN
        areas = 12 + LARGEST_AREA * network.mass[is_shown] / heaviest
        x, y = own[is_shown].T
        ax.scatter(x, y, areas, "none", edgecolors=colour, linewidths=1.5, zorder=4)
    view.frame(ax, "Free energy (kT)")
    ax.set_title("The plan from A to B" + f"; widest: {largest:.1%}" * bool(moves), fontsize=9.5, loc="left")


def _draw_diagram(ax: Axes, diagram: Diagram, colour: str) -> None:
    """A persistence diagram. The deepest minimum has no barrier, and sits at the top."""
    top = 1.15 * max(1.0, diagram.barrier[np.isfinite(diagram.barrier)].max(initial=0.0))
    barrier, is_basin = np.minimum(diagram.barrier, top), diagram.is_basin
    ax.plot(diagram.energy, np.minimum(diagram.needed, top), "_", color=ORANGE, ms=6, label="threshold")
    ax.plot(
        diagram.energy[~is_basin],
        barrier[~is_basin],
        ".",
        color=GREY,
        ms=3.5,
        label=f"{(~is_basin).sum():,} merged",
    )
    ax.plot(
        diagram.energy[is_basin],
        barrier[is_basin],
        "o",
        color=colour,
        ms=4.5,
        label=f"{is_basin.sum():,} kept",
    )
    ax.set_ylim(0, 1.04 * top)
    ax.set_xlabel("Free energy of a minimum (kT)", fontsize=9)
    ax.set_ylabel("Its barrier (kT)", fontsize=9)
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(-0.1, 1),
        ncols=3,
        frameon=False,
        fontsize=7.5,
        columnspacing=0.5,
        handletextpad=0,
    )


def _draw_populations(ax: Axes, found: Contrast) -> None:
    shares = np.array([[own["first_population"], own["second_population"]] for own in found.minima])
    ax.plot([0, shares.max()], [0, shares.max()], color=GREY, lw=0.8)
    ax.plot(*shares[shares.max(axis=1) >= LEAST_SHOWN].T, "o", color=INK, ms=4)
    for axis, side in ((ax.xaxis, "A"), (ax.yaxis, "B")):
        axis.set_major_formatter(in_percent)
        axis.set_label_text(f"Population of a basin in {side}", fontsize=9)


def _draw_beginnings(ax: Axes, found: Contrast) -> None:
    shares, emds = ([own[key] for own in found.beginnings] for key in ("share", "emd"))
    ax.plot(shares, emds, "o-", color=INK, ms=4, lw=1)
    for own in found.beginnings:
        ax.annotate(
            str(own["basins"]), (own["share"], own["emd"]), (3, 4), textcoords="offset points", fontsize=8
        )
    ax.margins(0.1)
    ax.xaxis.set_major_formatter(in_percent)
    ax.set_xlabel("Beginning of the run, with its count of basins", fontsize=9)
    ax.set_ylabel("EMD to the whole run", fontsize=9)
