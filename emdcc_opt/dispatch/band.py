"""What is known of the least cost at every edge bound. A plan serves each larger M, and a bound each smaller one."""

import math
import threading
from dataclasses import replace

import numpy as np

from ..core.question import Question
from ..core.run import PROOF_GAP, Incumbent, Memory, OnProgress, Run
from ..core.settings import Settings
from ..result import Result
from .conclude import build_result


def ceiling_of(floor: float) -> float:
    """A cost up to this counts as having reached `floor`, as it would count as optimal."""
    return floor * (1 + PROOF_GAP)


class Band:
    """`question` has its ties settled, and the largest M of interest.

    Two threads may use it at once, so its tables are replaced and never changed.
    """

    def __init__(self, question: Question, first: int) -> None:
        self.question, self.first = question, first
        # By count of edges: the best, and the best without ghosts.
        self.plans: dict[int, list[Incumbent]] = {}
        # The latest at each M, which began with all that the earlier ones knew.
        self.runs: dict[int, Run] = {}
        self.seconds: dict[int, float] = {}
        self.floor = np.zeros(question.edge_limit + 1)  # by M, a bound that comes from no run
        self._keeping = threading.Lock()

    def hear(self, run: Run) -> None:
        edges = run.question.edge_limit
        self.runs, self.seconds[edges] = {**self.runs, edges: run}, self.seconds.get(edges, 0.0) + run.elapsed
        for incumbent in filter(None, (run.best, run.best_reached)):
            self.keep(incumbent)

    def raise_floor(self, bounds: np.ndarray) -> None:
        self.floor = np.fmax(self.floor, bounds)

    def keep(self, incumbent: Incumbent) -> None:
        holder, edges = Run(self.question), len(incumbent.plan)
        with self._keeping:
            for own in (*self.plans.get(edges, ()), incumbent):
                holder.accept(own)
            self.plans = {**self.plans, edges: [own for own in (holder.best, holder.best_reached) if own]}

    @property
    def rows(self) -> np.ndarray:
        """Each M up to the first whose plan no larger M can beat; or up to the best plan's, and then the largest."""
        widest = self.question.edge_limit
        values = {edges: own[0].value for edges, own in self.plans.items()}
        floor = self.runs[widest].bound
        if reaching := [edges for edges, value in values.items() if value <= ceiling_of(floor)]:
            return np.arange(min(self.first, *reaching), min(reaching) + 1)
        last = min(values, key=lambda edges: (values[edges], edges))
        rows = np.arange(min(self.first, last), last + 1)
        return rows if self.runs[widest].proved else np.union1d(rows, [widest])

    def costs(self, rows: np.ndarray) -> np.ndarray:
        """Of the best plans; infinite without one."""
        costs = np.full(len(rows), math.inf)
        for edges, own in self.plans.items():
            costs[rows >= edges] = np.minimum(costs[rows >= edges], own[0].value)
        return costs

    def bounds(self, rows: np.ndarray) -> np.ndarray:
        """Infinite where no plan exists."""
        bounds = self.floor[rows]
        for edges, run in self.runs.items():
            bounds[rows <= edges] = np.maximum(bounds[rows <= edges], _bound_of(run))
        return bounds

    def widths(self, rows: np.ndarray) -> np.ndarray:
        """From the bound up to the best plan, as a share of that plan's cost: 0 if proved, and 1 without a plan."""
        costs, bounds = self.costs(rows), self.bounds(rows)
        is_open = bounds < costs * (1 - PROOF_GAP)
        return 1 - np.divide(bounds, costs, out=np.ones(len(rows)), where=is_open)

    def run_at(
        self, edges: int, settings: Settings, progress: OnProgress = None, memory: Memory | None = None
    ) -> Run:
        """A new run that knows all that holds for this M."""
        run = Run(replace(self.question, max_edges=edges), settings, progress, memory)
        for count in sorted(self.plans):
            for incumbent in self.plans[count] if count <= edges else ():
                run.accept(incumbent)
        wider = [self.runs[count] for count in sorted(self.runs) if count >= edges]
        strongest = max(wider, key=_bound_of)
        # Not by `tighten`, which would hide a plan that beats the bound from the check on every result.
        run.bound, run.infeasible, run.method = strongest.bound, strongest.infeasible, strongest.method
        if self.floor[edges] > run.bound:
            run.bound, run.method = float(self.floor[edges]), "interval"
        run.lp_bound, run.lp_dearest = strongest.lp_bound, strongest.lp_dearest
        unattained = [other.best.value for other in wider if other.unattained and other.best]
        run.unattained = any(not run.improves(value) and not run.is_worse(value) for value in unattained)
        run.history.clear()
        return run

    def result_at(self, edges: int, settings: Settings, stopped: str | None) -> Result:
        run, own = self.run_at(edges, settings), self.runs.get(edges)
        if own:
            run.stats, run.history, run.message = dict(own.stats), own.history, own.message
            run.notes, run.started, run.work = own.notes, own.started, own.work
        run.stats.pop("stopped", None)
        if stopped and (not run.proved or run.attainment_open):
            run.stats["stopped"] = stopped
        return replace(build_result(run), seconds=self.seconds.get(edges, 0.0))


def _bound_of(run: Run) -> float:
    return math.inf if run.infeasible else run.bound
