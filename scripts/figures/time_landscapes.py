"""Time `pair --keep 50` on synthetic PATHSAMPLE databases, with 1.5 saddles and 10 atoms to a minimum.

python scripts/figures/time_landscapes.py [--sizes 100000 1000000]
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from tables import print_table

from emdcc_opt.landscapes.pair import instance_between
from emdcc_opt.landscapes.prepare import prepare
from emdcc_opt.landscapes.recipe import Recipe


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


def seconds(size: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        write_database(Path(folder), size)
        started, recipe = time.perf_counter(), Recipe(temperature=1.0, keep=50)
        prepared = prepare(folder, recipe)
        instance_between(prepared, prepared, recipe)
        return f"{time.perf_counter() - started:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10**5, 10**6])
    seconds(100)  # pay for the imports
    print_table(
        ("minima", "seconds for one database"),
        ([f"{size:,}", seconds(size)] for size in parser.parse_args().sizes),
    )


if __name__ == "__main__":
    main()
