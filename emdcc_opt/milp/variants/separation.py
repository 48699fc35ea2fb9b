"""What is wrong with a solution of a user's model, as cuts."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from ...errors import InputError
from ...plan import Pair
from ...valuation.worth import Valuation
from ..cuts import violated_cuts
from ..transport import never
from .assignment import Assignment
from .cut_pool import keep_cuts, withdraw_stale_cuts
from .escape import Escape
from .exact_rows import ExactRows
from .reading import Reading

WHOLE = 1e-4  # solvers leave an integer this far from its value, at most


def separate(model: Any) -> int:
    reading = Reading(model)
    if withdrawn := withdraw_stale_cuts(reading):
        return withdrawn  # the solution may have been held back by them
    question, pairs, variables = reading.question, reading.pairs, reading.program.variables
    if all(variable.value is None for variable in variables[: 2 * pairs] if not variable.fixed):
        raise InputError("the model holds no solution; solve it before you call separate")
    if question.problem == "emd" and not any(pairs <= k < 2 * pairs for k in reading.columns_used):
        return 0
    flows = [k for k in range(pairs) if _whole(variables[pairs + k])]
    support = [divmod(k, question.shape[1]) for k in flows]
    if reading.missing:  # connectivity alone still means what it did
        return keep_cuts(reading, disconnections(reading, support))
    reading.require_whole()
    cuts: list[Any] = [Escape(pairs + k, ()) for k in flows if not question.usable.flat[k]]
    cuts = cuts or disconnections(reading, support) or Valuation(question, support).defects
    if not cuts and reading.rows:
        system = ExactRows(reading)
        integers = {
            k: _whole(variables[k], reading.program.lower[k], reading.program.upper[k])
            for k in system.integers
        }
        amounts = {k: variables[k].value or 0.0 for k in flows}
        assignment = Assignment(system, largest_first(amounts), integers, never)
        found = assignment.conflicts or assignment.positive_point()
        cuts = found if isinstance(found, list) else []
    return keep_cuts(reading, cuts)


def disconnections(
    reading: Reading, support: Collection[Pair], poll: Callable[[], None] = never
) -> list[Any]:
    return [] if reading.question.problem == "emd" else violated_cuts(reading.question, support, poll)


def largest_first(amounts: Mapping[int, float]) -> list[int]:
    """`amounts` are a solver's flows on the support, by column. Their order guides the first pivots."""
    return sorted(amounts, key=lambda k: -amounts[k])


def _whole(variable: Any, lower: float = 0.0, upper: float = 1.0) -> int:
    """A solver gives no value to a variable that stands in no row."""
    value = min(max(0.0, lower), upper) if variable.value is None else variable.value
    if abs(value - round(value)) > WHOLE:
        raise InputError(
            f"{variable.name} is {value:g}; separate needs a solution in which it is a whole number"
        )
    return round(value)
