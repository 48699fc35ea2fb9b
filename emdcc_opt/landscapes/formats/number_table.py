"""A long table of numbers with named columns: PLUMED's files, GROMACS' .xvg, WHAM's output, or a spreadsheet's."""

import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mode

import numpy as np

from ...errors import InputError
from ...io.numbers import INFINITE, decimal_mark, is_numeric, parse_number
from ...io.text import read_text
from .columns import MOST_TITLE_LINES

SNIFFED_LINES = 40
FIELDS = "#! FIELDS"
SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(VALUE|REF|NUM|NULL|DIV/0)!)")
COMMENT = re.compile(r"#(?!N/A|NAME\?|[A-Z/0]+!)")
MISSING = {"": math.nan, "na": math.nan, "n/a": math.nan, "-nan(ind)": math.nan, "∞": math.inf}


@dataclass(frozen=True, eq=False)
class NumberTable:
    place: str  # for messages
    format: str
    values: np.ndarray
    header: tuple[str, ...] = ()
    lines: np.ndarray | None = None  # of each row in the file
    text_columns: frozenset[int] = frozenset()  # these have a code for each word, or are empty
    settings: Mapping[str, str] = field(default_factory=dict)  # PLUMED's
    cut_lines: tuple[int, ...] = ()  # rows that were cut off while they were written, and are left out

    @property
    def names(self) -> tuple[str, ...]:
        return self.header or tuple(f"column {number}" for number in range(1, self.values.shape[1] + 1))

    def require(self, is_good: np.ndarray, column: int, remedy: str) -> None:
        if not is_good.all():
            row = int(is_good.argmin())
            where = f"row {row}" if self.lines is None else f"line {self.lines[row]}"
            raise InputError(
                f"{self.place}: {where}: {self.names[column]} is {self.values[row, column]:g}; {remedy}"
            )


def read_number_table(path: Path, encoding: str | None) -> NumberTable | None:
    """None if it has no rows of numbers."""
    lines = read_text(path, encoding).split("\n")
    body: list[int] = []
    remarks: list[int] = []
    for number, line in enumerate(lines):
        if start := line.lstrip(' \t,;"')[:1]:
            is_remark = start in "#@&`" and not SPREADSHEET_ERROR.match(line)
            (remarks if is_remark else body).append(number)
    delimiter = _delimiter([lines[number] for number in body[-SNIFFED_LINES:-1] or body])
    titles = _take_titles(lines, body, delimiter)
    if not body or not _has_numbers(_cells(lines[body[0]], delimiter)):
        return None
    sample = [_cells(lines[number], delimiter) for number in body[:SNIFFED_LINES]]
    width = mode(map(len, sample))
    above = [lines[number] for number in sorted(titles + [own for own in remarks if own < body[0]])]
    kind, header = _header(path, above, delimiter, width)
    _require_one_table(path, lines, remarks, body[-1])
    cut = _cut_rows(lines, body, remarks, delimiter, width)
    body = [number for number in body if number not in cut]
    columns = list(zip(*(cells for cells in sample if len(cells) == width)))
    words = frozenset(
        column for column, own in enumerate(columns) if any(own) and not any(map(_is_number, own))
    )
    values = _values(path, lines, body, delimiter, width, words)
    words |= frozenset(np.flatnonzero(np.isnan(values).all(axis=0)).tolist())
    settings = dict(re.findall(r"#!\s+SET\s+(\S+)\s+(\S+)", "\n".join(above)))
    cut_lines = tuple(number + 1 for number in sorted(cut))
    return NumberTable(str(path), kind, values, header, np.array(body) + 1, words, settings, cut_lines)


def _delimiter(sample: list[str]) -> str | None:
    """None for spaces and tabs."""
    for mark in ";|,":
        if sample and mark in sample[-1]:
            has_decimal_commas = mark == "," and any(re.search(r"\d\s+[-+]?\d", line) for line in sample[-3:])
            return None if has_decimal_commas else mark
    return None


def _cells(line: str, delimiter: str | None) -> list[str]:
    return [cell.strip(" \t\"'\u00a0") for cell in COMMENT.split(line, 1)[0].split(delimiter)]


def _is_number(cell: str) -> bool:
    return is_numeric(cell) or cell.lower().lstrip("+-") in (*INFINITE, "nan")


def _has_numbers(cells: list[str]) -> bool:
    return 2 * sum(map(_is_number, cells)) >= sum(map(bool, cells)) > 0


def _take_titles(lines: list[str], body: list[int], delimiter: str | None) -> list[int]:
    """The lines of words at the top. They are taken out of `body`, as are their repeats in files that were joined."""
    titles: list[int] = []
    for number in body[:MOST_TITLE_LINES]:
        cells = _cells(lines[number], delimiter)
        is_numbered_by_pandas = cells == ["", *map(str, range(len(cells) - 1))]
        if _has_numbers(cells) and not is_numbered_by_pandas:
            break
        titles.append(number)
    texts = {lines[number] for number in titles}
    body[:] = [number for number in body if lines[number] not in texts]
    return titles


