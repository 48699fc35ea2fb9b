"""How a question is to be solved, as opposed to what is asked."""

import logging
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TextIO, get_args

from ..errors import InputError, brief
from ..plan import Plan
from ..values import validate
from ..values.choices import ExactMethod

if TYPE_CHECKING:
    from distributed import Client

EXACT_METHODS = get_args(ExactMethod)
SPREAD_METHODS = ("exact", "search")
MOST_THREADS = 1024
DEFAULT_EPSILON = 0.001
LEAST_EPSILON = 1e-7  # the LP itself is confirmed to 1e-8
COUNTED_SOLVERS = ("highs", "scip")  # the others do not report their work


@dataclass(frozen=True)
class Settings:
    method: str = "exact"
    epsilon: float = DEFAULT_EPSILON
    time_limit: float | None = None
    solver: str = "highs"
    threads: int = 1
    seed: int = 0
    verify: bool = False
    solver_options: Mapping[str, Any] = field(default_factory=dict)
    log: bool | TextIO | None = False  # True for standard error
    start: Plan | None = None
    work_limit: float | None = None
    # Where several solves share a `Clock`: the end of its overtime, and its count of the work.
    last_moment: float | None = None
    on_work: Callable[[float], None] | None = None
    # For tests and benchmarks: leave all the work to the engine, or stop at the proof of the value.
    warm_start: bool = True
    decide_attained: bool = True
    allows_tree: bool = True  # or else `milp` goes by rounds alone
    compile_first: bool = False  # off the clock, so that a first run does the same work as any other
    client: "Client | None" = None  # of a Dask cluster, over which the search is spread

    def __post_init__(self) -> None:
        if validate.amount(self.epsilon, "epsilon") < LEAST_EPSILON:
            raise InputError(f"epsilon is {brief(self.epsilon)}; give a number of at least {LEAST_EPSILON:g}")
        if self.time_limit is not None and self.time_limit != math.inf:
            validate.amount(self.time_limit, "time_limit")
        object.__setattr__(self, "threads", validate.count(self.threads, "threads", 1, MOST_THREADS))
        object.__setattr__(self, "seed", validate.count(self.seed, "seed"))
        if not isinstance(self.solver, str) or not self.solver:
            raise InputError(f"solver is {brief(self.solver)}; give a name, such as highs or scip")
        options = self.solver_options
        if not isinstance(options, Mapping) or not all(isinstance(name, str) for name in options):
            raise InputError(f"solver_options is {brief(options)}; give a dict from names to values")
        if self.steers_a_solver and self.method not in ("exact", "milp", "compact"):
            given = "solver_options" if options else "solver"
            raise InputError(f"method {self.method} uses no MILP solver; drop {given}, or choose method milp")
        if not (self.log in (True, False, None) or hasattr(self.log, "write")):
            raise InputError(f"log is {brief(self.log)}; give True, or a file that is open for text")
        if self.work_limit is not None:
            self._settle_work_limit(self.work_limit)

    def _settle_work_limit(self, limit: float) -> None:
        if limit == math.inf:
            return object.__setattr__(self, "work_limit", None)
        object.__setattr__(self, "work_limit", float(validate.amount(limit, "work_limit")))
        if self.solver not in COUNTED_SOLVERS:
            raise InputError(
                f"the work of solver {self.solver} cannot be counted; drop work_limit, or choose highs or scip"
            )
        if self.threads > 1:
            logging.getLogger("emdcc_opt").warning(
                "a run with a work limit uses one thread, so that it repeats"
            )
            object.__setattr__(self, "threads", 1)

    @property
    def is_serial(self) -> bool:
        return self.threads == 1 and self.client is None

    @property
    def steers_a_solver(self) -> bool:
        return self.solver != "highs" or bool(self.solver_options)

    @property
    def recorded(self) -> dict[str, Any]:
        """What a result says of them."""
        limit = None if self.time_limit in (None, math.inf) else float(self.time_limit or 0)
        return {
            "seed": self.seed,
            "threads": self.threads,
            "time_limit": limit,
            "work_limit": self.work_limit,
        }

    def require_fit_for(self, checkpoint: Any, scheduler: Any) -> None:
        """Each of the two, if it is given."""
        for name, given, methods in (
            ("checkpoint", checkpoint, EXACT_METHODS),
            ("scheduler", scheduler, SPREAD_METHODS),
        ):
            if given is not None and (self.verify or self.method not in methods):
                other = "verify" if self.verify else f"method {self.method}"
                raise InputError(f"{name} does not go with {other}; drop one, or choose method exact")
        if scheduler is not None and self.work_limit is not None:
            raise InputError("a search that is spread does not repeat; drop work_limit or scheduler")
        if scheduler is not None and self.steers_a_solver:
            raise InputError(
                "scheduler spreads the search, which uses no MILP solver; drop solver and solver_options"
            )
