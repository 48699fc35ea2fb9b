"""Make the two PATHSAMPLE folders that ship with the package: nine Morse atoms, with a softer and a stiffer bond.

    python scripts/upkeep/make_clusters.py [FOLDER]

The energy is the sum of e·(e − 2) over pairs, with e = exp(ρ·(1 − r)). Saddles are found by following an eigenvector
from shaken minima, so some may be missed.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import pdist, squareform

from emdcc_opt.io.library import FOLDER
from emdcc_opt.io.text import replacing, write_text

ATOMS, TEMPERATURE, SEARCHES = 9, 0.3, 60
RANGES = {"morse9-soft": 5.0, "morse9-stiff": 8.0}
RIGID_MODES, LONGEST_STEP = 6, 0.08


def derivatives(x: np.ndarray, rho: float, hessian: bool = False) -> tuple[float, np.ndarray]:
    """The energy, with the gradient or the Hessian."""
    apart = x.reshape(-1, 1, 3) - x.reshape(1, -1, 3)
    r = np.linalg.norm(apart, axis=2) + np.eye(ATOMS)
    e = np.exp(rho * (1 - r)) * (1 - np.eye(ATOMS))
    energy, slope = float((e * (e - 2)).sum() / 2), 2 * rho * e * (1 - e) / r
    if not hessian:
        return energy, (slope[..., None] * apart).sum(axis=1).ravel()
    bend = (2 * rho**2 * e * (2 * e - 1) - slope) / r**2
    blocks = -bend[..., None, None] * apart[..., None] * apart[..., None, :] - slope[
        ..., None, None
    ] * np.eye(3)
    blocks[range(ATOMS), range(ATOMS)] = -blocks.sum(axis=1)
    return energy, blocks.transpose(0, 2, 1, 3).reshape(3 * ATOMS, -1)


def modes(x: np.ndarray, rho: float) -> tuple[np.ndarray, np.ndarray]:
    """The Hessian's eigenvalues and eigenvectors, without translations and rotations."""
    rigid = [np.tile(axis, ATOMS) for axis in np.eye(3)] + [
        np.cross(axis, x.reshape(-1, 3)).ravel() for axis in np.eye(3)
    ]
    inner = np.linalg.svd(np.array(rigid))[2][RIGID_MODES:].T
    values, vectors = np.linalg.eigh(inner.T @ derivatives(x, rho, hessian=True)[1] @ inner)
    return values, inner @ vectors


def follow(x: np.ndarray, rho: float, uphill: int) -> np.ndarray | None:
    """A stationary point with this many unstable modes."""
    for _ in range(150):
        values, vectors = modes(x, rho)
        force = vectors.T @ derivatives(x, rho)[1]
        if np.abs(force).max() < 1e-9:
            return x if (values < 0).sum() == uphill and np.abs(values).min() > 1e-2 else None
        step = -2 * force / (np.abs(values) + np.sqrt(values**2 + 4 * force**2))
        step[:uphill] *= -1
        x = x + vectors @ step * min(1.0, LONGEST_STEP / float(np.linalg.norm(step)))
    return None


def descend(x: np.ndarray, rho: float) -> np.ndarray | None:
    for _ in range(60):  # small steps first, so as not to jump into another basin
        gradient = derivatives(x, rho)[1]
        x = x - gradient / max(12 * rho**2, 50 * float(np.linalg.norm(gradient)))
    return follow(minimize(derivatives, x, args=(rho,), jac=True, method="L-BFGS-B").x, rho, 0)


def symmetries(distances: np.ndarray, placed: tuple[int, ...] = ()) -> int:
    """The order of the point group: the permutations that keep every distance."""
    k = len(placed)
    fitting = (
        j for j in range(ATOMS) if np.allclose(distances[j, list(placed)], distances[k, :k], atol=1e-4)
    )
    return 1 if k == ATOMS else sum(symmetries(distances, (*placed, j)) for j in fitting)


def line(x: np.ndarray, rho: float, ends: str = "") -> str:
    atoms, values = x.reshape(-1, 3) - x.reshape(-1, 3).mean(axis=0), modes(x, rho)[0]
    moments = np.linalg.eigvalsh((atoms**2).sum() * np.eye(3) - atoms.T @ atoms)
    start = f"{derivatives(x, rho)[0]:16.9f}{np.log(values[values > 0]).sum():16.9f}{symmetries(squareform(pdist(atoms))):4d}"
    return start + ends + "".join(f"{moment:12.6f}" for moment in moments) + "\n"


def explore(rho: float) -> tuple[list[np.ndarray], list[tuple[np.ndarray, int, int]]]:
    rng = np.random.default_rng(0)
    minima: list[np.ndarray] = []
    energies: list[float] = []
    saddles: dict[float, tuple[np.ndarray, int, int]] = {}

    def number(x: np.ndarray) -> int:
        energy = derivatives(x, rho)[0]
        if not any(abs(energy - known) < 1e-8 for known in energies):
            minima.append(x)
            energies.append(energy)
        return int(np.argmin(np.abs(np.array(energies) - energy)))

    while not minima:
        if (found := descend(rng.normal(size=3 * ATOMS) * 0.5, rho)) is not None:
            number(found)
    for start in minima:  # the list grows meanwhile
        for _ in range(SEARCHES):
            top = follow(start + rng.normal(size=3 * ATOMS) * 0.12, rho, 1)
            if top is None or (height := round(derivatives(top, rho)[0], 7)) in saddles:
                continue
            first, second = (descend(top + push * modes(top, rho)[1][:, 0], rho) for push in (-0.03, 0.03))
            if first is not None and second is not None:
                saddles[height] = top, number(first), number(second)
    rank = np.argsort(np.argsort(energies)) + 1
    return [minima[k] for k in np.argsort(energies)], [
        (x, rank[u], rank[v]) for _, (x, u, v) in sorted(saddles.items())
    ]


def main() -> None:
    for name, rho in RANGES.items():
        folder = Path(sys.argv[1] if sys.argv[1:] else FOLDER / "landscapes") / name
        minima, saddles = explore(rho)
        write_text(folder / "min.data", "".join(line(x, rho) for x in minima))
        write_text(folder / "ts.data", "".join(line(x, rho, f"{u:5d}{v:5d}") for x, u, v in saddles))
        write_text(
            folder / "pathdata",
            f"COMMENT Morse atoms with rho = {rho:g}\nNATOMS {ATOMS}\nTEMPERATURE {TEMPERATURE}\nPERMDIST\n",
        )
        with replacing(folder / "points.min") as temporary:
            np.array(minima, dtype="<f8").tofile(temporary)
        print(f"{folder}: {len(minima)} minima, {len(saddles)} saddles")


if __name__ == "__main__":
    main()
