"""Numbers as people and programs write them."""

import math
import re
from collections.abc import Iterable

from ..errors import InputError, brief

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_FORTRAN_WITHOUT_LETTER = re.compile(r"([+-]?\d*\.\d+)([+-]\d{3})", re.ASCII)  # 1.0-100
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+", re.ASCII) for mark in ".,"}
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?", re.ASCII)
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "d": "e"})
INFINITE = ("inf", "+inf", "infinity", "∞")


def decimal_mark(cells: Iterable[str], semicolons: bool = False) -> str | None:
    """The decimal mark that these cells show, or None if nothing settles what 1,234 would mean."""
    seen, commas = set(), False
    for cell in cells:
        text = cell.strip().lower().translate(_SPELLINGS)
        mark = text[max(text.rfind("."), text.rfind(","))] if "." in text or "," in text else None
        if mark and _PLAIN.fullmatch(re.sub(r"[., ]", "", text)):
            commas |= mark == ","
            if not _GROUPED[mark].fullmatch(text):
                seen.add(mark)
    if len(seen) == 1:
        return seen.pop()
    return None if seen or (commas and not semicolons) else "," if commas else "."


def parse_number(cell: str, place: str, mark: str | None = ".") -> float:
    """A finite number, in a file whose decimal mark is `mark`.

    >>> parse_number("1.0D-5", "x"), parse_number("1.234,5", "x", ",")
    (1e-05, 1234.5)
    """
    text = cell.strip().lower().translate(_SPELLINGS)
    if _SPACED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    last = max(text.rfind("."), text.rfind(","))
    if last >= 0:
        own, other = text[last], "," if text[last] == "." else "."
        if _GROUPED[own].fullmatch(text) and (own != mark or text.count(own) > 1):
            if text.count(own) == 1 and (mark is not None or own == ","):
                raise InputError(
                    f"{place}: {brief(cell)} may be a decimal or thousands; write it without grouping"
                )
            text = text.replace(own, "") if text.count(own) > 1 else text
        elif other not in text or _GROUPED[other].fullmatch(text[:last]):
            text = text.replace(other, "").replace(",", ".")
    if fortran := _FORTRAN_WITHOUT_LETTER.fullmatch(text):
        text = f"{fortran[1]}e{fortran[2]}"
    if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(
            f"{place}: {brief(cell) if text else 'an empty cell'} is not a finite number; give one"
        )
    return float(text)


def is_numeric(cell: str) -> bool:
    try:
        parse_number(cell, "", "," if "," in cell else ".")
    except InputError:
        return False
    return True
