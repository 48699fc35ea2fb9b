"""Sheets in a notebook."""

from collections.abc import Sequence
from html import escape

from .sheet import Sheet, plain

ROWS_SHOWN = 60
NOTES_SHOWN = 20
_TEXT = 'class="tex2jax_ignore mathjax_ignore"'  # or a notebook would typeset whatever stands between dollars


def as_html(*sheets: Sheet) -> str:
    return f"<div {_TEXT}>{''.join(map(_sheet, sheets))}</div>"


def _sheet(sheet: Sheet) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        sides = ("left" if k < sheet.text_columns else "right" for k in range(len(cells)))
        inner = (
            f'<{tag} style="text-align:{side}">{_text(cell)}</{tag}>' for side, cell in zip(sides, cells)
        )
        return f"<tr>{''.join(inner)}</tr>"

    notes = list(sheet.notes[:NOTES_SHOWN])
    for hidden, what in ((sheet.notes[NOTES_SHOWN:], "lines"), (sheet.rows[ROWS_SHOWN:], "rows")):
        notes += [f"and {len(hidden):,} more {what}"] if hidden else []
    body = "".join(line("td", row) for row in sheet.rows[:ROWS_SHOWN])
    return (
        (f"<p><b>{_text(sheet.title)}</b></p>" if sheet.title else "")
        + (f"<table><thead>{line('th', sheet.header)}</thead><tbody>{body}</tbody></table>" if body else "")
        + (f"<p>{'<br>'.join(map(_text, notes))}</p>" if notes else "")
    )


def _text(value: object) -> str:
    # JupyterLab ignores those classes, but no formula spans an element.
    return escape(plain(value)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
