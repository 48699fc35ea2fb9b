"""Theorems 1 and 2 and Corollary 1, run live on one 3-Partition instance."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from .core.clock import Clock
from .core.question import Question
from .core.run import PROMISE, Memory, OnProgress, Run, Stop
from .core.settings import EXACT_METHODS, Settings
from .core.signals import interruptible
from .dispatch.answer import answer
from .errors import SolverError
from .generators.reductions import reduction
from .generators.three_partition import clean_numbers, find_partition
from .instance import Instance
from .plan import Plan, plan_of
from .result import Result
from .values import validate
from .values.choices import ExactMethod

REDUCTION_SHARE = 0.8  # of the time limit; the direct search has the rest
MOST_FLOW_SECONDS = 5.0
DIRECT_STEP_WORK = 2e-5


@dataclass(frozen=True)
class Demonstration:
    """A question of 3-Partition, answered through EMD-CC by `hardness`.

    Attributes:
        numbers: The numbers to split.
        ratio: That of Theorem 2, or None for Theorem 1.
        instance: The instance that the numbers became.
        result: Its EMD-CC result.
        splits: Whether the numbers split. None if a limit left that open.
        partition: The groups, read off the plan.
        confirmed: Whether the direct search finished too. It then agreed.
        most_flow: The EMD-CCC result on the same graphs (Corollary 1).
        ships_everything: Whether that can ship everything. None if a limit left that open.
        heuristics: The results of the greedy and the PTAS.
        direct_only: Whether the answer is the direct search's alone, since EMD-CC did not finish.

    Example:
        >>> import emdcc_opt as emdcc
        >>> shown = emdcc.hardness([4, 4, 4, 6, 6, 6])
        >>> shown.splits, shown.result.status
        (False, 'infeasible')
    """

    numbers: list[int]
    ratio: float | None
    instance: Instance
    result: Result
    splits: bool | None
    partition: list[list[int]] | None
    confirmed: bool
    most_flow: Result
    ships_everything: bool | None
    heuristics: dict[str, Result]
    direct_only: bool = False

    @property
    def threshold(self) -> float | None:
        """Theorem 2: without a split, every plan costs more than this."""
        whole = sum(self.numbers)
        return None if self.ratio is None else self.ratio * (whole + whole // (len(self.numbers) // 3))

    def to_dict(self) -> dict[str, Any]:
        """The demonstration as `emdcc hardness --json` prints it."""
        plain = ("numbers", "ratio", "threshold", "splits", "partition", "confirmed", "direct_only")
        return {
            **{name: getattr(self, name) for name in plain},
            "ships_everything": self.ships_everything,
            "result": self.result.to_dict(),
            "most_flow": self.most_flow.to_dict(),
            "heuristics": {name: result.to_dict() for name, result in self.heuristics.items()},
        }


def hardness(
    numbers: Any,
    ratio: float | None = None,
    *,
    method: ExactMethod = "exact",
    time_limit: float | None = None,
    work_limit: float | None = None,
    solver: str = "highs",
    threads: int = 1,
    progress: OnProgress = None,
) -> Demonstration:
    """Decide by EMD-CC whether 3k numbers split into k groups of equal sum (3-Partition).

    A direct search checks the answer.

    Args:
        numbers: 3k positive integers.
        ratio: A number above 1, to run the report's Theorem 2 in place of Theorem 1: without a split, the
            optimum is then more than this many times what a split would cost.
        method: The exact method: "exact", "milp", "compact" or "search".
        time_limit: Seconds for the whole call, or None.
        work_limit: A limit on the work, which unlike one on the time repeats: the same call gives the same answer however
            loaded the machine is. A unit is roughly a second of one core. It means one thread.
        solver: The MILP solver: "highs", "scip", or another that Pyomo knows.
        threads: How many threads to use.
        progress: A function that is called now and then with a named tuple of `seconds`, `incumbent` (the
            best value so far), `bound` and `stats`.

    Returns:
        A `Demonstration`.

    Raises:
        InputError: An argument is wrong. The message names it, and gives the remedy.
        SolverError: A solver broke down, or the direct search disagrees.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.hardness([4, 5, 6, 4, 4, 7]).partition
        [[4, 4, 7], [4, 5, 6]]
    """
    values = clean_numbers(numbers)
    instance = reduction(values, ratio)
    settings = Settings(
        validate.choice(method, "method", EXACT_METHODS),
        time_limit=time_limit,
        work_limit=work_limit,
        solver=solver,
        threads=threads,
    )
    question = Question.of(instance, "cc")
    with interruptible():
        clock = Clock(settings)
        heuristics = {
            name: answer(question, replace(clock.share(), method=name, solver="highs"))
            for name in ("greedy", "ptas")
        }
        result = answer(question, clock.share(REDUCTION_SHARE), progress)
        partition = _read_partition(values, result)
        # A plan that mixes old and new vertices costs about twice the total or more, and any other is a split.
        mixed = ratio is not None and (result.bound or 0) > (1 + 2 * PROMISE) * question.total
        splits = True if partition else False if result.status == "infeasible" or mixed else None
        direct, groups = _search_directly(values, Run(question, clock.share()))
        if None not in (splits, direct) and splits != direct:
            raise SolverError(
                f"EMD-CC says that the numbers {'split' if splits else 'do not split'}; the direct search disagrees"
            )
        confirmed, direct_only = None not in (splits, direct), splits is None and direct is not None
        if direct_only:
            splits, partition = direct, groups
        most_flow = _most_flow(values, partition, clock.share(most=MOST_FLOW_SECONDS), progress)
    # A bound is proved only to a relative 1e-6, which can be more than one unit. Corollary 1 settles the rest.
    falls_short = most_flow.bound is not None and most_flow.bound < (1 - 2 * PROMISE) * sum(values)
    ships = True if most_flow.objective_exact == sum(values) else False if falls_short else splits
    if splits is not None and ships != splits:
        raise SolverError("EMD-CC and EMD-CCC disagree on whether the numbers split")
    return Demonstration(
        values,
        ratio,
        instance,
        result,
        splits,
        partition,
        confirmed,
        most_flow,
        ships,
        heuristics,
        direct_only,
    )


def _read_partition(numbers: list[int], result: Result) -> list[list[int]] | None:
    count = len(numbers) // 3
    groups: list[list[int]] = [[] for _ in range(count)]
    for i, j, _ in (result.plan or ()) if result.objective is not None else ():
        if i < len(numbers) and j < count:
            groups[j].append(numbers[i])
    is_split = all(sum(group) * count == sum(numbers) for group in groups)
    return sorted(map(sorted, groups)) if is_split and sum(map(len, groups)) == len(numbers) else None


def _search_directly(numbers: list[int], clock: Run) -> tuple[bool | None, list[list[int]] | None]:
    """Whether the numbers split (None at a limit), and how."""
    try:
        groups = find_partition(numbers, partial(clock.advance, DIRECT_STEP_WORK))
    except Stop:
        return None, None
    return groups is not None, groups and sorted(map(sorted, groups))


def _plan_of_partition(numbers: list[int], partition: list[list[int]]) -> Plan:
    places = sorted((number, j) for j, group in enumerate(partition) for number in group)
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    return plan_of({(i, j): float(number) for i, (number, j) in zip(order, places)})


def _most_flow(
    numbers: list[int], partition: list[list[int]] | None, settings: Settings, progress: OnProgress
) -> Result:
    """The exact most flow is much harder than whether everything ships, so it gets only a short try."""
    split = {"the split": _plan_of_partition(numbers, partition)} if partition else {}
    memory = Memory(plans=list(split.values()), plans_to_match=split)
    question = Question.of(reduction(numbers), "ccc")
    return answer(question, replace(settings, decide_attained=False), progress, memory)
