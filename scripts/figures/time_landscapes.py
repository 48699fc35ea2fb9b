"""Time `pair --keep 50` and `contrast` on synthetic PATHSAMPLE databases, with 1.5 saddles and 10 atoms to a minimum.

python scripts/figures/time_landscapes.py [--sizes 50 10000]

Each meets itself at another temperature. `contrast` is timed without the unmatched population, which fills any limit.
"""

import argparse
import logging
import tempfile
import time
from pathlib import Path

import numpy as np
from tables import print_table

import emdcc_opt as emdcc

TEMPERATURES = 0.3, 0.33


def write_database(folder: Path, size: int) -> None:
    rng = np.random.default_rng(0)
    energy = rng.normal(size=size)
    tree = np.column_stack([np.arange(1, size), rng.integers(np.arange(1, size))])
    ends = np.concatenate([tree, rng.integers(size, size=(size // 2, 2))])
    saddle = energy[ends].max(axis=1) + rng.exponential(size=len(ends))
    np.savetxt(
        folder / "min.data", energy, "%25.15f 100.0000000000 1 10.0000000000 20.0000000000 30.0000000000"
    )
    np.savetxt(
        folder / "ts.data",
        np.column_stack([saddle, ends + 1]),
        "%25.15f 100.0000000000 1 %9d %9d 10.0000000000 20.0000000000 30.0000000000",
    )
    rng.normal(size=(size, 30)).tofile(folder / "points.min")


def seconds(size: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        write_database(Path(folder), size)
        started = time.perf_counter()
        emdcc.pair(folder, folder, temperatures=TEMPERATURES, keep=50)
        paired = time.perf_counter()
        emdcc.contrast(folder, folder, temperatures=TEMPERATURES, time_limit=0)
        return [f"{paired - started:.2f}", f"{time.perf_counter() - paired:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[50, 10**3, 10**4, 10**5, 10**6])
    logging.getLogger("emdcc_opt").setLevel(logging.ERROR)
    seconds(100)  # pay for the imports
    print_table(
        ("minima a side", "pair, s", "contrast, s"),
        ([f"{size:,}", *seconds(size)] for size in parser.parse_args().sizes),
    )


if __name__ == "__main__":
    main()
