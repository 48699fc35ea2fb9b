"""Sheets as LaTeX tables to \\input. They need no package, and compile with any engine."""

import re
import unicodedata
from collections.abc import Sequence

from .sheet import Best, Sheet, plain

ROWS_TO_A_TABLE = 40  # a float cannot break across pages
# A table that is too wide shrinks if the document loads graphicx, and otherwise stands out equally on both sides.
_FITTED = (
    r"\ifdim\wd0>\linewidth\ifdefined\resizebox\setbox0=\hbox{\resizebox{\linewidth}{!}{\copy0}}\fi\fi"
    r"\makebox[\linewidth]{\box0}"
)
_WORDS = {
    "\\": "textbackslash", "^": "textasciicircum", "~": "textasciitilde", "`": "textasciigrave",
    "<": "textless", ">": "textgreater", "|": "textbar", "–": "textendash", "—": "textemdash",
    "ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "ł": "l", "Ł": "L", "°": "textdegree",
}  # fmt: skip
_GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega"
_MATHEMATICS = {
    **dict(zip("αβγδεζηθικλμνξπρστυφχψω", _GREEK.split())),
    **dict(zip("ΓΔΘΛΞΠΣΦΨΩ", "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split())),  # noqa: SIM905
    **{"×": "times", "≤": "le", "≥": "ge", "→": "to", "±": "pm", "·": "cdot", "∞": "infty", "…": "ldots"},
}
_SPELLINGS = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after \\ these would be its arguments
    **{sign: f"\\{word}{{}}" for sign, word in _WORDS.items()},
    **{sign: f"$\\{word}$" for sign, word in _MATHEMATICS.items()},
    **{"’": "'", "‘": "`", "“": "``", "”": "\\textquotedblright{}", "−": "$-$"},
    '"': '\\texttt{"}',
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")
)


def as_latex(*sheets: Sheet, name: str = "emdcc") -> str:
    """The labels are tab:NAME, tab:NAME-2 and so on."""
    label = "tab:" + re.sub(r"[^A-Za-z0-9]+", "-", name)
    parts = [(sheet, start) for sheet in sheets for start in range(0, len(sheet.rows) or 1, ROWS_TO_A_TABLE)]
    return "\n".join(_table(*part, label + f"-{k + 1}" * bool(k)) for k, part in enumerate(parts))


def _table(sheet: Sheet, start: int, label: str) -> str:
    end = start + ROWS_TO_A_TABLE
    notes = [rf"\par {_text(note)}" for note in sheet.notes if end >= len(sheet.rows)]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small\setlength{\tabcolsep}{4pt}",
        rf"\caption{{{_text(sheet.title)}{' (continued)' if start else ''}}}\label{{{label}}}\medskip",
        *(_tabular(sheet, sheet.rows[start:end]) if sheet.header else []),
        *([r"\par\medskip\raggedright\footnotesize", *notes] if notes else []),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _tabular(sheet: Sheet, rows: Sequence[Sequence[object]]) -> list[str]:
    def line(cells: Sequence[object]) -> str:
        texts = (rf"\textbf{{{_text(cell)}}}" if isinstance(cell, Best) else _text(cell) for cell in cells)
        return " & ".join(texts) + r" \\"

    columns = "".join("l" if k < sheet.text_columns else "r" for k in range(len(sheet.header)))
    return [
        r"\setbox0=\hbox{%",
        rf"\begin{{tabular}}{{{columns}}}",
        *(r"\hline", line(sheet.header), r"\hline", *map(line, rows), r"\hline"),
        r"\end{tabular}}",
        _FITTED,
    ]


def _text(value: object) -> str:
    spelled = "".join(map(_letter, unicodedata.normalize("NFC", plain(value))))
    for sign in "-',":  # two in a row would be one ligature
        spelled = spelled.replace(sign * 2, f"{sign}{{}}{sign}").replace(sign * 2, f"{sign}{{}}{sign}")
    return spelled


def _letter(letter: str) -> str:
    if letter in _SPELLINGS or letter.isascii():
        return _SPELLINGS.get(letter, letter)
    parts = unicodedata.normalize("NFD", letter)
    base, mark = parts[0], parts[1:]
    if base.isascii() and base.isalpha() and mark in _ACCENTS:
        return f"\\{_ACCENTS[mark]}{{{base}}}"
    # pdfLaTeX would stop at any other letter, so there it shows its number.
    return f"\\ifdefined\\Umathcode {letter}\\else{{[U+{ord(letter):04X}]}}\\fi{{}}"
