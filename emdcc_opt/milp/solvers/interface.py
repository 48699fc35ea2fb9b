"""What the loops need from a MILP solver."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from ...errors import InputError, brief
from ..program import Row

RELATIVE_GAP = 1e-7
UNBOUNDED = "the objective can improve without end; give bounds to the variables in it"
# In any solver's words: tolerances, cutoffs, and what changes the numbers or drops integrality.
_CHANGES_VERDICTS = re.compile(
    r"tol|eps|numerics|cutoff|obj\w*(bound|lim|stop|target|diff)|limits/(objective|primal|dual)|infinit"
    r"|matrix_value|relax|_scale$|^solver$|exact",
    re.IGNORECASE,
)


@dataclass
class Round:
    """One solve of the current model, in the solver's units. A `bound` of None means that none was proved."""

    finished: bool
    infeasible: bool = False
    values: np.ndarray | None = None
    bound: float | None = None
    maybe_unbounded: bool = False  # it may be that, in place of infeasible
    loose: bool = False  # it finished at a gap that the user set
    limited: bool = False  # it stopped at a limit that the user set


@dataclass
class Hooks:
    """What a solver may call while it runs, and what it may start from. One that cannot simply solves to the end."""

    found: Callable[[np.ndarray], list[Row]] = lambda _: []  # returns the rows that a solution violates
    bound: Callable[[float], None] = lambda _: None
    hopeless: Callable[[], bool] = lambda: False
    cutoff: float | None = None  # solutions that are no better may be ignored
    start: dict[int, float] = field(default_factory=dict)  # the integer columns of the best solution


class Backend(Protocol):
    proves: bool  # whether its bounds and its verdict of infeasible count as proofs

    def solve(self, hooks: Hooks) -> Round:
        """Solve the model as it now stands."""


def unvetted(options: Mapping[str, Any]) -> list[str]:
    """The user's options under which a solver's verdict counts as no proof."""
    return [name for name in options if _CHANGES_VERDICTS.search(name) and "gap" not in name.lower()]


def is_loose(options: Mapping[str, Any], value: float, bound: float) -> bool:
    return any("gap" in name.lower() for name in options) and value - bound > 2 * RELATIVE_GAP * abs(value)


def unknown_option(solver: str, name: str, known: Iterable[str] = ()) -> InputError:
    near = difflib.get_close_matches(name, list(known), n=1)
    remedy = f"did you mean {near[0]}?" if near else "see the solver's manual"
    return InputError(f"solver {solver} has no option {brief(name)}; {remedy}")


def bad_value(solver: str, name: str, value: Any) -> InputError:
    return InputError(
        f"solver {solver} refuses {brief(value)} for its option {name}; see the solver's manual"
    )
