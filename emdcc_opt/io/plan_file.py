"""Plans on disk: a result file, a JSON list of edges, or CSV rows of supply, demand and flow."""

import json
import unicodedata
from pathlib import Path
from typing import Any

from ..core.ghosts import ghost_edges
from ..errors import InputError, brief, located
from ..instance import Instance
from ..plan import DEMAND_COLUMNS, FLOW_COLUMNS, SUPPLY_COLUMNS, IndexedPlan, Plan
from ..result import FORMAT, VERSION, Result
from ..side import Side
from ..values.documents import json_label, require_format
from .json_values import dumps, parse_json
from .numbers import is_numeric
from .suffixes import require_suffix
from .table import Table, as_text_cell, read_table, write_table
from .text import PathLike, log, read_text, write_text

COLUMNS = (SUPPLY_COLUMNS, DEMAND_COLUMNS, FLOW_COLUMNS)
RULES = ("max_edges", "budget", "connectivity", "min_flow", "normalize")


def write_result(result: Result, path: PathLike) -> None:
    """Write a result, or its plan alone.

    Args:
        result: The result to write.
        path: A .json file gets the whole result, and a .csv file the plan with your labels, each edge's
            costs, and a 1 for each ghost edge.

    Raises:
        InputError: The name has another suffix, or the file cannot be written.

    Example:
        >>> import emdcc_opt as emdcc
        >>> emdcc.write_result(emdcc.solve(emdcc.read("fig2"), max_edges=4), "plan.csv")
    """
    require_suffix(path, ".json", ".csv")
    if Path(path).suffix.lower() != ".csv":
        return write_text(path, dumps(result.to_dict(), depth=1) + "\n")
    if result.plan is None:  # it is still written, so that an earlier plan there is not taken for this one
        log.warning("%s: has no rows, since there is no plan (%s)", path, result.status)
    sides, plan = (result.instance.supply, result.instance.demand), list(result.plan or ())
    named = [[_text(sides[0].label(i)), _text(sides[1].label(j)), flow] for i, j, flow in plan]
    cells = [[str(as_text_cell(row[k])).strip() for row in named] for k in (0, 1)]
    header = ["supply", "demand", "flow"]
    if _readings(sides, cells) != [[[edge[k] for edge in plan] for k in (0, 1)]]:
        # These labels could be taken for indices, or for each other.
        header += ["supply_index", "demand_index"]
        named = [[*row, i, j] for row, (i, j, _) in zip(named, plan)]
    ghosts = ghost_edges(result.instance, result.plan or Plan(), result.attained).tolist()
    for row, (i, j, flow), is_ghost in zip(named, plan, ghosts):
        unit_cost = float(result.instance.cost[i, j])
        row += [unit_cost, flow * unit_cost, int(is_ghost)]
    write_table(path, [*header, "unit_cost", "cost", "ghost"], named)


def read_plan(path: PathLike, instance: Instance) -> list[Any]:
    """Read a plan from any program. It is not judged; `check` does that.

    Args:
        path: A result file, a JSON list, or CSV rows of supply, demand and flow.
        instance: The instance whose labels or indices the file uses.

    Returns:
        A list of (supply index, demand index, flow).

    Raises:
        InputError: The file cannot be read as a plan. The message names the place.

    Example:
        >>> import emdcc_opt as emdcc
        >>> instance = emdcc.read("fig2")
        >>> result = emdcc.solve(instance, max_edges=4)
        >>> emdcc.write_result(result, "plan.csv")
        >>> emdcc.check(instance, emdcc.read_plan("plan.csv", instance)).cost
        29.0
    """
    return read_plan_and_question(path, instance)[0]


def read_rows(path: PathLike, instance: Instance) -> list[Any]:
    """As `read_plan`, but the file may list pairs alone."""
    if is_table(path):
        table = read_table(path, sum(COLUMNS, ()))
        if table.rows and all(len(row) == 2 for _, row in table.rows):
            named = [table.column(names) for names in COLUMNS[:2]] if table.header else []
            supply, demand = (k if own is None else own for k, own in enumerate(named or [0, 1]))
            return IndexedPlan(zip(*_vertices(table, (supply, demand), instance)))
    elif isinstance(rows := parse_json(read_text(path), path), list):
        return IndexedPlan(rows)
    return read_plan(path, instance)


def read_plan_and_question(path: PathLike, instance: Instance) -> tuple[list[Any], dict[str, Any]]:
    """The edges, and for a result file also the problem and parameters that it was solved with."""
    if is_table(path):
        return _table_edges(*read_plan_table(path), instance), {}
    data = parse_json(read_text(path), path)
    asked: dict[str, Any] = {}
    with located(path):
        if isinstance(data, dict):
            data = {key.strip().lower(): value for key, value in data.items()}
            require_format(data, FORMAT, VERSION)
            if data.get("plan") is None:
                raise InputError(
                    'has no "plan"; give a result that holds one, or CSV rows of supply, demand, flow'
                )
            parameters = data["parameters"] if isinstance(data.get("parameters"), dict) else {}
            asked = {key: parameters.get(key) for key in RULES}
            asked["problem"], data = data.get("problem"), data["plan"]
        return json_edges(data), {key: value for key, value in asked.items() if value is not None}


