"""CSV tables as spreadsheets save them. Cells stay text until a column is asked for as numbers."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..errors import InputError, brief
from .numbers import decimal_mark, is_numeric, parse_number
from .text import PathLike, read_text, write_text

DELIMITERS = (",", ";", "\t", "|", " ")
SNIFFED_LINES = 60
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    path: PathLike
    header: list[str]  # in lower case, with underscores; empty if the file has none
    rows: list[Line]
    delimiter: str

    def column(self, names: Iterable[str]) -> int | None:
        """The position of the first of these names that the header has."""
        for name in names:
            if self.header.count(name) > 1:
                raise InputError(f"{self.path}: the header has the column {name!r} twice; keep one")
            if name in self.header:
                return self.header.index(name)
        return None

    def texts(self, column: int) -> list[str]:
        for line, cells in self.rows:
            if column >= len(cells) or not cells[column]:
                raise InputError(
                    f"{self.place(line, column)}: the cell is empty; fill it in, or delete the row"
                )
        return [cells[column] for _, cells in self.rows]

    def numbers(self, column: int) -> list[float]:
        cells = self.texts(column)
        return [
            parse_number(cell, self.place(line, column), self.mark)
            for (line, _), cell in zip(self.rows, cells)
        ]

    def place(self, line: int, column: int) -> str:
        return f"{self.path}: line {line}, column {self.header[column] if column < len(self.header) else column + 1}"

    @cached_property
    def mark(self) -> str | None:
        return decimal_mark(
            (cell for _, cells in self.rows[:5000] for cell in cells[:50]), self.delimiter == ";"
        )


def header_name(cell: str) -> str:
    """A column's name without its case, spacing or a unit in brackets."""
    return re.sub(r"[\s\-]+", "_", re.sub(r"[(\[].*", "", cell).strip("#'\" \u00a0\u200b").lower())


def read_table(path: PathLike, known: Collection[str], encoding: str | None = None) -> Table:
    """Read a table whose header, if it has one, is the first row with two of the `known` names."""
    text = read_text(path, encoding)
    delimiters: Sequence[str] = DELIMITERS
    if declared := re.match(r'"?sep=(.)"?[^\n]*', text, re.IGNORECASE):
        text, delimiters = text[declared.end() :], [declared[1]]
    sample = "\n".join(text.split("\n", SNIFFED_LINES)[:SNIFFED_LINES])
    delimiter = max(delimiters, key=lambda mark: _fit(_split(sample, mark, path, strict=False), known, mark))
    rows = _split(text, delimiter, path, strict=True)
    start = _header_position(rows, known)
    if start is None:
        header = []
        rows = [row for row in rows if not row[1][0].startswith("#")]
        while len(rows) > 1 and len(rows[0][1]) == 1 and not is_numeric(rows[0][1][0]):  # a title
            rows.pop(0)
    else:
        header = [header_name(cell) for cell in rows[start][1]]
        rows = [
            (line, cells)
            for line, cells in rows[start + 1 :]
            if [header_name(c) for c in cells[:3]] != header[:3]
        ]
        rows = [
            (line, cells)
            for line, cells in rows
            if not (len(cells) == 1 < len(header) and cells[0].startswith("#"))
        ]
        for line, cells in rows:
            if len(cells) > len(header):
                raise InputError(
                    f"{path}: line {line} has {len(cells)} cells, and the header {len(header)}; "
                    f"put quotes around any cell that contains {brief(delimiter)}"
                )
    return Table(path, header, rows, delimiter)


def _split(text: str, delimiter: str, path: PathLike, strict: bool) -> list[Line]:
    """The rows that are not empty, trimmed, without empty cells at the end."""
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter if delimiter not in '"\n' else ",", skipinitialspace=True
    )
    rows = []
    try:
        for cells in reader:
            cells = [unicodedata.normalize("NFC", cell.strip().strip("\u200b\ufeff")) for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append((reader.line_num, cells))
    except csv.Error:
        if strict:
            raise InputError(
                f"{path}: line {reader.line_num} cannot be split into cells; look for an unclosed quote"
            ) from None
    return rows


def _header_position(rows: list[Line], known: Collection[str]) -> int | None:
    for position, (_, cells) in enumerate(rows[:SNIFFED_LINES]):
        names = [header_name(cell) for cell in cells]
        if sum(name in known for name in set(names)) >= 2 and not any(map(is_numeric, cells)):
            return position
    return None


def _fit(rows: list[Line], known: Collection[str], delimiter: str) -> tuple[bool, float, bool]:
    """How well a delimiter explains a sample: a header, then rows of one width with clean cells."""
    start = _header_position(rows, known)
    body = [cells for _, cells in rows[start or 0 :]]
    widths = [len(cells) for cells in body if len(cells) > 1]
    usual = max(set(widths), key=widths.count, default=0)
    clean = sum(
        len(cells) == usual and not any(";" in cell or "\t" in cell for cell in cells) for cells in body
    )
    # "1 2 0,5" has one width by its comma too, but leaves several numbers in one cell.
    crowded = any(
        len(parts := cell.split()) > 1 and all(map(is_numeric, parts)) for cells in body[:5] for cell in cells
    )
    return start is not None, clean / max(1, len(body)) - 0.5 * crowded, delimiter != " "


def as_text_cell(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a label as a formula."""
    risky = isinstance(value, str) and value.lstrip("' ").startswith(FORMULA_STARTS)
    return f"'{value}" if risky else value


def from_text_cell(cell: str) -> str:
    return cell[1:] if as_text_cell(cell[1:]) == cell else cell


def write_table(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(as_text_cell, header))
    writer.writerows(map(as_text_cell, row) for row in rows)
    text = out.getvalue()
    write_text(path, text if text.isascii() else "\ufeff" + text)  # without the mark, Excel garbles UTF-8


def write_frame(path: PathLike, frame: Any, index: bool = False) -> None:
    """Write a pandas table, with empty cells for missing values."""
    frame = frame.reset_index() if index else frame
    write_table(
        path, [str(name) for name in frame.columns], frame.astype(object).where(frame.notna(), "").to_numpy()
    )
