"""Whether one run has converged, and from which frames to go on."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..landscapes.prepare import Prepared, prepare
from ..landscapes.recipe import Recipe
from ..landscapes.surface import Frames
from ..landscapes.surfaces.basins import basins_of, contacts_of, doubtful_edges
from ..landscapes.surfaces.cells import CELLS_FOR_SAMPLES, Cells, Cloud
from ..landscapes.surfaces.samples import FEWEST_FRAMES, landscape_of_samples
from .changes import Record
from .comparison import Comparison
from .lost import is_lost

BEGINNINGS = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1.0)
HARDLY_SEEN = 0.25  # of the population that one side has round the bottom of a basin


def halves_of(run: Prepared, recipe: Recipe) -> list[Prepared]:
    """Of each walker."""
    frames, halves = run.whole.frames, []
    assert run.whole.surface and frames
    for word, is_in in (("first", frames.progress < 0.5), ("second", frames.progress >= 0.5)):
        name = f"the {word} half of {run.whole.name}"
        half = landscape_of_samples(name, frames.only(is_in), run.whole.surface.coordinates)
        source = {**run.whole.source, "input": name, "frames": int(is_in.sum())}
        halves.append(prepare(replace(half, source=source), recipe))
    return halves


def beginnings_of(run: Prepared, threshold: float | None) -> list[Record]:
    """For ever more of each walker: the basins and transitions that it shows, and its EMD to the whole run."""
    surface, frames = run.whole.surface, run.whole.frames
    assert surface and frames
    whole, rows = Cloud.of(frames.points, frames.weights), []
    cells = Cells(whole, whole, surface.coordinates, CELLS_FOR_SAMPLES)
    for share in BEGINNINGS:
        part = frames.only(is_in := frames.progress < share)
        if len(part) >= FEWEST_FRAMES and part.weights.any():
            mass = cells.histogram(cells.cell_of_each[0][is_in], part.weights / part.weights.sum())
            fine = landscape_of_samples("", part, surface.coordinates) if share < 1 else run.whole
            basins, _ = basins_of(fine, 1.0, threshold)
            transitions = len(basins.edges) - len(doubtful_edges(fine, basins))
            emd = cells.cost_of(mass - cells.masses[1]) if share < 1 else 0.0
            counts = {"frames": len(part), "basins": len(basins), "transitions": transitions}
            rows.append({"share": share, **counts, "emd": emd})
    return rows


def restarts_of(comparisons: tuple[Comparison, Comparison], both: tuple[Prepared, Prepared]) -> list[Record]:
    """The basins and transitions that only one run has, each with the frame at its minimum or at its pass."""
    rows: list[Record] = []
    for side, comparison, own, other in zip("AB", comparisons, both, both[::-1]):
        surface, basins = own.whole.surface, own.kept
        if not surface or not surface.frames or surface.frame_of_point is None:
            continue
        frames, frame_at = surface.frames, surface.frame_of_point
        alone = [
            basin for basin in np.flatnonzero(~comparison.is_shared).tolist() if _is_unseen(basin, own, other)
        ]
        for basin in alone:
            rows.append(
                _restart(side, "basin", basins.labels[[basin]], frames, frame_at[basins.file_rows[basin]])
            )
        edges = comparison.supply.edges
        edges = edges[is_lost(comparison) | np.isin(edges, alone).any(axis=1)]
        for ends, point in zip(edges, contacts_of(own.whole, basins, edges)[1]):
            rows.append(_restart(side, "transition", basins.labels[ends], frames, frame_at[point]))
    return sorted(rows, key=lambda row: row["kind"])


def _is_unseen(basin: int, own: Prepared, other: Prepared) -> bool:
    """As opposed to one that the other side has been in, without finding a barrier round it."""
    assert own.whole.surface and other.whole.surface
    bottom = own.whole.surface.points[own.kept.file_rows[[basin]]]
    distances = [
        own.whole.surface.coordinates.distances(bottom, side.points)[0]
        for side in (own.whole.surface, other.whole.surface)
    ]
    radius = np.median(distances[0][own.kept.owner == basin])
    here, there = (
        np.asarray(side.whole.mass)[apart <= radius].sum() for side, apart in zip((own, other), distances)
    )
    return bool(there < HARDLY_SEEN * here)


def _restart(side: str, kind: str, labels: np.ndarray, frames: Frames, frame: int) -> dict[str, Any]:
    found = {"kind": kind, "seen_in": side, "basins": labels.tolist()}
    return {**found, **frames.address(frame), "position": frames.points[frame].tolist()}
