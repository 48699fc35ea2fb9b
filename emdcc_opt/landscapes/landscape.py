"""A graph of minima and saddles, as read from any format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np

from ..errors import InputError
from ..values.choices import LandscapeMasses
from .space import Space
from .surface import Frames, Surface

MASSES = get_args(LandscapeMasses)


class Structures(NamedTuple):
    """Coordinates that are read only when needed, and only for the minima that are kept."""

    path: Path
    load: Callable[[np.ndarray], np.ndarray]
    space: Space = Space()
    not_atoms: str = ""  # why the numbers are not the positions of atoms
    caveat: str = ""  # to be said whenever they are used
    rules: Mapping[str, str] = {}  # keywords that bear on distances, each with its place


class Isolated(NamedTuple):
    """A fixed total energy, in place of a temperature."""

    energy: float
    modes: Callable[[], int]  # how many vibrations have a frequency


@dataclass(frozen=True)
class Landscape:
    name: str
    labels: np.ndarray
    edges: np.ndarray  # may have loops and repeats
    energy: np.ndarray | None = None
    saddle: np.ndarray | None = None  # an energy per edge
    mass: np.ndarray | None = None
    entropy: np.ndarray | None = None  # the harmonic term −f/2 − log h
    temperature: float | None = None
    structures: Structures | None = None
    metric: str = "euclidean"
    rows: np.ndarray | None = None  # where each minimum stands in the files, once some were dropped
    isolated: Isolated | None = None
    ids: np.ndarray | None = None  # other names of the minima in the files, which a cost table may use
    source: Mapping[str, Any] = field(default_factory=dict)  # what is known of its origin
    is_in_kt: bool = False  # the energies need no temperature
    surface: Surface | None = None
    owner: np.ndarray | None = None  # for each row of the files, its vertex or −1, once some were merged

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def file_rows(self) -> np.ndarray:
        return np.arange(len(self)) if self.rows is None else self.rows

    @property
    def frames(self) -> Frames | None:
        """If it was made from samples."""
        return self.surface.frames if self.surface else None

    @property
    def has_noise(self) -> bool:
        """Was it made from samples or a grid, so that its basins have yet to be told from noise?"""
        return self.surface is not None and self.surface.noise is not None

    def piece_of_each(self) -> np.ndarray:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        graph = coo_array((np.ones(len(self.edges), dtype=bool), self.edges.T), shape=(len(self), len(self)))
        return connected_components(graph, directed=False)[1]

    def merged(self, kept: np.ndarray, owner: np.ndarray) -> "Landscape":
        """Keep these minima. Each other one gives its mass and edges to kept[owner], or is dropped if −1."""
        ends = np.sort(owner[self.edges], axis=1)
        useful = np.flatnonzero((ends[:, 0] >= 0) & (ends[:, 0] != ends[:, 1]))
        if self.saddle is not None:
            useful = useful[np.argsort(self.saddle[useful], kind="stable")]
        useful = useful[np.unique(ends[useful, 0] * len(kept) + ends[useful, 1], return_index=True)[1]]
        return replace(
            self,
            labels=self.labels[kept],
            edges=ends[useful],
            energy=None if self.energy is None else self.energy[kept],
            saddle=None if self.saddle is None else self.saddle[useful],
            mass=None
            if self.mass is None
            else np.bincount(owner[owner >= 0], self.mass[owner >= 0], len(kept)),
            entropy=None if self.entropy is None else self.entropy[kept],
            rows=self.file_rows[kept],
            owner=owner if self.owner is None else np.append(owner, -1)[self.owner],
        )

    def largest_piece(self) -> "Landscape":
        """The piece with the most minima; of several, the one that the files reach first."""
        piece = self.piece_of_each()
        return self.only(piece == np.bincount(piece).argmax())

    def only(self, is_kept: np.ndarray) -> "Landscape":
        return self.merged(np.flatnonzero(is_kept), np.where(is_kept, np.cumsum(is_kept) - 1, -1))

    def natural_masses(self, temperature: float | None) -> str:
        if self.mass is not None:
            return "given"
        if self.entropy is not None:
            return "harmonic"
        return "boltzmann" if self.energy is not None and temperature else "uniform"

    def weighted(self, kind: str, temperature: float | None) -> "Landscape":
        """With masses of one of the kinds in MASSES. All but the given ones sum to 1."""
        needs = {
            "given": self.mass,
            "harmonic": self.entropy,
            "boltzmann": self.energy,
            "uniform": self.labels,
        }[kind]
        if needs is None:
            raise InputError(
                f"{self.name}: its files hold nothing to make {kind} masses from; choose other --masses"
            )
        if kind == "given":
            return self
        exponent = np.zeros(len(self))
        if kind != "uniform" and self.energy is not None:
            if temperature:
                with np.errstate(over="ignore"):
                    exponent = (self.energy.min() - self.energy) / temperature
            elif self.isolated and kind == "harmonic":
                exponent = self._log_density_of_states(self.energy, self.isolated)
            else:
                raise InputError(f"{self.name}: {kind} masses need a temperature; give --temperature")
            exponent = exponent + (needs if kind == "harmonic" else 0)
        weights = np.exp(exponent - exponent.max())
        return replace(self, mass=weights / weights.sum())

    def _log_density_of_states(self, energy: np.ndarray, isolated: Isolated) -> np.ndarray:
        room = isolated.energy - energy
        if room.max() <= 0:
            raise InputError(
                f"{self.name}: no minimum lies below the ENERGY in pathdata; raise it, or give --temperature"
            )
        return np.where(room > 0, (isolated.modes() - 1) * np.log(np.where(room > 0, room, 1)), -np.inf)

    def normalised(self) -> "Landscape":
        if self.mass is None or not 0 < self.mass.sum() < np.inf:
            raise InputError(f"{self.name}: the masses sum to 0 or overflow, so they cannot be normalised")
        return replace(self, mass=self.mass / self.mass.sum())
