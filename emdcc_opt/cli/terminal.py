"""Printing. Users' text is never read as markup, and its control characters never reach the terminal."""

import logging
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..core.run import Progress
from ..display.sheet import Best, Sheet, number, plain
from ..io.json_values import dumps

QUIET_SECONDS = 1.0  # a solve shorter than this shows no progress
LOG_SECONDS = 5.0  # between lines of progress when standard error is not a terminal


def say(*lines: str) -> None:
    print(*map(plain, lines), sep="\n")


def warn(text: object) -> None:
    print(("\r\x1b[K" if sys.stderr.isatty() else "") + plain(text), file=sys.stderr, flush=True)


def print_json(value: Any) -> None:
    print(dumps(value, depth=1))


def print_table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 2
) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for k, name in enumerate(header):
        table.add_column(Text(plain(name)), justify="left" if k < text_columns else "right", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(plain(cell), "bold" * isinstance(cell, Best)) for cell in row))
    console = Console(highlight=False, width=400)  # a number is never cut short to fit
    if title:
        console.print(Text(plain(title), style="bold"))
    if table.row_count or not title:
        console.print(table)


def print_sheets(sheets: Iterable[Sheet]) -> None:
    for k, sheet in enumerate(sheets):
        if k:
            say("")
        print_table(sheet.title, sheet.header, sheet.rows, sheet.text_columns)
        for note in sheet.notes:
            say(f"  {note}")


class WarningsToStandardError(logging.Handler):
    """Each note once."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (note := record.getMessage()) not in self.said:
            self.said.add(note)
            warn(f"note: {note}")


class StatusLine:
    """One line on standard error that is rewritten in a terminal, and repeated now and then in a log."""

    def __init__(self) -> None:
        self.title, self.due = "", time.perf_counter() + QUIET_SECONDS

    def name(self, title: str) -> None:
        self.title = title

    def show(self, text: str) -> None:
        if time.perf_counter() < self.due:
            return
        line = plain(f"{self.title}: {text}" if self.title else text)
        if sys.stderr.isatty():
            print(f"\r\x1b[K{line[: Console(stderr=True).width - 1]}", end="", file=sys.stderr, flush=True)
        else:
            self.due = time.perf_counter() + LOG_SECONDS
            warn(line)

    def __call__(self, progress: Progress) -> None:
        counts = "".join(
            f", {progress.stats[key]:,} {key.replace('_', ' ')}"
            for key in ("cuts", "nodes", "open_subtrees", "workers")
            if key in progress.stats
        )
        stage = f"{progress.stats['stage']}, " if "stage" in progress.stats else ""
        self.show(
            f"{progress.seconds:.0f} s, {stage}best plan {number(progress.incumbent)}, bound {number(progress.bound)}{counts}"
        )


@contextmanager
def status_line() -> Iterator[StatusLine]:
    try:
        yield StatusLine()
    finally:
        if sys.stderr.isatty():
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
