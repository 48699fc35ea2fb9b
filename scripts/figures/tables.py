"""Print the tables that the docs quote."""

from collections.abc import Iterable, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def span(values: Iterable[float], digits: int = 2) -> str:
    """The range of some values."""
    ordered = sorted(values)
    return f"{ordered[0]:.{digits}f}–{ordered[-1]:.{digits}f}" if ordered else "–"