def _header(path: Path, above: list[str], delimiter: str | None, width: int) -> tuple[str, tuple[str, ...]]:
    """The format, and the names of the columns if the lines above the numbers have them."""
    text = "\n".join(above)
    if fields := re.findall(r"#!\s+FIELDS\s+(.*)", text):
        if len(names := fields[-1].split()) != width:
            raise InputError(
                f"{path}: FIELDS names {len(names)} columns, and the rows have {width}; mend that line"
            )
        return "PLUMED", tuple(names)
    if re.search(r"^\s*@", text, re.MULTILINE):
        return "xvg", _xvg_names(text, width)
    for line in reversed(above):
        bare = re.sub(r"\s*(\(.*?\)|\[.*?\])", "", line.lstrip("#% \t"))  # without units
        marks = delimiter, "\t", ",", None
        for names in (_cells(re.sub("\t+", "\t", bare), mark) for mark in marks):
            if len(names) == width:
                return "table", tuple(names)
    return "table", ()


def _xvg_names(text: str, width: int) -> tuple[str, ...]:
    """The x axis is the first column, and each set with a legend is another."""
    labels = dict(re.findall(r'@\s*([xy])axis\s+label\s+"(.*?)"', text))
    legends = dict(re.findall(r'@\s*s(\d+)\s+legend\s+"(.*?)"', text))
    names = [labels.get("x", ""), *(legends.get(str(column), "") for column in range(width - 1))]
    if width > 1:
        names[1] = names[1] or labels.get("y", "")
    names = [re.sub(r"\(.*", "", name).strip() for name in names]
    return tuple(name or f"column {number}" for number, name in enumerate(names, 1))


def _require_one_table(path: Path, lines: list[str], remarks: list[int], last: int) -> None:
    fields = [number for number in remarks if lines[number].startswith(FIELDS) and number < last]
    for number in fields:
        if lines[number].split() != lines[fields[0]].split():
            raise InputError(f"{path}: line {number + 1} changes the FIELDS; split the file there")
    for number in remarks:
        if lines[number].lstrip().startswith("&") and number < last:
            raise InputError(
                f"{path}: line {number + 1} starts another data set; save each in a file of its own"
            )


def _cut_rows(
    lines: list[str], body: list[int], remarks: list[int], delimiter: str | None, width: int
) -> set[int]:
    """A program that is stopped leaves half a row: at the end, or before the header that its restart writes."""
    cut = {number for number in body if FIELDS in lines[number]}
    before_restarts = {number - 1 for number in remarks if lines[number].startswith(FIELDS)}.intersection(
        body
    )
    for number in {body[-1], *before_restarts}:
        cells = _cells(lines[number], delimiter)
        if len(cells) < width:
            cut.add(number)
    if (
        body[-1] == len(lines) - 1 and len(body) > MOST_TITLE_LINES
    ):  # no line end, so the last number may be short
        *usual, last = (_cells(lines[number], delimiter)[-1] for number in body[-MOST_TITLE_LINES:])
        decimals = {len(cell.partition(".")[2]) for cell in usual}
        is_short = len(decimals) == 1 and len(last.partition(".")[2]) < max(decimals)
        if is_short and last.lower() not in ("inf", "nan"):
            cut.add(body[-1])
    return cut


def _values(
    path: Path, lines: list[str], body: list[int], delimiter: str | None, width: int, words: frozenset[int]
) -> np.ndarray:
    try:  # a clean file is read at C speed
        with warnings.catch_warnings(action="ignore"):
            return np.loadtxt(
                [lines[number] for number in body], delimiter=delimiter, ndmin=2, comments=None
            ).reshape(-1, width)
    except ValueError:
        pass
    sample = (cell for number in body[:200] for cell in _cells(lines[number], delimiter))
    mark, values = decimal_mark(sample, semicolons=True), np.empty((len(body), width))
    codes: dict[str, int] = {}
    for row, number in enumerate(body):
        cells, place = _cells(lines[number], delimiter), f"{path}: line {number + 1}"
        if len(cells) != width:
            raise InputError(f"{place} has {len(cells)} cells, and the others {width}; mend it, or delete it")
        values[row] = [
            codes.setdefault(cell, len(codes)) if column in words else _number(cell, place, mark)
            for column, cell in enumerate(cells)
        ]
    return values


def _number(cell: str, place: str, mark: str | None) -> float:
    try:
        return float(cell)
    except ValueError:
        return MISSING[cell.lower()] if cell.lower() in MISSING else parse_number(cell, place, mark)
