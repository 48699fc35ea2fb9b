"""Write a suite for benchmark.py with the project's own generators: 54 questions on measured masses, with --field as users bring them, or with --variants as Pyomo models.

python scripts/figures/make_benchmark.py FOLDER [--field | --variants] [--seeds 1 2 3]
"""

import argparse
from pathlib import Path

from variants import write_variants

from emdcc_opt import generate
from emdcc_opt.benchmarking.field import field_tasks
from emdcc_opt.benchmarking.folder import write_questions
from emdcc_opt.benchmarking.task import Task, ask, named
from emdcc_opt.values.choices import Family

SIZES: dict[Family, tuple[int, ...]] = {"voronoi": (10, 15, 20, 30, 50), "sparse": (6, 9, 12, 16)}
FIELD_SIZES: dict[Family, tuple[int, ...]] = {"voronoi": (10, 15, 20), "sparse": (9, 12, 16)}


def plain_tasks(family: Family, size: int, seed: int) -> list[Task]:
    instance = generate(family, size, seed)
    return [*ask(instance, "cc", "tree"), *ask(instance, "ccc")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--field", action="store_true", help="nine kinds of question on each of six graphs")
    parser.add_argument(
        "--variants", action="store_true", help="ten additions to a model on each of five graphs"
    )
    parser.add_argument("--seeds", type=int, nargs="+", help="1 2 3, or with --field or --variants 1")
    given = parser.parse_args()
    if given.variants:
        return print(f"wrote {write_variants(given.folder, given.seeds or [1])} models to {given.folder}")
    sizes, make, seeds = (FIELD_SIZES, field_tasks, [1]) if given.field else (SIZES, plain_tasks, [1, 2, 3])
    tasks = named(
        task
        for family in sizes
        for size in sizes[family]
        for seed in given.seeds or seeds
        for task in make(family, size, seed)
    )
    write_questions(tasks, given.folder)
    print(f"wrote {len(tasks)} questions to {given.folder}")


if __name__ == "__main__":
    main()
