"""How long the toolkit's calls take, on the greedy's support of a small and of a large instance.

python scripts/figures/time_toolkit.py
"""

import time
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from tables import print_table

import emdcc_opt as emdcc
from emdcc_opt.toolkit import Support, best_flows, lp_prices

BUDGET = 0.6


def mean_seconds(call: Callable[..., Any], arguments: Sequence[tuple[Any, ...]]) -> float:
    call(*arguments[0])  # imports are no call's time
    started = time.perf_counter()
    for each in arguments:
        call(*each)
    return (time.perf_counter() - started) / len(arguments)


def times_on(instance: emdcc.Instance) -> dict[str, str]:
    times, pairs = {}, list(product(*map(range, instance.shape)))[::7]
    for connectivity in ("pairwise", "full"):
        plan = emdcc.solve(instance, "ccc", "greedy", budget=BUDGET, connectivity=connectivity).plan or ()
        support = Support(instance, plan, connectivity=connectivity)
        for test, tried in ((support.can_add, pairs), (support.can_remove, list(support) * 50)):
            times[f"`{test.__name__}`, {connectivity}"] = f"{1e6 * mean_seconds(test, tried):.0f} µs"
    plan = emdcc.solve(instance, "ccc", "greedy", budget=BUDGET).plan or ()
    for name, call in (
        ("best_flows", lambda: best_flows(instance, plan, "ccc", budget=BUDGET)),
        ("lp_prices", lambda: lp_prices(instance, "ccc", budget=BUDGET)),
    ):
        times[f"`{name}`"] = f"{1e3 * mean_seconds(call, [()] * 10):.0f} ms"
    return times


if __name__ == "__main__":
    small, large = (times_on(emdcc.read(name)) for name in ("voronoi-50-1", "voronoi-1000-1"))
    print_table(("Call", "60 a side", "1,200 a side"), [[name, small[name], large[name]] for name in small])
