"""Files of numbers in columns, as simulation programs write them and people edit them."""

import io
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...io.numbers import decimal_mark, is_numeric, parse_number
from ...io.table import Line
from ...io.text import PathLike, read_text

_FORTRAN = str.maketrans("dD", "ee")
MOST_TITLE_LINES = 10


@dataclass(frozen=True)
class Columns:
    path: PathLike
    values: np.ndarray
    lines: list[int] | None = None  # None: row k is line k + 1
    spare: np.ndarray | None = None  # the next column, if every line has a number there

    def require(self, good: np.ndarray, problem: str) -> None:
        if not good.all():
            row = int(np.argmin(good))
            raise InputError(f"{self.path}: line {self.lines[row] if self.lines else row + 1}: {problem}")


def read_columns(path: PathLike, width: int | None, meaning: str) -> Columns:
    """The first `width` numbers of each line; if None, all of them, and each line must have as many."""
    text = read_text(path).rstrip()
    if not text:
        return Columns(path, np.zeros((0, width or 1)))
    try:  # a clean file is read at C speed
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            clean = text.translate(_FORTRAN) if "D" in text or "d" in text else text
            values = np.loadtxt(io.StringIO(clean), ndmin=2, comments=None)
        if (
            len(values) == text.count("\n") + 1
            and values.shape[1] >= (width or 1)
            and np.isfinite(values).all()
        ):
            spare = values[:, width] if width and width < values.shape[1] else None
            return Columns(path, values[:, :width], spare=spare)
    except ValueError:
        pass
    return _read_line_by_line(path, text, width, meaning)


def numbered_cells(path: PathLike, width: int) -> tuple[list[Line], str | None]:
    """The cells of each line, without titles and comments; and the decimal mark."""
    return _cells(read_text(path), width)


def _cells(text: str, width: int | None) -> tuple[list[Line], str | None]:
    lines = [(number, re.split("[#!]", line)[0].strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line.strip(",; \t")]
    last = lines[-1][1] if lines else ""
    by_commas = (
        ";" not in last
        and "," in last
        and ("." in last or ", " in last or len(last.split()) == 1 < (width or 1))
    )
    separators = re.compile(r"[\s;,]+" if by_commas else r"[\s;]+")
    rows = [(number, [cell.strip('"') for cell in separators.split(line) if cell]) for number, line in lines]
    for _ in range(MOST_TITLE_LINES):
        # A title has words. A damaged first row has mostly numbers, and must not be skipped in silence.
        if (
            len(rows) > 1
            and not is_numeric(rows[0][1][0])
            and 2 * sum(map(is_numeric, rows[0][1])) < len(rows[0][1])
        ):
            rows.pop(0)
    return rows, decimal_mark((cell for _, cells in rows[:200] for cell in cells), semicolons=True)


def _read_line_by_line(path: PathLike, text: str, width: int | None, meaning: str) -> Columns:
    rows, mark = _cells(text, width)
    needed = width or (len(rows[0][1]) if rows else 1)
    values = []
    for number, cells in rows:
        if len(cells) < needed or (width is None and len(cells) > needed):
            raise InputError(f"{path}: line {number} has {len(cells)} numbers; it needs {needed} ({meaning})")
        values.append([parse_number(cell, f"{path}: line {number}", mark) for cell in cells[:needed]])
    spare = None
    with suppress(IndexError, InputError):
        spare = np.array([parse_number(cells[needed], "", mark) for _, cells in rows]) if rows else None
    return Columns(path, np.array(values).reshape(-1, needed), [number for number, _ in rows], spare)
