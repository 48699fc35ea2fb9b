"""A table whose cells are already words, and how numbers become words."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

MEANINGS = {
    "general position": "no group of supplies exactly fills a group of demands",
    "equal totals": "the heavier side was scaled down to match the other",
}
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class Best(str):
    """A cell that holds the best value of its group, and is set in bold."""


class Sheet(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    notes: Sequence[str] = ()
    text_columns: int = 2  # these come first, and the others hold numbers


def plain(text: object) -> str:
    """One line, with control characters spelled out."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), str(text))


def number(value: float | None, digits: int = 7) -> str:
    return "-" if value is None or value != value else f"{value:.{digits}g}"


def percent(share: float | None) -> str:
    if share is None or share != share:
        return "-"
    return "0%" if share < 1e-6 else f"{share:.2%}" if share >= 1e-4 else f"{share * 100:.1g}%"


def percent_range(least: float | None, most: float | None) -> str:
    """An interval of shares, whose ends may be unknown."""
    low, high = percent(least), percent(most)
    if high == "-":
        return low if low == "-" else f"at least {low}"
    if low == high:
        return high
    return f"at most {high}" if low in ("-", "0%") else f"{low} to {high}"


def yes_or_no(answer: bool | None) -> str:
    return "-" if answer is None else "yes" if answer else "no"


def in_words(assumption: str) -> str:
    return f"{assumption} ({MEANINGS[assumption]})" if assumption in MEANINGS else assumption


def notes_on_totals(totals: tuple[float, float] | None) -> list[str]:
    """Unequal totals are allowed, but they are often a slip, and they hide a difference."""
    if totals is None or abs(totals[0] - totals[1]) <= 1e-6 * max(totals):
        return []
    supply, demand = map(number, totals)
    return [
        f"the totals are unequal, {supply} and {demand}, and the surplus stays out at no cost; "
        "--normalize makes both 1"
    ]


def assumption_notes(assumptions: Iterable[Iterable[str]]) -> list[str]:
    names = dict.fromkeys(name for assumed in assumptions for name in assumed)
    if not names:
        return []
    return [
        f"This table assumes {' and '.join(map(in_words, names))}. --ties exact takes the masses as given."
    ]
