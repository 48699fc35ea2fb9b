"""Tables for a paper."""

from collections.abc import Sequence
from pathlib import Path

from ..display.latex import as_latex
from ..display.markdown import as_markdown
from ..display.sheet import Sheet
from .text import PathLike, write_text

SUFFIXES = (".md", ".tex")


def is_for_paper(path: PathLike) -> bool:
    return Path(path).suffix.lower() in SUFFIXES


def write_sheets(path: PathLike, sheets: Sequence[Sheet]) -> None:
    is_latex = Path(path).suffix.lower() == ".tex"
    write_text(path, as_latex(*sheets, name=Path(path).stem) if is_latex else as_markdown(*sheets))
