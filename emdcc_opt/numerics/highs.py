"""HiGHS without Pyomo, for programs that are built from arrays."""

from collections.abc import Callable
from typing import Any

from ..errors import SolverError

SLICE_WORK = 0.1
# For each nonzero and each row: of a pivot, and of what a MILP does between two calls, at its root and below.
PIVOT_WORK, ROOT_TICK_WORK, TICK_WORK = 3e-9, 1.2e-6, 3e-7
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
    except MemoryError:
        raise
    except Exception as error:
        raise SolverError(f"HiGHS broke down: {error}") from error
    finally:
        highs.resetGlobalScheduler(True)
    if highs.getModelStatus().name == "kMemoryLimit":
        raise MemoryError


def size_of(highs: Any) -> int:
    return int(highs.getNumNz() + highs.getNumRow())


def solve_lp(highs: Any, advance: Callable[[float], None]) -> None:
    """In slices, since a callback at each pivot would wait for Python's lock. `advance` gets the work of each."""
    pivot_work, slice_work = PIVOT_WORK * size_of(highs), SLICE_WORK
    while True:
        highs.setOptionValue("simplex_iteration_limit", min(int(slice_work / pivot_work) + 1, 2**31 - 1))
        run_alone(highs)
        advance(pivot_work * max(1, highs.getInfo().simplex_iteration_count))
        if highs.getModelStatus().name != "kIterationLimit":
            return
        slice_work *= 1.2


def solve_mip(highs: Any, goes_on: Callable[[float, float], bool]) -> None:
    """`goes_on` gets the work since its last call, and the solver's bound. Whatever it raises ends the solve."""
    size = size_of(highs)
    failures: list[BaseException] = []

    def on_tick(event: Any) -> None:
        work = size * (TICK_WORK if event.data_out.mip_node_count else ROOT_TICK_WORK)
        try:
            event.interrupt(bool(failures) or not goes_on(work, event.data_out.mip_dual_bound))
        except BaseException as error:  # it cannot pass through HiGHS
            failures.append(error)
            event.interrupt(True)

    highs.cbMipInterrupt.subscribe(on_tick)
    try:
        run_alone(highs)
    finally:
        highs.cbMipInterrupt.unsubscribe(on_tick)
    if failures:
        raise failures[0]


def is_optimal(highs: Any) -> bool:
    return bool(highs.getModelStatus().name == "kOptimal")
