"""The findings of `contrast` in one picture."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..display.sheet import number
from ..display.source import whole_in_words
from ..networks.findings import Contrast
from ..networks.matrices import TITLES, Matrices, cells_of
from ..networks.sheets import DIRECTIONS, FIGURES, headline
from ..networks.surface_sheets import emd_with_error_bars
from .distances import plot_distances
from .figure import BLUE, GREEN, GREY, INK, ORANGE, literal, title_or
from .fonts import with_fonts
from .matched_trees import draw_matched_trees, in_percent
from .surfaces import draw_surfaces

SIZE, SIZE_OF_SURFACES, SIZE_OF_MATRICES = (11.5, 8.2), (13.0, 7.0), (12.0, 10.0)
LOOKS = {  # the label, the colour, and the shift within a row
    "real": ("as it is", INK, 0.0),
    "noise": ("10% noise alone", GREY, 0.2),
    "rewired": ("rewired", ORANGE, -0.2),
}
MARK: dict[str, Any] = {"lw": 3, "marker": "o", "ms": 4.5, "clip_on": False}


def plot_contrast(
    found: Contrast,
    *,
    title: str | None = None,
    energy_unit: str | None = None,
    cost_unit: str | None = None,
    figure: FigureBase | None = None,
) -> FigureBase:
    """Draw two disconnectivity trees with matched minima in one column, and beside them the figures and their controls.

    For samples and grids, the two surfaces, the plan and the persistence diagrams stand in place of the trees.

    Args:
        found: What `contrast` returned for two landscapes.
        title: The text above the picture, in place of ours.
        energy_unit: Such as "kcal/mol". The files do not say.
        cost_unit: Such as "Å".
        figure: The Matplotlib figure or subfigure to draw on. By default a new pyplot figure.

    Returns:
        The figure.

    Example:
        >>> import emdcc_opt as emdcc
        >>> from emdcc_opt.plotting import plot_contrast
        >>> plot_contrast(emdcc.contrast("bln69-01", "bln69-03", time_limit=5)).savefig("contrast.png")
    """
    if figure is None:
        import matplotlib.pyplot as plt

        figure = plt.figure(figsize=_size_for(found), layout="constrained")
    halves = figure.add_gridspec(1, 2, width_ratios=(3, 1.1))
    left, right = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    if found._surfaces:
        draw_surfaces(left, found)
    else:
        draw_matched_trees(left, found, energy_unit)
    has_cut_offs = sum(row["forward"]["lost"] is not None for row in found.cut_offs) > 1
    panels = right.subplots(3 + has_cut_offs, height_ratios=[1, 1, 1] + [1.5] * has_cut_offs)
    for ax, name in zip(panels, FIGURES):
        _draw_figure(ax, found, name)
    panels[0].legend(
        handles=[Line2D([], [], color=colour, label=label, **MARK) for label, colour, _ in LOOKS.values()],
        loc="lower left",
        bbox_to_anchor=(-0.25, 1.0),
        ncols=3,
        frameon=False,
        fontsize=7.5,
        columnspacing=1,
        handlelength=1.2,
    )
    if has_cut_offs:
        _draw_cut_offs(panels[-1], found, energy_unit)
    for ax in panels:
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=8.5)
    figure.suptitle(title_or(_title(found, cost_unit), title), fontsize=11.5)
    return with_fonts(figure)


def off_screen(
    found: Contrast | Matrices, title: str | None, energy_unit: str | None, cost_unit: str | None
) -> FigureBase:
    if isinstance(found, Contrast):
        figure = Figure(figsize=_size_for(found), layout="constrained")
        return plot_contrast(found, title=title, energy_unit=energy_unit, cost_unit=cost_unit, figure=figure)
    figure = Figure(figsize=SIZE_OF_MATRICES, layout="constrained")
    for ax, name in zip(figure.subplots(2, 2).flat, ("emd", *FIGURES)):
        matrix = found["unmatched_least" if name == "unmatched" else name]
        cells = matrix.astype(object)
        cells[:] = [[cell.replace(" to ", " to\n") for cell in row] for row in cells_of(found, name)]
        if name == "lost":
            cells += ("\n" + found["verdict"]).fillna("")
        label = {
            "emd": literal(cost_unit or "units of the costs"),
            "stretch": "steps",
            "unmatched": "share, at least",
        }
        plot_distances(matrix, title=TITLES[name], cells=cells, label=label.get(name, "share"), ax=ax)
    figure.suptitle(title_or("", title))
    return with_fonts(figure)


def _size_for(found: Contrast) -> tuple[float, float]:
    return SIZE_OF_SURFACES if found._surfaces else SIZE


def _title(found: Contrast, cost_unit: str | None) -> str:
    first_line = headline(found.verdict, found.parameters["max_barrier"])
    unit = f" {literal(cost_unit)}" if cost_unit else ""
    emd = f"EMD {emd_with_error_bars(found.emd, found.emd_interval, unit)}"
    if found.basin_emd is not None:
        test = "" if found.p is None else f"; p = {found.p:.2g} for one system"
        doubt = ", from too little sampling to trust" * bool(found.sampling and found.sampling["too_short"])
        return f"{first_line}\n{emd} between all points{test}{doubt}"
    if found.whole_emd:
        emd += f" as simplified, and whole {whole_in_words(found.whole_emd)}"
    rule = (found._instance.supply.source or {}).get("cost") or found._instance.metric
    return f"{first_line}\n{emd}" + (f"; cost: {literal(rule)}" if rule else "")


def _draw_figure(ax: Axes, found: Contrast, name: str) -> None:
    for row, key in enumerate(DIRECTIONS):
        own: dict[str, Any] = getattr(found, key)
        for kind, (_, colour, shift) in LOOKS.items():
            figures = own if kind == "real" else own[kind]
            if figures and figures[name] is not None:
                ax.plot(np.broadcast_to(figures[name], 2), [row - shift] * 2, color=colour, **MARK)
    ax.set_yticks([0, 1], list(DIRECTIONS.values()))
    ax.set(ylim=(1.55, -0.55), xlim=(0, max(ax.get_xlim()[1], 0.01)))
    ax.set_xlabel(FIGURES[name] + ", as proved" * (name == "unmatched"), fontsize=9)
    ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    if name != "stretch":
        ax.xaxis.set_major_formatter(in_percent)


def _draw_cut_offs(ax: Axes, found: Contrast, energy_unit: str | None) -> None:
    for (key, direction), colour in zip(DIRECTIONS.items(), (BLUE, GREEN)):
        lost = np.array([row[key]["lost"] for row in found.cut_offs], dtype=float)
        ax.plot(lost, "o-", color=colour, ms=4, lw=1.2, label=direction, clip_on=False)
    barriers = ["any" if row["max_barrier"] is None else number(row["max_barrier"]) for row in found.cut_offs]
    ax.set_xticks(range(len(barriers)), barriers)
    ax.set_ylim(0, 1)
    ax.yaxis.set_major_formatter(in_percent)
    ax.set_xlabel("Barriers up to" + (f" ({literal(energy_unit)})" if energy_unit else ""), fontsize=9)
    ax.set_ylabel(FIGURES["lost"], fontsize=9)
    ax.legend(frameon=False, fontsize=7.5)
