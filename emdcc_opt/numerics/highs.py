"""HiGHS without Pyomo, for programs that are built from arrays."""

from collections.abc import Callable
from typing import Any

SLICE_SECONDS = 0.2
# Where each round of cuts starts a new tree, plain, quick nodes beat restarts, node cuts and strong branching.
QUICK_NODES = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 1,
}
# Once there is an incumbent, HiGHS's own heuristics cost more than they find.
WITHOUT_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
}


def quiet_highs(**options: Any) -> Any:
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run_alone(highs: Any) -> None:
    """HiGHS keeps a pool of workers for each calling thread, and refuses to run with another count than the pool's.

    So we start without the caller's pool, and leave none of ours behind.
    """
    highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highs.resetGlobalScheduler(True)
    if highs.getModelStatus().name == "kMemoryLimit":
        raise MemoryError


def solve_lp(highs: Any, poll: Callable[[], None]) -> None:
    """In slices, since a callback at each pivot would wait for Python's lock."""
    seconds = SLICE_SECONDS
    while True:
        poll()
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        run_alone(highs)
        if highs.getModelStatus().name != "kTimeLimit":
            return
        seconds *= 1.2


def is_optimal(highs: Any) -> bool:
    return bool(highs.getModelStatus().name == "kOptimal")
