"""Write the speed benchmark's suite with the project's own generators: 27 instances, 54 questions.

python scripts/figures/make_benchmark.py FOLDER
"""

import argparse
from pathlib import Path

from emdcc_opt import generate
from emdcc_opt.benchmarking.folder import write_questions
from emdcc_opt.benchmarking.task import ask, named

SIZES = {"voronoi": (10, 15, 20, 30, 50), "sparse": (6, 9, 12, 16)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    arguments = parser.parse_args()
    instances = [
        generate(family, size, seed) for family in SIZES for size in SIZES[family] for seed in arguments.seeds
    ]
    tasks = named(
        task for instance in instances for task in (*ask(instance, "cc", "tree"), *ask(instance, "ccc"))
    )
    write_questions(tasks, arguments.folder)
    print(f"wrote {len(tasks)} questions to {arguments.folder}")


if __name__ == "__main__":
    main()
