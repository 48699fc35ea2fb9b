"""Match the labels on a pandas Series or DataFrame to those of the vertices."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

from ..errors import InputError, brief, warn

Labels = Sequence[Hashable] | None
AXES = ("row", "column")


def as_pandas(values: Any) -> Any:
    """An xarray's labels are read through pandas. Anything else stays as it is."""
    is_xarray = hasattr(values, "dims") and hasattr(values, "to_pandas") and values.ndim <= 2
    return values.to_pandas() if is_xarray else values


def is_pandas(values: Any) -> bool:
    return hasattr(values, "iloc") and hasattr(values, "axes")


def is_default(names: Sequence[Hashable]) -> bool:
    """Are these just 0, 1, …? A CSV file gives them back as texts."""
    return all(str(name) == str(k) for k, name in enumerate(names))


def own_labels(values: Any) -> list[Hashable] | None:
    """The names of the rows, if there are any and they could be labels."""
    if not is_pandas(values) or not values.index.is_unique or is_default(names := values.index.tolist()):
        return None
    return names


def aligned(values: Any, place: str, labels: Labels, axis: int = 0, default_counts: bool = False) -> Any:
    """`values` with one axis in the order of `labels`. Where either has no labels, the order stays.

    With `default_counts`, an axis of 0, 1, … is matched too if the labels are those numbers in another order.
    """
    if not is_pandas(values) or axis >= values.ndim:
        return values
    names = values.axes[axis].tolist()
    what = AXES[axis] if values.ndim == 2 else "entry"
    order = _order(names, range(len(names)) if labels is None else labels)
    if order == list(range(len(names))):
        return values
    if is_default(names):
        if order is None or not default_counts:
            return values
        warn_of_matched_default(place)
    elif labels is None or (order is None and is_default(labels)):
        if order is not None:
            warn(
                f"{place} was read in the order given, and not by its index; for that, give .sort_index({axis=})"
            )
        return values
    elif order is None:
        _object(names, labels, place, what)
        return values
    return values.take(order, axis=axis)


def warn_of_matched_default(place: str) -> None:
    warn(
        f"{place} has the index 0, 1, …, which was matched to the labels, though it could mean their order; "
        "for that, give .to_numpy()"
    )


def _order(names: Sequence[Hashable], labels: Sequence[Hashable]) -> list[int] | None:
    """Where each label is among the names, if they are the same set. A CSV file may have made texts of them."""
    for own, wanted in ((names, labels), (list(map(str, names)), list(map(str, labels)))):
        position = {name: k for k, name in enumerate(own)}
        if len(position) == len(own) == len(wanted) and position.keys() == set(wanted):
            return [position[label] for label in wanted]
    return None


def _object(names: Sequence[Hashable], labels: Sequence[Hashable], place: str, what: str) -> None:
    """Name what does not match. Row numbers that are left over from a larger table earn only a warning."""
    given, wanted = Counter(map(str, names)), set(map(str, labels))
    remedy = "make them match, or give .to_numpy() to go by position"
    strangers = [name for name in names if str(name) not in wanted]
    absent = [label for label in labels if str(label) not in given]
    if all(isinstance(name, int) for name in names) and not any(label.isdigit() for label in wanted):
        warn(f"{place} has the {what} {brief(names[0])}, which is no label, so it was read by position")
    elif strangers:
        lacks = f", and none for {brief(absent[0])}" if absent else ""
        raise InputError(f"{place} has the {what} {brief(strangers[0])}, which is no label{lacks}; {remedy}")
    elif absent:
        raise InputError(f"{place} has no {what} for the label {brief(absent[0])}; {remedy}")
    else:
        raise InputError(f"{place} has the {what} {brief(given.most_common(1)[0][0])} twice; {remedy}")


def aligned_to_rows(values: Any, table: Any) -> Any:
    """`values` in the order of another column of the same table. None if they share no index."""
    if not (is_pandas(values) and is_pandas(table)):
        return None
    names, wanted = values.index.tolist(), table.index.tolist()
    if names == wanted:
        return values
    order = None if is_default(names) or is_default(wanted) else _order(names, wanted)
    return None if order is None else values.take(order)
