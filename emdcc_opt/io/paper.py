"""Tables for a paper."""

from collections.abc import Sequence
from pathlib import Path

from ..display.latex import as_latex
from ..display.markdown import as_markdown
from ..display.sheet import Sheet
from .text import PathLike, write_text

RENDERERS = {".md": as_markdown, ".tex": as_latex}


def is_for_paper(path: PathLike) -> bool:
    return Path(path).suffix.lower() in RENDERERS


def write_sheets(path: PathLike, sheets: Sequence[Sheet]) -> None:
    write_text(path, RENDERERS[Path(path).suffix.lower()](*sheets))
