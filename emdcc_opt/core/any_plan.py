"""A plan in any of the forms in which people hold one."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np

from ..errors import InputError, brief, located, warn
from ..instance import Instance
from ..plan import DEMAND_COLUMNS, FLOW_COLUMNS, ROLES, SUPPLY_COLUMNS, IndexedPlan, LabelledPlan, Plan
from ..side import Side
from ..values import validate
from ..values.alignment import aligned, as_pandas, is_default, is_pandas, warn_of_matched_default


def as_plan(plan: Any, instance: Instance, place: str | None = None) -> Plan:
    """The pairs with positive flow, repeated ones added up. An InputError says what cannot be read."""
    if place:
        with located(place):
            return as_plan(plan, instance)
    shape, table = instance.shape, as_table(plan, instance)
    for column, side in enumerate(ROLES):
        if not (known := _are_indices(table[:, column], shape[column])).all():
            k = int(np.argmin(known))
            raise InputError(
                f"plan[{k}] names {side} {table[k, column]:g}; indices run from 0 to {shape[column] - 1}"
            )
    for i, j, flow in table[~((table[:, 2] >= 0) & (table[:, 2] <= validate.LARGEST * 10))][:1]:
        raise InputError(
            f"the flow from {i:.0f} to {j:.0f} is {brief(flow)}; flows are finite and not negative"
        )
    table = table[table[:, 2] > 0]
    keys, position = table[:, 0].astype(int) * shape[1] + table[:, 1].astype(int), np.arange(len(table))
    if (np.diff(keys) <= 0).any():
        keys, position = np.unique(keys, return_inverse=True)
    return Plan(keys // shape[1], keys % shape[1], np.bincount(position, table[:, 2], len(keys)))


def as_table(plan: Any, instance: Instance) -> np.ndarray:
    """Rows of supply index, demand index and flow, as they were given."""
    plan = as_pandas(plan)
    if is_pandas(plan) and plan.index.nlevels == 2 and plan.ndim == 1:  # as `stack` and `groupby` make it
        return _from_rows([(*pair, flow) for pair, flow in plan.dropna().items()], instance, True)
    if not hasattr(plan, "columns"):
        plan = getattr(plan, "plan", plan)
    if isinstance(plan, Plan):
        return np.column_stack([plan.supply, plan.demand, plan.flow])
    if hasattr(plan, "columns"):
        return _from_frame(plan, instance)
    if hasattr(plan, "toarray"):
        return _from_matrix(plan.toarray(), instance)
    if isinstance(plan, np.ndarray) and plan.shape == instance.shape and not _holds_labels(plan):
        plan = validate.unmasked(plan, "plan", 0)
        if _could_be_triples(validate.matrix(plan, "plan", *instance.shape), instance):
            warn(
                "this array could be a matrix or rows of (supply, demand, flow), and was read as a matrix; "
                "give plan.tolist() for rows, or a SciPy matrix"
            )
        return _from_matrix(plan, instance)
    if isinstance(plan, nx.Graph):
        return _from_graph(plan, instance)
    if isinstance(plan, Mapping):
        plan = [(*validate.listed(pair, "a key of the plan"), flow) for pair, flow in plan.items()]
    is_marked = isinstance(plan, LabelledPlan | IndexedPlan)
    return _from_rows(plan, instance, isinstance(plan, LabelledPlan) if is_marked else None)


def _holds_labels(plan: np.ndarray) -> bool:
    return plan.shape[1] == 3 and not all(map(validate.is_number, np.asarray(plan).flat))


def _are_indices(ends: np.ndarray, size: int) -> np.ndarray:
    return (ends >= 0) & (ends < size) & (ends == np.floor(ends))


def _could_be_triples(table: np.ndarray, instance: Instance) -> bool:
    return table.shape[1] == 3 and all(_are_indices(table[:, k], instance.shape[k]).all() for k in (0, 1))


def _from_matrix(matrix: np.ndarray, instance: Instance) -> np.ndarray:
    dense = validate.matrix(matrix, "plan", *instance.shape)
    return np.column_stack([*np.nonzero(dense), dense[dense != 0]])


def _from_rows(plan: Any, instance: Instance, by_label: bool | None) -> np.ndarray:
    """Unless `by_label` says, vertices are indices where they can be, and otherwise labels."""
    sides = instance.supply, instance.demand
    entries = (
        plan if isinstance(plan, np.ndarray) and plan.dtype.kind in "fiu" else validate.listed(plan, "plan")
    )
    if by_label is False or (sides[0].labels is None and sides[1].labels is None):
        return validate.matrix(entries, "plan", len(entries), 3).reshape(-1, 3)
    rows = [validate.listed(row, f"plan[{k}]") for k, row in enumerate(entries)]
    for k, row in enumerate(rows):
        if len(row) != 3:
            raise InputError(f"plan[{k}] has {len(row)} entries; it needs 3")
    labelled = [_positions(side, [row[k] for row in rows]) for k, side in enumerate(sides)]
    unknown = [(k, column) for column in (0, 1) for k, at in enumerate(labelled[column]) if at is None]
    if not by_label and all(validate.is_number(end) for row in rows for end in row[:2]):
        table = validate.matrix(rows, "plan", len(rows), 3).reshape(-1, 3)
        if unknown or _could_be_triples(table, instance):
            if not unknown and table[:, :2].T.tolist() != labelled:
                warn(
                    "the plan's vertices could be labels or indices, and were read as indices; "
                    "for labels, give a DataFrame with the columns supply_label, demand_label and flow"
                )
            return table
    for k, column in sorted(unknown)[:1]:
        raise InputError(
            f"plan[{k}] names {ROLES[column]} {brief(rows[k][column])}, which is no label of the instance"
        )
    return validate.matrix([*zip(*labelled, (row[2] for row in rows))], "plan", len(rows), 3).reshape(-1, 3)


def _positions(side: Side, names: Sequence[Any]) -> list[int | None]:
    index = {side.label(k): k for k in range(len(side))}
    return [
        index.get(tuple(name) if isinstance(name, list) else name)
        if isinstance(name, Hashable | list)
        else None
        for name in names
    ]


def _from_frame(frame: Any, instance: Instance) -> np.ndarray:
    """Columns of supply, demand and flow, by name or else by place; or a matrix with labels on its axes."""
    names = [str(name).strip().lower() for name in frame.columns]
    found = [
        next((name for name in known if name in names), None)
        for known in (SUPPLY_COLUMNS, DEMAND_COLUMNS, FLOW_COLUMNS)
    ]
    by_label = True if frame.attrs.get("vertices") == "labels" else None
    if all(found):
        by_label = {"label": True, "index": False}.get(str(found[0]).rpartition("_")[2], by_label)
        return _from_rows(
            zip(*(frame.iloc[:, names.index(str(name))].tolist() for name in found)), instance, by_label
        )
    is_numeric = all(kind.kind in "fiu" for kind in frame.dtypes)
    is_triples = (
        is_numeric and list(frame.columns) == [0, 1, 2] and _could_be_triples(frame.to_numpy(float), instance)
    )
    if is_numeric and not is_triples and (table := _from_matrix_frame(frame, instance)) is not None:
        return table
    if len(names) != 3:
        raise InputError("the plan needs the columns supply, demand and flow, or labels on both of its axes")
    if is_triples and frame.shape == instance.shape:
        warn(
            "this DataFrame could be a matrix or rows of (supply, demand, flow), and was read as rows; "
            "name its columns, or give a SciPy matrix"
        )
    return _from_rows(frame.itertuples(index=False), instance, by_label)


def _from_matrix_frame(frame: Any, instance: Instance) -> np.ndarray | None:
    """A matrix on all the vertices, or on those that its axes name. None if it is no matrix."""
    sides = instance.supply, instance.demand
    rows, columns = (_positions(side, axis.tolist()) for side, axis in zip(sides, frame.axes))
    are_known = None not in rows + columns
    if not are_known:
        is_rows = frame.shape[1] == 3 and set(columns) == {None} and _starts_with_vertices(frame, instance)
        if is_rows or frame.shape != instance.shape:
            return None
        for axis, side in enumerate(sides):
            frame = aligned(frame, "the plan", side.labels, axis)
        return _from_matrix(frame.fillna(0).to_numpy(float), instance)
    for axis, places in zip(frame.axes, (rows, columns)):
        if is_default(axis) and not is_default(places):
            warn_of_matched_default("the plan")
    dense = frame.fillna(0).to_numpy(float)
    down, across = np.nonzero(dense)
    return np.column_stack([np.array(rows)[down], np.array(columns)[across], dense[down, across]])


def _starts_with_vertices(frame: Any, instance: Instance) -> bool:
    sides = instance.supply, instance.demand
    are_labels = all(None not in _positions(side, frame.iloc[:, k].tolist()) for k, side in enumerate(sides))
    return are_labels or _could_be_triples(frame.to_numpy(float), instance)


def _from_graph(graph: nx.Graph, instance: Instance) -> np.ndarray:
    """As `Plan.to_networkx` makes it."""
    rows = []
    for *ends, flow in graph.edges(data="flow"):
        named = {end[0]: end[1] for end in ends if isinstance(end, tuple) and len(end) == 2}
        if named.keys() != set(ROLES):
            raise InputError(
                f'the plan has the edge {brief(tuple(ends))}; join ("supply", u) to ("demand", v)'
            )
        rows.append((named["supply"], named["demand"], flow))
    return _from_rows(rows, instance, True)
