"""The figures between every two of several landscapes. Rows are the supplies."""

from typing import TYPE_CHECKING, Any

from ..display.sheet import Sheet, number
from ..display.source import whole_in_words
from .sheets import FIGURES, in_words
from .study import Study
from .surface_sheets import to_its_precision

if TYPE_CHECKING:
    import pandas as pd

Matrices = dict[str, "pd.DataFrame"]
RANGES = ("unmatched", "whole_emd", "emd_interval")  # each has two matrices, for its ends
TITLES = {
    "verdict": "Verdict",
    "emd": "EMD",
    "whole_emd": "EMD of the whole landscapes",
    "emd_interval": "95% interval for the EMD",
    "p": "Could both come from one system? The p-value",
    **FIGURES,
}


def matrices_of(studies: list[Study], names: list[str]) -> Matrices:
    import pandas as pd

    rows = []
    for study in studies:
        verdict, emd = study.verdict().word, study.emd
        whole = None if study.sides.cells else study.sides.whole_emd
        for direction, ends in (
            (study.forward, study.sides.names),
            (study.backward, study.sides.names[::-1]),
        ):
            row: dict[str, Any] = {"supply": ends[0], "demand": ends[1], "verdict": verdict, "emd": emd}
            row |= {"lost": direction.lost, "stretch": direction.stretch}
            row["unmatched_least"], row["unmatched_most"] = direction.unmatched.interval
            row["whole_emd_least"], row["whole_emd_most"] = whole or [emd, emd]
            if bars := study.error_bars:
                row["p"], (row["emd_interval_least"], row["emd_interval_most"]) = bars.p, bars.interval
            rows.append(row)
    table = pd.DataFrame(rows).set_index(["supply", "demand"])
    squares = {name: table[name].unstack().reindex(index=names, columns=names) for name in table}
    return {name: own if name == "verdict" else own.astype(float) for name, own in squares.items()}


def as_json(matrices: Matrices) -> dict[str, Any]:
    lists = {
        name: own.astype(object).where(own.notna(), None).to_numpy().tolist()
        for name, own in matrices.items()
    }
    return {"names": list(matrices["emd"].index), **lists}


def as_rows(matrices: Matrices) -> "pd.DataFrame":
    """One for each ordered pair."""
    import pandas as pd

    table = pd.concat({name: own.T.unstack() for name, own in matrices.items()}, axis=1)
    return table.dropna(subset="verdict").reset_index()


def cells_of(matrices: Matrices, figure: str) -> list[list[str]]:
    data = as_json(matrices)

    def cell(i: int, j: int) -> str:
        value: Any = (
            [data[f"{figure}_{end}"][i][j] for end in ("least", "most")]
            if figure in RANGES
            else data[figure][i][j]
        )
        if i == j or (figure == "emd_interval" and value[0] is None):
            return "-"
        if figure in FIGURES:
            return in_words(figure, value)
        if figure == "emd_interval":
            return " to ".join(to_its_precision(end, value) for end in value)
        if figure in ("emd", "p"):
            return number(value, 3 if "p" in data else 4)
        return whole_in_words(value) if figure == "whole_emd" else str(value)

    places = range(len(data["names"]))
    return [[cell(i, j) for j in places] for i in places]


def matrix_sheets(matrices: Matrices) -> list[Sheet]:
    names, sheets = list(matrices["emd"].index), []
    for figure, title in TITLES.items():
        is_known = figure in matrices or f"{figure}_most" in matrices
        if is_known and (figure != "whole_emd" or not matrices["whole_emd_most"].equals(matrices["emd"])):
            rows = [[name, *cells] for name, cells in zip(names, cells_of(matrices, figure))]
            sheets.append(Sheet(title, ["from \\ to", *names], rows, text_columns=1))
    sheets[-1] = sheets[-1]._replace(
        notes=["Give contrast two of the landscapes to see their controls and changes."]
    )
    return sheets
