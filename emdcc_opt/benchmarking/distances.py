"""The matrices of an all-pairs suite. Each says what it answers, what share was shipped, and what is proved."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.question import Question
from ..core.settings import Settings
from ..dispatch.answer import answer
from ..display.sheet import Sheet, number
from ..numerics.gap_tables import AT_OPTIMUM
from .task import Task, file_name

COLUMNS = [
    "supply",
    "demand",
    "problem",
    "method",
    "max_edges",
    "budget",
    "distance",
    "shipped",
    "verdict",
    "emd",
    "emd_error",
]
ALL = 1 - 1e-6  # of the mass
UNPROVED = "* The plan is not proved to be the best for its question."
PARTIAL = "In brackets is the share of the mass that was shipped. What is left is the dearest, so this is no distance."
SIMPLIFIED = "Minima were merged or dropped, which changed these by up to {}; distances.csv has each."
IN_PIECES = "Where the pieces of the graphs are why no plan exists, --largest-component keeps one of each."


class Matrix(NamedTuple):
    """Supplies are the rows."""

    stem: str  # of its files
    title: str
    distances: pd.DataFrame
    cells: pd.DataFrame  # in words
    notes: list[str]

    def sheet(self) -> Sheet:
        rows = [[name, *cells] for name, cells in zip(self.cells.index, self.cells.to_numpy().tolist())]
        return Sheet(self.title, ["from \\ to", *self.cells.columns], rows, self.notes, text_columns=1)


def with_distances(table: pd.DataFrame, tasks: list[Task]) -> pd.DataFrame:
    """For an all-pairs suite, add each pair's EMD for each unit of mass, and the share that each plan ships."""
    if "supply" not in table:
        return table
    emds, errors, totals = {}, {}, {task.name: task.question.total for task in tasks}
    for task in tasks:
        if task.ends not in emds:
            emds[task.ends] = answer(Question(task.question.instance, "emd"), Settings()).distance
            errors[task.ends] = _error_of(emds[task.ends], task.question)
    pairs = list(zip(table["supply"], table["demand"]))
    emd, error = (pd.Series([own[ends] for ends in pairs], dtype=float) for own in (emds, errors))
    return table.assign(emd=emd, emd_error=error, shipped=table["flow"] / table["question"].map(totals))


def _error_of(emd: float | None, question: Question) -> float | None:
    """The most by which the EMD of the whole landscapes can differ, for each unit of mass."""
    whole = (question.instance.supply.source or {}).get("whole_emd")
    if whole is None:
        return 0.0
    return None if emd is None or whole[1] is None else max(abs(end / question.total - emd) for end in whole)


def _best_seeds(table: pd.DataFrame) -> pd.DataFrame:
    best_first = table.sort_values("gap_at_least", kind="stable")
    return best_first.drop_duplicates(["question", "method"]).sort_index()


def symmetry_ratios(table: pd.DataFrame) -> pd.DataFrame:
    """For each two landscapes, the smaller over the larger of the values in the two directions."""
    keys, values = ["problem", "method", "supply", "demand"], ["flow", "cost", "distance"]
    forth = _best_seeds(table).dropna(subset="objective")[keys + values]
    back = forth.rename(columns={"supply": "demand", "demand": "supply"})
    both = forth.merge(back, on=keys, suffixes=("", "_back"))
    both = both[both["supply"] < both["demand"]]
    pairs = {name: both[[name, f"{name}_back"]] for name in values}
    ratios = {
        name: np.where(two.max(axis=1) == 0, 1.0, two.min(axis=1) / two.max(axis=1))
        for name, two in pairs.items()
    }
    return both[keys].assign(**{f"{name}_symmetry": ratio for name, ratio in ratios.items()})


def distance_rows(table: pd.DataFrame) -> pd.DataFrame:
    table = _best_seeds(table)
    has_plan = table["objective"].notna()
    verdict = pd.Series("no plan", index=table.index)
    verdict[table["reference_status"] == "infeasible"] = "infeasible"
    verdict[has_plan] = "not proved"
    verdict[has_plan & ((table["status"] == "optimal") | (table["gap"] <= AT_OPTIMUM))] = "optimal"
    measured = {key: table[key].where(has_plan) for key in ("distance", "shipped")}
    return table.assign(verdict=verdict, **measured)[COLUMNS]


def matrices_of(table: pd.DataFrame) -> list[Matrix]:
    """The EMD's first, and then one for each problem and method."""
    if "supply" not in table:
        return []
    rows, names = distance_rows(table), list(dict.fromkeys(table["supply"]))

    def square(own: pd.DataFrame, column: str) -> pd.DataFrame:
        one_each = own.drop_duplicates(["supply", "demand"])
        return one_each.pivot(index="supply", columns="demand", values=column).reindex(
            index=names, columns=names
        )

    emd = square(rows, "emd")
    title = "EMD: the least cost of shipping a unit of mass, with the graphs ignored"
    error = rows["emd_error"].max()
    notes = [SIMPLIFIED.format(number(error, 3))] if error > 0 else []
    found = [Matrix("distances-emd", title, emd, emd.map(lambda value: number(value, 4)), notes)]
    for (problem, method), own in rows.groupby(["problem", "method"]):
        cells = square(own.assign(cell=list(map(_cell, own.itertuples()))), "cell").astype(object).fillna("-")
        notes = [UNPROVED] * (own["verdict"] == "not proved").any().item()
        notes += [PARTIAL] * (own["shipped"] < ALL).any().item()
        notes += [IN_PIECES] * (own["verdict"] == "infeasible").any().item()
        title = f"{problem} by {method}: {_question(problem, own)}"
        found.append(
            Matrix(f"distances-{problem}-{file_name(method)}", title, square(own, "distance"), cells, notes)
        )
    return found


def distinct_sheets(matrices: list[Matrix]) -> list[Sheet]:
    """Methods that give the same matrix share one sheet."""
    sheets: dict[str, Sheet] = {}
    for matrix in matrices:
        who, _, question = matrix.title.rpartition(": ")
        first = sheets.setdefault(key := question + matrix.cells.to_csv(), own := matrix.sheet())
        if first is not own:
            sheets[key] = first._replace(notes=[*first.notes, f"The same holds for {who}."])
    return list(sheets.values())


def _cell(row: pd.Series) -> str:
    if row.verdict in ("infeasible", "no plan"):
        return str(row.verdict)
    share = f" ({min(row.shipped, 0.999):.1%})" if row.shipped < ALL else ""
    return number(row.distance, 4) + "*" * (row.verdict == "not proved") + share


def _question(problem: str, rows: pd.DataFrame) -> str:
    def limit(letter: str, values: pd.Series) -> str:
        if values.isna().all():
            return f"any {letter}"
        low, high = number(values.min(), 4), number(values.max(), 4)
        return f"{letter} = {low}" if low == high else f"{letter} from {low} to {high}"

    if problem == "emd":
        return "cost for each unit"
    edges = limit("M", rows["max_edges"])
    if problem == "cc":
        return f"cost for each unit, with everything shipped and connected; {edges}"
    return f"cost for each unit of the most that a budget ships; {limit('C', rows['budget'])}, {edges}"
