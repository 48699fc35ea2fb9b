"""pele's databases, in SQLite. They are opened read-only."""

import math
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, brief
from ...io.guard import note_input
from ...io.text import log
from ..landscape import Landscape, Structures
from .pickled_array import decode_array

MINIMA, SADDLES = "tbl_minima", "tbl_transition_states"
HEADER = b"SQLite format 3\0"


def is_sqlite(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(HEADER)) == HEADER


def read_pele(path: Path) -> Landscape:
    note_input(path)
    with _opened(path) as database:
        minima = _valid_rows(path, database, MINIMA, ("_id", "energy"), optional=("fvib", "pgorder"))
        saddles = _valid_rows(path, database, SADDLES, ("_id", "energy", "_minimum1_id", "_minimum2_id"))
    if not minima:
        raise InputError(f"{path}: holds no valid minima; give a database that does")
    ids = [row[0] for row in minima]
    place = {own: k for k, own in enumerate(ids)}
    joining = [row for row in saddles if row[2] in place and row[3] in place]
    if len(joining) < len(saddles):
        lost = len(saddles) - len(joining)
        log.warning(
            "%s: %d transition states lead to an invalid or missing minimum, and are left out", path, lost
        )

    def load(rows: np.ndarray) -> np.ndarray:
        return _coordinates(path, [ids[row] for row in rows.tolist()])

    metric = "lrmsd"
    with suppress(InputError):  # other costs need no coordinates
        metric = "euclidean" if load(np.array([0])).shape[1] % 3 else "lrmsd"
    return Landscape(
        path.stem,
        labels=np.array(ids),
        edges=np.array([(place[row[2]], place[row[3]]) for row in joining], dtype=np.int64).reshape(-1, 2),
        energy=_energies(path, MINIMA, minima),
        saddle=_energies(path, SADDLES, joining),
        entropy=_entropy(path, minima),
        structures=Structures(path, load),
        metric=metric,
        source={"format": "pele"},
    )


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    with path.open("rb") as file:
        keeps_a_log = file.read(20)[18:19] == b"\2"
    # Even a reader would put files beside a database that keeps a write-ahead log. With no log there, none is needed.
    is_at_rest = keeps_a_log and not Path(f"{path.resolve()}-wal").exists()
    try:
        address = f"{path.resolve().as_uri()}?mode=ro&immutable={int(is_at_rest)}"
        with closing(sqlite3.connect(address, uri=True)) as database:
            yield database
    except sqlite3.Error as error:
        raise InputError(
            f"{path}: cannot be read as SQLite ({error}); copy it again, while pele is not writing to it"
        ) from None


def _valid_rows(
    path: Path, database: sqlite3.Connection, table: str, needed: Sequence[str], optional: Sequence[str] = ()
) -> list[tuple[Any, ...]]:
    """By `_id`. An optional column that is not there gives None."""
    is_table = database.execute("select 1 from sqlite_master where type = 'table' and name = ?", [table])
    present = (
        {row[1] for row in database.execute(f"pragma table_info({table})")} if is_table.fetchone() else set()
    )
    if lacking := [name for name in needed if name not in present]:
        what = f"the column {lacking[0]} in {table}" if present else f"the table {table}"
        raise InputError(f"{path}: lacks {what}, so it is no database of pele; give one that is")
    columns = ", ".join(name if name in present else "null" for name in (*needed, *optional, "invalid"))
    rows = database.execute(f"select {columns} from {table} order by _id").fetchall()
    valid = [row[:-1] for row in rows if not row[-1]]
    if len(valid) < len(rows):
        kind = "minima" if table == MINIMA else "transition states"
        log.warning(
            "%s: %d of its %d %s are marked invalid, and left out",
            path,
            len(rows) - len(valid),
            len(rows),
            kind,
        )
    return valid


def _is_finite(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _energies(path: Path, table: str, rows: list[tuple[Any, ...]]) -> np.ndarray:
    for own, energy, *_ in rows:
        if not _is_finite(energy):
            raise InputError(
                f"{path}: {table}, _id {own}: the energy is {brief(energy)}; mend it, or mark it invalid"
            )
    return np.array([row[1] for row in rows], dtype=float)


def _entropy(path: Path, minima: list[tuple[Any, ...]]) -> np.ndarray | None:
    known = [row for row in minima if _is_finite(row[2]) and _is_finite(row[3]) and row[3] >= 1]
    if len(known) == len(minima):
        return np.array([-frequencies / 2 - math.log(order) for _, _, frequencies, order in minima])
    log.warning(
        "%s: %d of its %d minima lack fvib or pgorder, so there are no harmonic masses",
        *(path, len(minima) - len(known), len(minima)),
    )
    return None


def _coordinates(path: Path, ids: list[int]) -> np.ndarray:
    points: list[np.ndarray] = []
    with _opened(path) as database:
        for own in ids:
            row = database.execute(f"select coords from {MINIMA} where _id = ?", [own]).fetchone()
            try:
                points.append(decode_array(row and row[0]))
                if len(points[-1]) != len(points[0]):
                    raise InputError(f"has {len(points[-1])} numbers, where others have {len(points[0])}")
            except InputError as error:
                raise InputError(
                    f"{path}: minimum {own}: coords {error}; mark it invalid, or use --cost energy"
                ) from None
    return np.array(points)
