"""Bounds for every M from one warm program. Its dual prices at one M prove a line, which holds at all others."""

from collections.abc import Callable, Iterator

import numpy as np

from ...core.run import Run
from ...transport import Relaxation
from .program import Program
from .solver import Solver

PATIENCE, STALLED = 6, 0.01  # an M is left once so many rounds have gained less than this share of its excess
POINTS = 20  # values of M; the lines of their neighbours serve the others nearly as well


def lines(run: Run, relaxation: Relaxation, open_rows: Callable[[], np.ndarray]) -> Iterator[np.ndarray]:
    """Each has a bound for every M, from 0 to the question's own."""
    solver, every_limit = (
        Solver(run, Program(run.question, relaxation)),
        np.arange(run.question.edge_limit + 1),
    )
    state = solver.first_state()
    for edges in _coarse_to_fine(open_rows()):
        if edges not in open_rows():
            continue
        for outcome in solver.rounds(
            state, edges, {}, PATIENCE, lambda bound: STALLED * (bound - relaxation.bound)
        ):
            state = outcome.state
            yield outcome.bound + outcome.edge_price * (edges - every_limit)
            run.poll()


def _coarse_to_fine(rows: np.ndarray) -> list[int]:
    """Down and up again, so that each M is near the last. Bounds bend most at the tightest, so those lie closest."""
    if not len(rows):
        return []
    places = np.unique(np.geomspace(1, len(rows), POINTS).round().astype(int) - 1)
    return [*rows[places[::2]][::-1].tolist(), *rows[places[1::2]].tolist()]
