"""Print the tables that the docs quote."""

from collections.abc import Iterable, Sequence

from emdcc_opt.display.markdown import as_markdown
from emdcc_opt.display.sheet import Sheet


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("\n" + as_markdown(Sheet("", header, list(rows))), end="", flush=True)


def span(values: Iterable[float], digits: int = 2) -> str:
    """The range of some values."""
    ordered = sorted(values)
    return f"{ordered[0]:.{digits}f}–{ordered[-1]:.{digits}f}" if ordered else "–"
