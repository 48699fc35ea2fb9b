"""Raise the bound in steps: rounds of cuts first, then ever larger regions, and at last the whole."""

import math
from collections.abc import Iterator
from concurrent.futures import wait
from functools import partial

import numpy as np

from ..core.background import POLL_SECONDS, started
from ..core.run import Run, Stop
from ..plan import support_of
from ..transport import Relaxation
from ..valuation.offer import EXACT_VERTICES, offer_support
from .cutting import CuttingPlanes
from .partition import partition
from .program import LP_VALUE, NEAR_PAIRS_PER_VERTEX, Program
from .regions import Region, Split

STALLED = 0.015  # of all that cuts have gained; if three rounds gain less, they end
FIRST_REGION, GROWTH = 24, 1.6  # vertices of both sides
WHOLE_FROM = 3  # once the regions would be fewer than this, the whole is solved
ROUNDS_A_REGION = 2
WORK_FOR_EACH_VERTEX = 0.03  # of a region; the whole gets three times what it had before
FIRST_TOLL = 1.2  # times the LP's price of an edge
# HiGHS's word on whole edges is not taken with an amount this small beside the heaviest mass,
# or with a price this many times the plan's mean cost.
LEAST_AMOUNT, DEAREST_PRICE = 1e-5, 100.0


class Bounds:
    def __init__(self, run: Run, relaxation: Relaxation) -> None:
        self.run, self.question, self.relaxation = run, run.question, relaxation
        self.bound = relaxation.bound
        self.is_splitting = False
        run.stats.update(bound_cuts=0, regions=0)

    def steps(self, largest: int = FIRST_REGION, per_vertex: float = NEAR_PAIRS_PER_VERTEX) -> Iterator[None]:
        while True:
            program = Program(self.question, self.relaxation, per_vertex)
            if not program.pairs:
                return
            planes = CuttingPlanes(program, self.run)
            yield from self._cut(planes)
            if planes.prices is None or _is_delicate(program):
                return
            toll = FIRST_TOLL * float(planes.prices.duals[0])
            while WHOLE_FROM * largest <= program.size:
                planes.charge(toll)
                yield from self._cut(planes, most_rounds=3)
                split = Split(
                    program, planes.prices, partition(program, planes.prices, largest, planes.random)
                )
                self.is_splitting = True
                yield from self._solve_regions(planes, split)
                self.is_splitting = False
                toll = _better_toll(toll, split, self.question.edge_limit)
                largest = math.ceil(GROWTH * largest)
            yield from self._solve_whole(planes)
            if program.pairs == np.count_nonzero(self.question.usable):
                return
            per_vertex *= 3  # what is left of the gap lies in the far pairs

    def _note(self, program: Program, objective: float) -> None:
        bound, sign = program.bound_from(objective), self.question.sign
        if sign * bound > sign * self.bound:
            self.bound = bound
            self.run.note_bound(bound)

    def _cut(self, planes: CuttingPlanes, most_rounds: float = math.inf) -> Iterator[None]:
        values: list[float] = []
        while (value := planes.solve()) is not None:
            values.append(value)
            self._note(planes.program, value)
            yield
            is_stalled = len(values) > 6 and value - values[-4] <= STALLED * (value - values[0])
            if is_stalled or len(values) >= most_rounds or not (added := planes.cut()):
                return
            self.run.count("bound_cuts", added)

    def _solve_regions(self, planes: CuttingPlanes, split: Split) -> Iterator[None]:
        due = [(region, 1) for region in split.regions]
        while due:
            self.run.poll()
            threads = self.run.account.threads
            batch, due = due[:threads], due[threads:]
            try:
                self._side_by_side([region for region, _ in batch])
            finally:
                self._note(planes.program, split.bound)
            self.run.count("regions", len(batch))
            for region, rounds in batch:
                if region.cut(planes.separators) and rounds < ROUNDS_A_REGION:
                    due.append((region, rounds + 1))
            yield
        planes.add([row for region in split.regions for row in region.new_rows])

    def _side_by_side(self, regions: list[Region]) -> None:
        """Only the first is paused between turns. The others end with it, if it is stopped."""
        run, account, is_stopped = self.run, self.run.account, False

        def advance(work: float) -> None:
            run.account = account
            run.spend(work)
            if is_stopped:
                raise Stop

        solves = [
            partial(region.solve, WORK_FOR_EACH_VERTEX * len(region.vertices), run.remaining)
            for region in regions
        ]
        others = [started(partial(solve, advance)) for solve in solves[1:]]
        try:
            solves[0](run.advance)
            while wait(others, POLL_SECONDS).not_done:
                run.poll()
            for future in others:
                future.result()
        finally:
            is_stopped = True
            wait(others)

    def _solve_whole(self, planes: CuttingPlanes) -> Iterator[None]:
        planes.charge(0.0)
        yield from self._cut(planes, most_rounds=1)
        assert planes.prices
        run, program = self.run, planes.program
        split = Split(program, planes.prices, np.zeros(program.size, dtype=int))
        (whole,), work = split.regions, 10 * WORK_FOR_EACH_VERTEX * program.size

        def advance(more: float) -> None:
            run.account.forecast = float(program.bound_from(split.rest + whole.forecast))
            run.advance(more)

        while True:
            run.poll()
            try:
                whole.solve(work, run.remaining, advance, support_of(run.best.plan) if run.best else ())
            finally:
                run.account.forecast = None
                self._note(program, split.bound)
                if not run.proved and (run.remaining or program.size <= EXACT_VERTICES):
                    offer_support(run, whole.edges())
            yield
            if not whole.cut(planes.separators) and not whole.is_late:
                return
            work *= 3 if whole.is_late else 1


def _is_delicate(program: Program) -> bool:
    """Could the optimum turn on flows near a solver's tolerances?"""
    question, amounts = program.question, program.mass
    if not question.maximises:
        amounts = np.append(amounts, question.masses.real(abs(question.masses.surplus)) / program.mass_unit)
    has_small_amount = amounts[amounts > 0].min() < LEAST_AMOUNT * amounts.max()
    dearest = abs(program.cost[program.most > 0]).max()
    return bool(has_small_amount or dearest > DEAREST_PRICE * LP_VALUE / program.n)


def _better_toll(toll: float, split: Split, edge_limit: int) -> float:
    """Higher if the regions used more than M edges in all, and lower if fewer."""
    excess = sum(len(region.edges()) for region in split.regions) / max(1, edge_limit) - 1
    return toll * float(np.clip(1 + 4 * excess, 0.9, 1.2))
