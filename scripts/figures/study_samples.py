"""Test the basins, the error bars and the advice on restarts, on model surfaces where the truth is known.

python scripts/figures/study_samples.py [--only basins errors restarts speed]
"""

import argparse
import logging
import resource
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from multiprocessing import Pool
from pathlib import Path
from typing import Any

import numpy as np
import ot
import pandas as pd
from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.core.allowance import cores
from emdcc_opt.landscapes.coordinates import Coordinates
from emdcc_opt.landscapes.prepare import prepare_all
from emdcc_opt.landscapes.recipe import Recipe
from emdcc_opt.networks.convergence import halves_of, restarts_of
from emdcc_opt.networks.reading import sides_of_landscapes
from emdcc_opt.networks.study import Study

sys.path.insert(0, str(Path(__file__).parents[1] / "checks"))
from wells import SIX, Wells, as_grid, cell_centres, histogram, metropolis

SEEDS, TRIALS = 20, 200
ON_TORUS = Recipe(temperature=1, period="2pi")
TILTED = SIX._replace(weights=SIX.weights[::-1] + 2 * SIX.weights)
FLAT = Wells(np.zeros((1, 2)), np.ones(1), 0.0)
Rng = np.random.Generator


def each(make: Callable[[], Any]) -> list[Any]:
    return [make() for _ in range(SEEDS)]


def with_more_angles(rng: Rng, count: int) -> np.ndarray:
    return np.column_stack([SIX.draw(20_000, rng), rng.vonmises(0, SIX.sharpness, (20_000, count))])


# Each gives the true number of wells, and a function that makes the data for every seed.
SURFACES: dict[str, tuple[int, Callable[[Rng], Any]]] = {
    "2,000 independent frames": (6, lambda rng: each(lambda: SIX.draw(2000, rng))),
    "100,000 of them": (6, lambda rng: each(lambda: SIX.draw(100_000, rng))),
    "A walker of 50,000 steps": (6, lambda rng: SIX.walk(SEEDS, 50_000, rng)),
    "20,000 frames, with four more angles": (6, lambda rng: each(lambda: with_more_angles(rng, 4))),
    "One well, in one angle": (1, lambda rng: each(lambda: rng.vonmises(0, 2, 20_000))),
    "A walker on a flat torus": (1, lambda rng: FLAT.walk(SEEDS, 50_000, rng)),
    "A histogram of 20,000 frames": (6, lambda rng: each(lambda: histogram(SIX.draw(20_000, rng), 60))),
    "A histogram of the walker": (
        6,
        lambda rng: [histogram(own, 60) for own in SIX.walk(SEEDS, 50_000, rng)],
    ),
    "A histogram of one on a flat torus": (
        1,
        lambda rng: [histogram(own, 40) for own in FLAT.walk(SEEDS, 50_000, rng)],
    ),
    "A grid with 0.2 kT of noise": (
        6,
        lambda rng: each(lambda: as_grid(SIX.energy(cell_centres(60)) + rng.normal(0, 0.2, (60, 60)))),
    ),
}


def basins_row(name: str) -> list[str]:
    (wells, make), counts, minima = SURFACES[name], Counter[int](), []
    for data in make(np.random.default_rng(1)):
        [found] = prepare_all([data], ON_TORUS)
        counts[int(np.sign(len(found.kept) - wells))] += 1
        minima.append(found.source["basins"]["minima"])
    return [name, str(wells), f"{np.median(minima):.0f}", *(str(counts[sign]) for sign in (0, -1, 1))]


# For each run: walkers, their frames, and steps between frames. No stride means independent frames.
DESIGNS = {
    "2,000 independent frames": (1, 2000, 0),
    "One walker of 100,000 steps": (1, 4000, 25),
    "One of 20,000": (1, 2000, 10),
    "20 walkers of 500": (20, 100, 5),
}


def runs_of(wells: Wells, design: str, count: int, rng: Rng) -> np.ndarray:
    walkers, frames, stride = DESIGNS[design]
    made = wells.walk(count * walkers, frames, rng, stride) if stride else wells.draw(count * frames, rng)
    return made.reshape(count, walkers, frames, 2)


def true_emd(first: Wells, second: Wells) -> float:
    points = cell_centres(60).reshape(-1, 2)
    masses = [np.exp(-own.energy(points)) for own in (first, second)]
    cost = Coordinates(("", ""), (2 * np.pi,) * 2).distances(points, points)
    return float(ot.emd2(*(mass / mass.sum() for mass in masses), cost, numItermax=10**8))


def trial(first: np.ndarray, second: np.ndarray, truth: float) -> list[float]:
    both = prepare_all([first, second], ON_TORUS)
    study = Study(sides_of_landscapes(both[0], both[1], ("A", "B"), ON_TORUS), None, None, 0)
    bars = study.error_bars
    assert bars
    least, most = bars.interval if truth else (np.nan, np.nan)
    word = study.verdict().word
    return [
        bars.p <= 0.05,
        bars.is_too_short,
        word == "agree",
        word == "differ",
        least <= truth <= most,
        most - study.emd,
    ]


