"""Seeded instances."""

from typing import get_args

import numpy as np

from ..errors import InputError
from ..instance import Instance, require_size
from ..side import Side
from ..values import validate
from ..values.choices import Family, GeneratedMasses
from . import families
from .hard_partition import hard_numbers
from .masses import KINDS, as_kind
from .reductions import reduction
from .three_partition import seeded_numbers

FAMILIES = get_args(Family)


def generate(
    family: Family,
    size: int,
    seed: int = 0,
    *,
    demand_size: int | None = None,
    demand_total: float = 1.0,
    nested: bool = True,
    splits: bool = True,
    masses: GeneratedMasses = "measured",
    hard: bool = False,
) -> Instance:
    """Make an instance from a seed. docs/benchmarking.md defines the families.

    Args:
        family: The kind of graph: "voronoi", "sparse", "grid", "path" or "3-partition".
        size: The number of points ("voronoi" adds a fifth), the side of a grid, or the groups of
            "3-partition".
        seed: The same seed gives the same instance.
        demand_size: The size of the demand graph, if it differs.
        demand_total: The sum of the demands. The supplies sum to 1.
        nested: For "voronoi", whether to add the small dense square.
        splits: For "3-partition", whether the numbers split.
        masses: "measured" keeps every digit, "rounded" six decimals, "counts" samples whole numbers, and
            "uniform" makes all 1.
        hard: For "3-partition", draw numbers that no counting argument decides.

    Returns:
        An `Instance`.

    Raises:
        InputError: An argument is wrong, or does not apply to the family.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.generate("voronoi", 10, seed=1).shape
        (12, 12)
    """
    validate.choice(family, "family", FAMILIES)
    validate.choice(masses, "masses", KINDS)
    size, seed = validate.count(size, "size", least=1), validate.count(seed, "seed")
    other = size if demand_size is None else validate.count(demand_size, "demand_size", least=1)
    total = validate.amount(demand_total, "demand_total")
    if (not nested and family != "voronoi") or (not splits and family != "3-partition"):
        raise InputError(f"{'nested' if not nested else 'splits'} does not apply to family {family}; drop it")
    if validate.flag(hard, "hard") and family != "3-partition":
        raise InputError(f"hard does not apply to family {family}; drop it")
    if family == "3-partition":
        if other != size or total != 1 or masses != "measured":
            raise InputError(
                "3-partition fixes its own sizes and masses; drop demand_size, demand_total and masses"
            )
        made = reduction((hard_numbers if hard else seeded_numbers)(size, splits, seed))
        name = f"3-partition-{size}-{'hard-' * hard}{'yes' if splits else 'no'}-{seed}"
        return Instance(made.supply, made.demand, made.cost, name=name, max_edges=made.max_edges)

    require_size(
        *(k * k if family == "grid" else k + k // 5 * (family == "voronoi" and nested) for k in (size, other))
    )
    rng = np.random.default_rng([FAMILIES.index(family), size, other, seed])

    def side(count: int) -> Side:
        if family == "voronoi":
            return families.voronoi(count, rng, nested)
        if family == "sparse":
            return families.sparse(count, rng)
        return families.grid(count if family == "grid" else 1, count, rng)

    supply, demand = side(size), side(other)
    sizes = f"{size}" if other == size else f"{size}x{other}"
    name = "-".join(
        [
            family,
            sizes,
            *([] if nested else ["flat"]),
            *([] if total == 1 else [f"total{total:g}"]),
            str(seed),
            *([] if masses == "measured" else [masses]),
        ]
    )
    weights = as_kind(masses, supply.mass, demand.mass * total, rng)
    supply, demand = (
        Side(mass, own.edges, coords=own.coords) for mass, own in zip(weights, (supply, demand))
    )
    return Instance(supply, demand, "euclidean", name=name)
