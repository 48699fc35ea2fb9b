"""Nine kinds of question on one pair of graphs, as users bring them."""

from collections.abc import Iterator
from dataclasses import replace

from ..generators import generate
from ..solve import solve
from ..values.choices import Family
from .task import Task, ask


def field_tasks(family: Family, size: int, seed: int) -> Iterator[Task]:
    plain, rounded, counts, uniform = (
        generate(family, size, seed, masses=kind) for kind in ("measured", "rounded", "counts", "uniform")
    )
    tree, few = sum(plain.shape) - 1, 3 * plain.shape[0] // 2
    lightest = min(plain.supply.mass.min(), plain.demand.mass.min())
    kinds = {
        "spare": ask(plain, "cc", tree + 1),
        "rounded": ask(rounded, "cc", tree),
        "counts": ask(counts, "cc", tree - 1),
        "uniform": ask(uniform, "cc", few),
        "surplus": ask(generate(family, size, seed, demand_total=0.95), "cc", tree - 2),
        "min-flow": ask(plain, "cc", min_flow=float(f"{lightest / 2:.3g}")),
        "full": [
            replace(task, question=replace(task.question, connectivity="full")) for task in ask(plain, "ccc")
        ],
        "few-edges": ask(plain, "ccc", few, solve(plain, "emd").objective),
        "uniform-ccc": ask(uniform, "ccc"),
    }
    return (replace(task, name=f"{plain.name}-{kind}") for kind, (task,) in kinds.items())
