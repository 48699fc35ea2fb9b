"""Sheets as pipe tables, which GitHub and Pandoc read."""

import re
from collections.abc import Iterable

from .sheet import Best, Sheet, plain

_MARKUP = re.compile(r"[\\`*_\[\]{}<>|~^$&#@]|-(?=-)")
_LIST_MARK = re.compile(r"^(\d*)([-+.)])(?= |$)")


def as_markdown(*sheets: Sheet) -> str:
    return "\n\n".join(block for sheet in sheets for block in _blocks(sheet) if block) + "\n"


def _blocks(sheet: Sheet) -> list[str]:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    rule = line(":--" if k < sheet.text_columns else "--:" for k in range(len(sheet.header)))
    table = [line(map(_text, sheet.header)), rule, *(line(map(_text, row)) for row in sheet.rows)]
    notes = ("- " + _LIST_MARK.sub(r"\1\\\2", _text(note)) for note in sheet.notes)
    return [
        sheet.title and f"**{_text(sheet.title)}**",
        "\n".join(table) * bool(sheet.header),
        "\n".join(notes),
    ]


def _text(value: object) -> str:
    text = _MARKUP.sub(r"\\\g<0>", plain(value).strip())
    return f"**{text}**" if isinstance(value, Best) else text