def json_edges(data: Any) -> IndexedPlan:
    if not isinstance(data, list):
        raise InputError(f"the plan is {brief(data)}; give a list of [supply, demand, flow]")
    for k, edge in enumerate(data):
        if not (isinstance(edge, list) and len(edge) == 3 and all(type(x) in (int, float) for x in edge)):
            raise InputError(f"plan[{k}] is {brief(edge)}; give [supply index, demand index, flow]")
    return IndexedPlan(data)


def is_table(path: PathLike) -> bool:
    suffix = Path(path).suffix.lower()
    return suffix == ".csv" or not (
        suffix == ".json" or read_text(path, "latin-1").lstrip().startswith(("{", "["))
    )


def _text(label: Any) -> Any:
    value = json_label(label)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value


def read_plan_table(path: PathLike) -> tuple[Table, tuple[int, int, int]]:
    """The table, and where its supply, demand and flow are."""
    table = read_table(path, sum(COLUMNS, ()))
    columns = [table.column(names) for names in COLUMNS] if table.header else [0, 1, 2]
    if not table.header:
        if not table.rows:
            raise InputError(f"{table.path}: is empty; give rows of supply, demand, flow")
        if len(first := table.rows[0][1]) == 3 and not any(map(is_numeric, first)) and len(table.rows) > 1:
            table.rows.pop(0)  # a header in the user's own words
        for line, row in table.rows:
            if len(row) != 3:
                raise InputError(
                    f"{table.path}: line {line} has {len(row)} cells; give supply, demand and flow"
                )
    supply, demand, flow = columns
    if supply is None or demand is None or flow is None:
        raise InputError(f"{table.path}: the header needs the columns supply, demand and flow")
    return table, (supply, demand, flow)


def _table_edges(table: Table, columns: tuple[int, int, int], instance: Instance) -> IndexedPlan:
    return IndexedPlan(zip(*_vertices(table, columns[:2], instance), table.numbers(columns[2])))


def _vertices(table: Table, columns: tuple[int, int], instance: Instance) -> list[list[int]]:
    supply, demand = columns
    sides, cells = (instance.supply, instance.demand), [table.texts(supply), table.texts(demand)]
    declared = table.header[supply].rpartition("_")[2] if table.header else ""
    readings = _readings(sides, cells, declared)
    if len(readings) > 1:
        raise InputError(
            f"{table.path}: the vertices could be labels or indices from 0; name the columns "
            "supply_label, demand_label or supply_index, demand_index"
        )
    if not readings:
        raise _unknown_vertex(table, sides, cells, (supply, demand), declared)
    return readings[0]


def _as_float(label: Any) -> Any:
    """A whole number as a table of floats spells it."""
    return f"{label}.0" if str(label).isdecimal() else label


def _lookup(side: Side, by_label: bool) -> dict[str, int]:
    if not by_label or side.labels is None:
        return {text: k for k in range(len(side)) for text in (str(k), f"{k}.0", f"{k},0", f"{k:.18e}")}
    names: dict[str, int] = {}
    for spell in (lambda label: as_text_cell(_text(label)), _text, str, _as_float):
        for k, label in enumerate(side.labels):
            names.setdefault(unicodedata.normalize("NFC", str(spell(label)).strip()), k)
    return names


def _readings(sides: tuple[Side, Side], cells: list[list[str]], declared: str = "") -> list[list[list[int]]]:
    """The distinct ways to read both columns: as labels, and as indices."""
    found = []
    for by_label in {"label": [True], "index": [False]}.get(declared, [True, False]):
        lookups = [_lookup(side, by_label) for side in sides]
        if all(cell in lookup for lookup, column in zip(lookups, cells) for cell in column):
            reading = [[lookup[cell] for cell in column] for lookup, column in zip(lookups, cells)]
            if reading not in found:
                found.append(reading)
    return found


def _unknown_vertex(
    table: Table, sides: tuple[Side, Side], cells: list[list[str]], columns: tuple[int, int], declared: str
) -> InputError:
    def misses(by_label: bool) -> list[tuple[int, int]]:
        lookups = [_lookup(side, by_label) for side in sides]
        return sorted((row, k) for k in (0, 1) for row, cell in enumerate(cells[k]) if cell not in lookups[k])

    row, k = min(map(misses, {"label": [True], "index": [False]}.get(declared, [True, False])), key=len)[0]
    labels = "its labels throughout, or " if sides[k].labels else ""
    return InputError(
        f"{table.place(table.rows[row][0], columns[k])}: the instance has no vertex {brief(cells[k][row])}; "
        f"use {labels}indices from 0 to {len(sides[k]) - 1}"
    )