def errors_rows(pool: Any) -> list[list[str]]:
    rows, rng, truth = [], np.random.default_rng(2), true_emd(SIX, TILTED)
    print(f"The two systems are {truth:.3f} apart.")
    for design in DESIGNS:
        first, second = np.split(runs_of(SIX, design, 2 * TRIALS, rng), 2)
        for other, runs, emd in (
            ("The same", second, 0.0),
            ("Another", runs_of(TILTED, design, TRIALS // 2, rng), truth),
        ):
            *shares, margin = np.mean(pool.starmap(trial, [(a, b, emd) for a, b in zip(first, runs)]), axis=0)
            cells = [f"{share:.1%}" for share in shares]
            rows.append([design, other, *cells[:4], *([cells[4], f"±{margin:.2f}"] if emd else ["", ""])])
    return rows


SIDE, BARRIER, ROUNDS, STEPS, STRIDE, RESTART_TRIALS = 7, 6.0, 8, 4000, 4, 60


def egg_box(points: np.ndarray) -> np.ndarray:
    """A well at each point of a square lattice, inside walls."""
    outside = np.maximum(np.abs(points) - SIDE // 2 - 0.3, 0)
    return (BARRIER * np.sin(np.pi * points) ** 2 + 1000 * outside**2).sum(axis=-1)


def wells_found(seed: int, restarts: bool) -> list[int]:
    """After each round. Both strategies have the same first round, from a corner."""
    rng, start, runs, counts = np.random.default_rng(seed), np.full(2, -(SIDE // 2)), [], []
    for _ in range(ROUNDS):
        runs.append(metropolis(egg_box, start[None], STEPS // STRIDE, rng, STRIDE, step=0.12)[0])
        frames, start = np.vstack(runs), runs[-1][-1]
        at_bottom = frames[np.abs(frames - frames.round()).max(axis=1) < 0.15]
        counts.append(len(np.unique(at_bottom.round(), axis=0)))
        if restarts and (places := advised(frames)):
            start = np.array(places[rng.integers(len(places))])
    return counts


def advised(frames: np.ndarray) -> list[list[float]]:
    """The basins in the list of `contrast`, for all the rounds as one run."""
    recipe = Recipe(period="none")
    first, second = halves_of(prepare_all([frames], recipe)[0], recipe)
    study = Study(sides_of_landscapes(first, second, ("A", "B"), recipe), None, None, 0)
    rows = restarts_of((study.forward.comparison, study.backward.comparison), (first, second))
    return [row["position"] for row in rows if row["kind"] == "basin"]


def restarts_rows(pool: Any) -> list[list[str]]:
    rows = []
    for name, restarts in (("Going on", False), ("Restarting", True)):
        counts = pd.DataFrame(pool.starmap(wells_found, [(seed, restarts) for seed in range(RESTART_TRIALS)]))
        rows.append(
            [name, *(f"{counts[k].mean():.1f} ± {counts[k].sem():.1f}" for k in (0, 1, 3, ROUNDS - 1))]
        )
    return rows


def speed_rows() -> list[list[str]]:
    """The whole command, on two files of a million frames. The memory is the most so far."""
    rows, rng = [], np.random.default_rng(3)
    with tempfile.TemporaryDirectory() as folder:
        for more in (0, 4):
            for name in "AB":
                angles = np.column_stack(
                    [SIX.draw(10**6, rng), rng.vonmises(0, SIX.sharpness, (10**6, more))]
                )
                header = "#! FIELDS time " + " ".join(f"t{k}" for k in range(2 + more))
                np.savetxt(
                    Path(folder, name),
                    np.column_stack([np.arange(10**6), angles]),
                    "%.6f",
                    header=header,
                    comments="",
                )
            started = time.perf_counter()
            command = [sys.executable, "-m", emdcc.__name__, "contrast", "A", "B", "--period", "2pi"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
            rows.append([str(2 + more), f"{time.perf_counter() - started:.0f}", f"{peak:.1f}"])
    return rows


def main() -> None:
    parts = "speed", "basins", "errors", "restarts"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    chosen = parser.parse_args().only
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    if "speed" in chosen:
        print_table(["Coordinates", "Seconds", "GB"], speed_rows())
    with Pool(cores()) as pool:
        if "basins" in chosen:
            header = ["Data", "Wells", "Local minima", "Right", "Too few", "Too many"]
            print_table(header, pool.map(basins_row, SURFACES, 1))
        if "errors" in chosen:
            header = ["Each run", "System", "p ≤ 0.05", "Too short", "agree", "differ", "Covered", "Margin"]
            print_table(header, errors_rows(pool))
        if "restarts" in chosen:
            print_table(["Wells found after round", "1", "2", "4", str(ROUNDS)], restarts_rows(pool))


if __name__ == "__main__":
    main()
