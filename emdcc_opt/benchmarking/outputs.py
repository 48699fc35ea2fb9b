"""Write a benchmark's tables, figures and report into its folder."""

from pathlib import Path

import pandas as pd

from ..io.paper import SUFFIXES, write_sheets
from ..io.table import write_frame
from ..io.text import write_text
from ..numerics.gap_tables import pairwise
from ..plotting.benchmark import CHARTS, charts_of
from ..plotting.figure import save
from .distances import distance_rows, matrices_of, symmetry_ratios
from .report import build_report, heat_map
from .summary import alarms, sizes_sheet, summary_sheets
from .table import Tally


def write_all(folder: Path, table: pd.DataFrame, tallies: list[Tally]) -> None:
    write_frame(folder / "results.csv", table)
    write_frame(folder / "pairwise.csv", pairwise(table))
    summary = summary_sheets(table)
    for name, sheets in (("summary", summary), ("sizes", [sizes_sheet(table)])):
        for suffix in SUFFIXES:
            write_sheets(folder / f"{name}{suffix}", [*alarms(table), *sheets])
    charts = {problem: charts_of(rows) for problem, rows in table.groupby("problem")}
    for problem, drawn in charts.items():
        for name in CHARTS:
            for path in (folder / "figures" / f"{problem}-{name}{suffix}" for suffix in (".pdf", ".svg")):
                if name in drawn:
                    save(drawn[name], path)
                else:  # one of an earlier run would be taken for this run's
                    path.unlink(missing_ok=True)
    for matrix in matrices_of(table):
        write_frame(folder / f"{matrix.stem}.csv", matrix.distances, index=True)
        save(heat_map(matrix), folder / f"{matrix.stem}.png")
    if "supply" in table:
        write_frame(folder / "distances.csv", distance_rows(table))
        write_frame(folder / "symmetry.csv", symmetry_ratios(table))
    write_text(folder / "report.html", build_report(table, tallies, summary, charts))
