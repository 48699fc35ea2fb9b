"""The costs between two landscapes, and the rule for them in words."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..io.text import log
from ..values import validate
from ..values.metrics import METRICS, metric_cost
from .atoms import as_ranges, looks_like_a_cluster
from .coordinates import Coordinates, for_each_coordinate
from .formats.cost_matrix import Vertices, read_cost_matrix
from .formats.pathdata import EXCHANGES, UNTRIED_SYMMETRIES
from .formats.perm_allow import read_exchangeable
from .landscape import Landscape, Structures
from .prepare import Prepared
from .recipe import CostTable, Recipe
from .space import Space
from .surfaces import spread
from .surfaces.cells import Cloud

MAX_RMSD_PAIRS = 25_000_000
MAX_PERMUTED_PAIRS = 100_000
OTHER_COSTS = "use --cost energy, or give a table of costs as --cost FILE"


Places = Callable[[int, np.ndarray], Any]
Measure = Callable[[Any, Any], np.ndarray]


@dataclass(frozen=True)
class Costs:
    """A rule for costs. `measure` takes what `places` gives for some rows of the files of side 0 or 1."""

    rule: str
    places: Places
    measure: Measure
    metric: str | None = None  # the name of the rule, if an instance can apply it itself
    coords: Places | None = None  # for the instance to keep
    ceiling: Measure | None = None  # a quick metric that is never less than `measure`; None for a table
    _known: dict[tuple[bytes, bytes], np.ndarray] = field(default_factory=dict)

    def between(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """These rows of the first side's files, and of the second's."""
        if (key := (rows.tobytes(), columns.tobytes())) not in self._known:
            self._known[key] = self.measure(self.places(0, rows), self.places(1, columns))
        return self._known[key]


def costs_between(first: Prepared, second: Prepared, recipe: Recipe) -> Costs:
    """It refuses, or warns of, what is amiss among the minima that are kept."""
    both, wholes = (first.kept, second.kept), (first.whole, second.whole)
    is_molecular = recipe.rmsd_keywords or "lrmsd" in (both[0].metric, both[1].metric)
    cost = recipe.cost or ("lrmsd" if is_molecular else "euclidean")
    if isinstance(cost, CostTable):
        shape = len(first.whole), len(second.whole)
        return costs_in(validate.matrix(cost.values, "cost", *shape, missing=np.inf), "a table")
    if cost == "spread":
        return _spread(first, second, _shared_coordinates(both))
    if cost not in METRICS:
        table = read_cost_matrix(Path(cost), _vertices(first.whole), _vertices(second.whole), recipe.encoding)
        return costs_in(table, f"the table {Path(cost).name}")
    measure = partial(metric_cost, cost)
    if cost == "energy":
        return Costs("difference in energy", partial(_energies, wholes), measure, cost, ceiling=measure)
    structures = [_structures(landscape, cost) for landscape in both]

    def places(side: int, rows: np.ndarray) -> np.ndarray:
        return _chosen(structures[side].load(rows), recipe.atoms_of_each[side], structures[side].path)

    if cost == "lrmsd":
        return _least_rmsd(both, structures, recipe, places)
    for text in dict.fromkeys(own.not_atoms or own.space.keyword for own in structures):
        if text and is_molecular:
            log.warning("%s, which the euclidean cost ignores", text)
    width = _vetted_points(both, structures, recipe, places)[0].shape[1]
    coordinates = _shared_coordinates(both)
    if coordinates is None and recipe.period:
        coordinates = Coordinates(("",) * width, for_each_coordinate(recipe.period, width))
    if coordinates and any(coordinates.periods):
        rule = f"Euclidean distance, with the periods {coordinates.periods_in_words()}"
        return Costs(rule, places, coordinates.distances, coords=places, ceiling=coordinates.distances)
    return Costs("Euclidean distance", places, measure, cost, places, measure)


def _shared_coordinates(both: tuple[Landscape, Landscape]) -> Coordinates | None:
    known = [own.surface.coordinates for own in both if own.surface]
    if len(known) < 2:
        return known[0] if known else None
    first, second = known
    sides = " and ".join(f"{side.name} has {', '.join(own.names)}" for side, own in zip(both, known))
    if len(first.names) != len(second.names) or (
        first.names != second.names and {*first.names} == {*second.names}
    ):
        raise InputError(f"{sides}; name the same coordinates for both with --columns")
    if not np.allclose(first.periods, second.periods, rtol=1e-4, atol=0):
        raise InputError(
            f"{both[0].name} has the periods {first.periods_in_words()}, and {both[1].name} has "
            f"{second.periods_in_words()}; give --period for both"
        )
    return first


def _spread(first: Prepared, second: Prepared, coordinates: Coordinates | None) -> Costs:
    for own in (first, second):
        if own.whole.surface is None or own.kept.owner is None:
            raise InputError(
                f"{own.whole.name}: cost spread needs basins that are made of frames, cells or states with centres; "
                "choose another cost"
            )
    if (pairs := len(first.kept) * len(second.kept)) > spread.MOST_PAIRS:
        raise InputError(
            f"{pairs:,} pairs of basins is past the limit of {spread.MOST_PAIRS:,} for this cost; use --keep N"
        )
    assert coordinates
    clouds = [spread.clouds_of(own.whole, own.kept) for own in (first, second)]
    measure = partial(spread.spread_costs, coordinates=coordinates)

    def places(side: int, rows: np.ndarray) -> list[Cloud]:
        return [clouds[side][row] for row in rows.tolist()]

    def coords(side: int, rows: np.ndarray) -> np.ndarray:
        return _structures((first, second)[side].kept, "spread").load(rows)

    return Costs(
        "the EMD between the two basins' own distributions", places, measure, coords=coords, ceiling=measure
    )


def costs_in(table: np.ndarray, rule: str) -> Costs:
    return Costs(rule, lambda _, rows: rows, lambda rows, columns: table[np.ix_(rows, columns)])


def _energies(wholes: tuple[Landscape, Landscape], side: int, rows: np.ndarray) -> np.ndarray:
    if (energy := wholes[side].energy) is None:
        raise InputError('cost "energy" needs energy on both sides; add them, or choose another cost')
    return energy[rows]


def _vertices(whole: Landscape) -> Vertices:
    return [
        [str(name) for name in names.tolist()] for names in (whole.labels, whole.ids) if names is not None
    ]


def _structures(landscape: Landscape, cost: str) -> Structures:
    if landscape.structures is None:
        raise InputError(f"{landscape.name}: has no coordinates for cost {cost}; {OTHER_COSTS}")
    if cost == "lrmsd" and landscape.structures.not_atoms:
        raise InputError(f"{landscape.structures.not_atoms}, so there is no least RMSD; {OTHER_COSTS}")
    return landscape.structures


def _vetted_points(
    both: tuple[Landscape, Landscape], structures: list[Structures], recipe: Recipe, places: Places
) -> tuple[np.ndarray, ...]:
    points = [places(side, landscape.file_rows) for side, landscape in enumerate(both)]
    for own, given in zip(structures, points):
        if len(given) > 1 and (given == given[0]).all():
            log.warning(
                "%s: all %d minima have the same coordinates, as placeholders do, so the costs tell none apart; %s",
                *(own.path, len(given), OTHER_COSTS),
            )
    for caveat in dict.fromkeys(own.caveat for own in structures if own.caveat):
        log.warning("%s", caveat)
    widths = [own.shape[1] for own in points]
    if widths[0] == widths[1]:
        return tuple(points)
    if any(recipe.atoms_of_each):
        raise InputError(
            f"the supply has {widths[0] // 3} atoms to compare and the demand {widths[1] // 3}; "
            "make --atoms and --demand-atoms equally long"
        )
    raise InputError(
        f"{structures[0].path} has {widths[0]} coordinates per minimum and {structures[1].path} has {widths[1]}; "
        "either one is truncated, or they are different systems and need --atoms with --demand-atoms, or --cost energy"
    )


def _chosen(points: np.ndarray, atoms: tuple[int, ...] | None, path: Path) -> np.ndarray:
    if atoms is None:
        return points
    if points.shape[1] % 3:
        raise InputError(
            f"{path}: has {points.shape[1]} coordinates per minimum, which is not three for each atom; {OTHER_COSTS}"
        )
    if max(atoms) > (count := points.shape[1] // 3):
        raise InputError(
            f"{path}: has {count} atoms, so there is no atom {max(atoms)}; list atoms from 1 to {count}"
        )
    return points.reshape(len(points), -1, 3)[:, np.array(atoms) - 1].reshape(len(points), -1)


def _least_rmsd(
    both: tuple[Landscape, Landscape], structures: list[Structures], recipe: Recipe, places: Places
) -> Costs:
    pairs, most = (
        len(both[0]) * len(both[1]),
        MAX_RMSD_PAIRS if recipe.permute == "none" else MAX_PERMUTED_PAIRS,
    )
    if pairs > most:
        raise InputError(
            f"{pairs:,} pairs of structures is past the limit of {most:,} for this cost; simplify with --keep N"
        )
    space = _shared_space(structures, recipe)
    first, _ = _vetted_points(both, structures, recipe, places)
    if first.shape[1] % 3:
        raise InputError(
            f"{structures[0].path}: has {first.shape[1]} coordinates per minimum, and lrmsd needs x, y, z for each atom; use --cost euclidean"
        )
    _note_rules(structures, recipe)
    _note_like_atoms(structures, first, space, recipe)
    is_permuted = recipe.permute != "none"
    groups = _exchangeable(both, structures, recipe, first.shape[1] // 3) if is_permuted else []

    def measure(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        images = [one, one * np.tile([-1, 1, 1], one.shape[1] // 3)] if recipe.mirror else [one]
        if not is_permuted:
            return np.minimum.reduce([space.least_rmsd(image, other) for image in images])
        from .permuted_rmsd import permuted_rmsd

        return np.minimum.reduce([permuted_rmsd(image, other, groups, space) for image in images])

    is_plain = space == Space() and not is_permuted and not recipe.mirror
    return Costs(
        _rmsd_rule(space, recipe), places, measure, "lrmsd" if is_plain else None, places, space.least_rmsd
    )


def _shared_space(structures: list[Structures], recipe: Recipe) -> Space:
    space, other = sorted((own.space for own in structures), key=lambda own: not own.keyword)
    if space != other:
        raise InputError(
            f"{space.keyword} allows {space}, but the other side allows {other}; give both the same pathdata, or {OTHER_COSTS}"
        )
    if recipe.mirror and space.motion in ("periodic", "fixed"):
        raise InputError(f"{space.keyword} allows {space}, so no mirror image is tried; drop --mirror")
    if recipe.permute != "none" and space.box:
        raise InputError(
            f"{space.keyword}: atoms are not exchanged in a periodic box; drop --permute, or give a table of costs as --cost FILE"
        )
    return space


def _note_rules(structures: list[Structures], recipe: Recipe) -> None:
    for keyword, place in {**structures[1].rules, **structures[0].rules}.items():
        if keyword in EXCHANGES and recipe.permute == "none":
            advice = "allowed" if _perm_allow(structures) else "all"
            log.warning(
                "%s lets PATHSAMPLE exchange like atoms, but here they stay in file order; use --permute %s",
                place,
                advice,
            )
        elif keyword == "NOINVERSION" and recipe.mirror:
            log.warning("%s keeps mirror images apart in PATHSAMPLE, but --mirror takes them as one", place)
        elif keyword in UNTRIED_SYMMETRIES:
            log.warning(
                "%s lets PATHSAMPLE try %s; least RMSD here does not, and may be larger",
                place,
                UNTRIED_SYMMETRIES[keyword],
            )


def _note_like_atoms(structures: list[Structures], points: np.ndarray, space: Space, recipe: Recipe) -> None:
    is_said = any(keyword in EXCHANGES for own in structures for keyword in own.rules)
    if recipe.permute == "none" and not is_said and not space.box and looks_like_a_cluster(points):
        log.warning(
            "these look like clusters of like atoms, whose order in the files is arbitrary; "
            "if so, use --permute all, or equal structures may seem far apart"
        )


def _rmsd_rule(space: Space, recipe: Recipe) -> str:
    parts = [f"RMSD after {space}" if space.motion == "fixed" else f"least RMSD over {space}"]
    parts += ["with mirror images"] * bool(recipe.mirror)
    parts += {"all": ["exchanging any atoms"], "allowed": ["exchanging the atoms of perm.allow"]}.get(
        recipe.permute, []
    )
    lists = [f"atoms {as_ranges(atoms)}" if atoms else "all atoms" for atoms in recipe.atoms_of_each]
    return ", ".join(parts + ["on " + " against ".join(dict.fromkeys(lists))] * any(recipe.atoms_of_each))


def _perm_allow(structures: list[Structures]) -> list[tuple[int, Path]]:
    return [
        (k, path) for k, own in enumerate(structures) if (path := own.path.with_name("perm.allow")).is_file()
    ]


def _exchangeable(
    both: tuple[Landscape, Landscape], structures: list[Structures], recipe: Recipe, count: int
) -> list[np.ndarray]:
    """The groups, as places in the list of atoms that are compared."""
    if recipe.permute == "all":
        return [np.arange(count)[:, None]]
    if not (found := _perm_allow(structures)):
        raise InputError(
            f"{structures[0].path.with_name('perm.allow')}: not found; for a cluster of identical atoms use --permute all"
        )
    side, path = found[0]
    atoms = structures[side].load(both[side].file_rows[:1]).shape[1] // 3
    place = np.full(atoms, -1)
    place[np.array(recipe.atoms_of_each[side] or range(1, atoms + 1)) - 1] = np.arange(count)
    groups = [place[group] for group in read_exchangeable(path, atoms)]
    groups = [group[:, (group >= 0).any(axis=0)] for group in groups]
    groups = [group[(group >= 0).all(axis=1)] for group in groups]
    return [group for group in groups if group.size]
