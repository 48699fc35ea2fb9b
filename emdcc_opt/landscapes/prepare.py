"""Read a landscape, give it masses and simplify it, with an account of each step."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..display.sheet import number
from ..display.source import basins_in_words, share_of_mass, step_in_words
from ..errors import InputError
from ..io.text import log
from .formats.recognise import read_landscape
from .landscape import Landscape
from .persistence import most_persistent
from .recipe import Recipe
from .surfaces.basins import Diagram, basins_of

PIECES_SHOWN = 8


@dataclass(frozen=True)
class Prepared:
    whole: Landscape  # with its masses
    kept: Landscape
    source: dict[str, Any]
    diagram: Diagram | None = None  # if it was merged into basins


def prepare_all(sources: Sequence[Any], recipe: Recipe) -> list[Prepared]:
    recipes = recipe.for_each(len(sources))
    return [prepare(read_landscape(source, own), own) for source, own in zip(sources, recipes)]


def names_of(sources: Sequence[Any], prepared: Sequence[Prepared]) -> list[str]:
    """The shortest that tell them apart."""
    short = [own.kept.name for own in prepared]
    temperatures = [own.source["temperature"] for own in prepared]
    warm = [name if own is None else f"{name} at T = {number(own)}" for name, own in zip(short, temperatures)]
    paths = [str(own) if isinstance(own, str | os.PathLike) else name for own, name in zip(sources, short)]
    numbered = [f"{name} ({place})" for place, name in enumerate(short, 1)]
    return next(names for names in (short, warm, paths, numbered) if len(set(names)) == len(names))


def prepare(whole: Landscape, recipe: Recipe) -> Prepared:
    temperature = recipe.temperature or whole.temperature
    kind = recipe.masses or whole.natural_masses(temperature)
    if kind == "uniform" and not recipe.masses:
        hint = "; --temperature gives Boltzmann masses" if whole.energy is not None else ""
        log.warning("%s has no masses, so they are uniform%s", whole.name, hint)
    if (
        recipe.temperature
        and kind in ("given", "uniform")
        and not whole.is_in_kt
        and recipe.threshold is None
    ):
        log.warning("%s takes %s masses, so the temperature is not used; see --masses", whole.name, kind)
    landscape = weighted = whole.weighted(kind, temperature)
    source, steps, diagram = {**whole.source, "masses": kind, "temperature": None}, [], None
    if recipe.threshold is not None or (whole.has_noise and recipe.basins is None):
        landscape, diagram = basins_of(weighted, _kt(whole, temperature), recipe.threshold)
        source["basins"] = diagram.account(recipe.threshold)
        log.warning("%s: %s", whole.name, basins_in_words(source["basins"]))
    if recipe.largest_component:
        # Weighed anew: beside a deeper piece its masses may have underflowed.
        largest = landscape.largest_piece() if diagram else whole.largest_piece().weighted(kind, temperature)
        steps.append(_account("largest component", landscape, largest))
        _warn_if_outweighed(landscape, largest)
        landscape = largest
    else:
        _note_pieces(landscape)
    if recipe.keep:
        before, landscape = landscape, most_persistent(landscape, recipe.keep)
        steps.append(_account("persistence", before, landscape))
    if kind in ("harmonic", "boltzmann") and temperature:
        source["temperature"] = float(temperature)
    elif kind == "harmonic" and whole.isolated:
        source["total_energy"] = whole.isolated.energy
    if recipe.normalize or any("dropped" in step for step in steps):
        landscape = landscape.normalised()
        source["masses"] = "normalised given" if kind == "given" else kind
    if whole.is_in_kt and kind == "given":
        source["masses"] = "stationary" if "min_flux" in source else "sampled"
    return Prepared(
        weighted, landscape, {**source, "simplification": [step for step in steps if step]}, diagram
    )


def _kt(whole: Landscape, temperature: float | None) -> float:
    if whole.is_in_kt or whole.energy is None:
        return 1.0
    if not temperature:
        raise InputError(f"{whole.name}: basins is a barrier in kT; give kT as --temperature")
    return temperature


def _shares(landscape: Landscape) -> np.ndarray:
    assert landscape.mass is not None
    scaled = landscape.mass / (landscape.mass.max() or 1.0)
    return scaled / (scaled.sum() or 1.0)


def _account(name: str, before: Landscape, after: Landscape) -> dict[str, Any]:
    """What a step did, as shares of the mass that it was given. Nothing, if it kept every minimum."""
    if len(after) == len(before):
        return {}
    piece, kept = before.piece_of_each(), np.isin(before.file_rows, after.file_rows)
    dropped = ~np.isin(piece, piece[kept])
    step: dict[str, Any] = {"step": name, "kept": len(after), "of": len(before)}
    for verb, which in (("merged", ~kept & ~dropped), ("dropped", dropped)):
        if which.any():
            step[verb] = min(1.0, float(_shares(before)[which].sum()))
    cause = "; it has more pieces than --keep, so only the deepest stay" * (
        name == "persistence" and "dropped" in step
    )
    log.warning("%s: %s%s", before.name, step_in_words(step), cause)
    return step


def _warn_if_outweighed(whole: Landscape, largest: Landscape) -> None:
    piece = whole.piece_of_each()
    weights = np.bincount(piece, _shares(whole))
    own, heaviest = piece[np.searchsorted(whole.file_rows, largest.file_rows[0])], weights.argmax()
    if weights[heaviest] > weights[own] * (1 + 1e-9):
        log.warning(
            "%s: the largest piece is not the heaviest: it holds %s of the mass, and a dropped piece of %d holds %s; "
            "leave out --largest-component to keep both",
            *(
                whole.name,
                share_of_mass(weights[own]),
                np.count_nonzero(piece == heaviest),
                share_of_mass(weights[heaviest]),
            ),
        )


def _note_pieces(landscape: Landscape) -> None:
    sizes = sorted(np.bincount(landscape.piece_of_each()).tolist(), reverse=True)
    if len(sizes) == len(landscape) > 1:
        log.warning(
            "%s has no edges, so each of its %d minima is a piece of its own", landscape.name, len(sizes)
        )
    elif len(sizes) > 1:
        shown = ", ".join(map(str, sizes[:PIECES_SHOWN])) + (", ..." if len(sizes) > PIECES_SHOWN else "")
        log.warning(
            "%s is in %d pieces (%s minima); --largest-component keeps only the first",
            landscape.name,
            len(sizes),
            shown,
        )
