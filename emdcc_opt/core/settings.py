"""How a question is to be solved, as opposed to what is asked."""

import math
from dataclasses import dataclass

from ..errors import InputError, brief
from ..values import validate

EXACT_METHODS = ("exact", "milp", "compact", "search")
MOST_THREADS = 1024
DEFAULT_EPSILON = 0.001
LEAST_EPSILON = 1e-7  # the LP itself is confirmed to 1e-8


@dataclass(frozen=True)
class Settings:
    method: str = "exact"
    epsilon: float = DEFAULT_EPSILON
    time_limit: float | None = None
    solver: str = "highs"
    threads: int = 1
    seed: int = 0
    verify: bool = False
    # For tests and benchmarks: leave all the work to the engine, or stop at the proof of the value.
    warm_start: bool = True
    decide_attained: bool = True

    def __post_init__(self) -> None:
        if validate.amount(self.epsilon, "epsilon") < LEAST_EPSILON:
            raise InputError(f"epsilon is {brief(self.epsilon)}; give a number of at least {LEAST_EPSILON:g}")
        if self.time_limit is not None and self.time_limit != math.inf:
            validate.amount(self.time_limit, "time_limit")
        object.__setattr__(self, "threads", validate.count(self.threads, "threads", 1, MOST_THREADS))
        object.__setattr__(self, "seed", validate.count(self.seed, "seed"))
        if not isinstance(self.solver, str) or not self.solver:
            raise InputError(f"solver is {brief(self.solver)}; give a name, such as highs or scip")
        if self.solver != "highs" and self.method not in ("exact", "milp", "compact"):
            raise InputError(f"method {self.method} uses no MILP solver; drop solver, or choose method milp")
