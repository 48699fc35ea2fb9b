"""Say which edges the EMD's plan tears."""

from typing import TYPE_CHECKING, Any

from .core.any_plan import as_plan
from .core.question import Question
from .core.settings import Settings
from .dispatch.answer import answer
from .errors import InputError
from .instance import Instance
from .landscapes.tears import Tear, tear_record, tears_of
from .result import Result

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("source", "target", "saddle", "stray_mass", "stray_from", "stray_to", "steps")


def tears(instance: Instance, plan: Any = None, *, normalize: bool = False) -> "pd.DataFrame":
    """List the edges of the supply graph that the EMD's plan tears: their two ends ship to a set that is not connected.

    It is a tool for studying the optimisation problem. To compare two landscapes, use `contrast`.

    Where several plans reach the EMD, this describes the one that `solve` returns.

    Args:
        instance: The two graphs and the costs, from `read`, `generate`, `pair` or `Instance`.
        plan: A connected plan to hold beside the EMD's, in any form that `check` takes.
        normalize: Scale each side's masses to sum to 1 first.

    Returns:
        A DataFrame with a row for each torn edge, the worst first. `source` and `target` are its ends, and `saddle`
        its energy. `stray_mass` goes outside the heaviest piece of the ends' joint image, so it must move unless
        further edges bridge the gap. Most of it goes from `stray_from` to `stray_to`, which is `steps` edges of the
        demand graph from that piece. With `plan`, `moved` is the mass of the two ends that it sends elsewhere.

    Raises:
        InputError: An argument is wrong, or forbidden pairs leave the EMD without a plan.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.tears(emdcc.pair("bln69-01", "bln69-01")).empty
        True
    """
    emd, found = find_tears(instance, plan, normalize)
    return as_frame(emd.instance, found, plan is not None)


def find_tears(instance: Instance, plan: Any, normalize: bool) -> tuple[Result, list[Tear]]:
    question = Question.of(instance, "emd", normalize=normalize)
    other = None if plan is None else as_plan(plan, instance, "plan")
    emd = answer(question, Settings())
    if emd.plan is None:
        raise InputError(f"{instance.name} has no plan for the EMD ({emd.message}); allow more pairs")
    return emd, tears_of(question.instance, emd.plan, other)


def as_frame(instance: Instance, found: list[Tear], has_moved: bool) -> "pd.DataFrame":
    import pandas as pd

    records, columns = [tear_record(instance, tear) for tear in found], [*COLUMNS, *["moved"] * has_moved]
    return pd.DataFrame(records, columns=columns).astype({"saddle": float, "steps": "Int64"})
