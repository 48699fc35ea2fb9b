"""Finished rows, a JSON line each. A line is on disk before the next is begun, and a torn one is skipped."""

import json
import os
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError, located, remedy_for
from ..io.text import read_bytes
from ..values.documents import require_format

FORMAT = "emdcc-bench-row"
VERSION = 1


class Store:
    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.outcomes: dict[str, dict[str, Any]] = {}
        self._entries: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
        for line in read_bytes(path).splitlines() if path and path.exists() else ():
            entry = None
            with suppress(ValueError):
                entry = json.loads(line)
            if isinstance(entry, dict) and entry.get("format") == FORMAT:
                with located(path):
                    require_format(entry, FORMAT, VERSION)
                self._note(entry)

    def entries_of(self, name: str, digest: str) -> list[dict[str, Any]]:
        """Those of a question. A row of release 0.1.0 has only its name, and so may be of another."""
        return [*self._entries[digest], *self._entries[name]]

    def _note(self, entry: dict[str, Any]) -> None:
        self.outcomes[entry["key"]] = entry["outcome"]
        self._entries[entry.get("task", entry.get("question", ""))].append(entry)

    def add(self, key: str, outcome: dict[str, Any], about: dict[str, Any]) -> None:
        self._note(entry := {"format": FORMAT, "version": VERSION, "key": key, **about, "outcome": outcome})
        if self.path is None:
            return
        line = json.dumps(entry)
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a+b") as file:
                file.seek(max(0, file.tell() - 1))
                torn = file.read(1) not in (b"", b"\n")
                file.write(b"\n" * torn + line.encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot be written ({error.strerror}); {remedy_for(error)}"
            ) from None
