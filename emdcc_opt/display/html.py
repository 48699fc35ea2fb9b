"""Sheets as HTML, for a notebook or a report."""

from collections.abc import Sequence
from html import escape

from .sheet import Best, Sheet, plain

ROWS_SHOWN = 60
NOTES_SHOWN = 20
_TEXT = 'class="tex2jax_ignore mathjax_ignore"'  # or a notebook would typeset whatever stands between dollars


def as_html(*sheets: Sheet) -> str:
    return f"<div {_TEXT}>{''.join(map(_sheet, sheets))}</div>"


def html_table(sheet: Sheet) -> str:
    """The header and all the rows."""

    def line(tag: str, cells: Sequence[object]) -> str:
        sides = ("left" if k < sheet.text_columns else "right" for k in range(len(cells)))
        inner = (
            f'<{tag} style="text-align:{side}">{_text(cell)}</{tag}>' for side, cell in zip(sides, cells)
        )
        return f"<tr>{''.join(inner)}</tr>"

    body = "".join(line("td", row) for row in sheet.rows)
    return f"<table><thead>{line('th', sheet.header)}</thead><tbody>{body}</tbody></table>"


def _sheet(sheet: Sheet) -> str:
    notes = list(sheet.notes[:NOTES_SHOWN])
    for hidden, what in ((sheet.notes[NOTES_SHOWN:], "lines"), (sheet.rows[ROWS_SHOWN:], "rows")):
        if hidden:
            notes.append(f"and {len(hidden):,} more {what}")
    parts = []
    if sheet.title:
        parts.append(f"<p><b>{_text(sheet.title)}</b></p>")
    if sheet.rows:
        parts.append(html_table(sheet._replace(rows=sheet.rows[:ROWS_SHOWN])))
    if notes:
        parts.append(f"<p>{'<br>'.join(map(_text, notes))}</p>")
    return "".join(parts)


def _text(value: object) -> str:
    # JupyterLab ignores those classes, but no formula spans an element.
    text = escape(plain(value)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
    return f"<b>{text}</b>" if isinstance(value, Best) else text
